//! How a range of values becomes ternary patterns.

mod blocks;
mod dirpe;
mod gray;

use std::fmt;
use std::str::FromStr;

use matchline_rules::{ValueSet, Wildcard};
use serde::{Deserialize, Serialize};

use crate::Ternary;

/// How ranges of ports become ternary patterns. Other fields always use prefixes.
///
/// It is written `prefix`, `gray` or `dirpe:K`. The choice changes the number of entries and the
/// width of the key, and never which rules match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct RangeEncoding(Scheme);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Scheme {
    #[default]
    Prefix,
    Gray,
    Dirpe(u32),
}

/// The values that one ternary pattern matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    /// A run of values. `overlaps` is set if an earlier piece of the range may have some of them.
    Run {
        first: u128,
        last: u128,
        overlaps: bool,
    },
    /// An aligned block, and its reflection in the block of `2 << bit` values around it.
    Mirrored {
        first: u128,
        last: u128,
        bit: u32,
        overlaps: bool,
    },
    Masked(Wildcard),
}

impl Piece {
    pub(crate) fn run((first, last): (u128, u128)) -> Self {
        Self::Run { first, last, overlaps: false }
    }
}

impl RangeEncoding {
    /// Prefix expansion: at most 2W - 2 entries for a range of a W-bit field.
    pub const PREFIX: Self = Self(Scheme::Prefix);

    /// Short-range Gray encoding (SRGE): at most 2W - 4 entries, which may overlap.
    pub const GRAY: Self = Self(Scheme::Gray);

    /// DIRPE with chunks of 1 to 8 bits: at most 2 x chunks - 1 entries, in a wider key.
    pub const fn dirpe(chunk_bits: u32) -> Option<Self> {
        if matches!(chunk_bits, 1..=8) { Some(Self(Scheme::Dirpe(chunk_bits))) } else { None }
    }

    /// How many cells a field of `bits` bits takes.
    pub(crate) fn cells(self, bits: u32) -> u32 {
        match self.0 {
            Scheme::Prefix | Scheme::Gray => bits,
            Scheme::Dirpe(chunk) => dirpe::cells(bits, chunk),
        }
    }

    /// Gives the pieces that cover `set`, always in the same order.
    pub(crate) fn split(self, set: &ValueSet, bits: u32, mut each: impl FnMut(Piece)) {
        if self != Self::PREFIX && !set.wildcards().is_empty() {
            // A wildcard is one pattern only in plain binary. Recoded fields are narrow.
            let values = (0..1 << bits).filter(|&value| set.contains(value));
            return self.split(&values.map(|value| value..=value).collect(), bits, each);
        }
        for (first, last) in set.ranges().map(|range| range.into_inner()) {
            match self.0 {
                Scheme::Prefix => blocks::of(first, last, 1).map(Piece::run).for_each(&mut each),
                Scheme::Dirpe(k) => blocks::of(first, last, k).map(Piece::run).for_each(&mut each),
                Scheme::Gray => gray::split(first, last, &mut each),
            }
        }
        // In the order of a cover's layers, so that lines which fire together do so in that order.
        let mut wildcards = set.wildcards().to_vec();
        wildcards.sort_by_key(|wildcard| !wildcard.care());
        wildcards.into_iter().map(Piece::Masked).for_each(each);
    }

    /// Appends the pattern of one piece. That of a single value is its search key.
    pub(crate) fn write(self, piece: Piece, bits: u32, row: &mut Ternary) {
        match (self.0, piece) {
            (_, Piece::Masked(mask)) => row.push_bits(mask.value(), mask.care(), bits),
            (_, Piece::Mirrored { first, last, bit, .. }) => {
                row.push_bits(gray::code(first), !(first ^ last) & !(1 << bit), bits);
            }
            (Scheme::Prefix, Piece::Run { first, last, .. }) => {
                row.push_bits(first, !(first ^ last), bits);
            }
            (Scheme::Gray, Piece::Run { first, last, .. }) => {
                row.push_bits(gray::code(first), !(first ^ last), bits);
            }
            (Scheme::Dirpe(chunk), Piece::Run { first, last, .. }) => {
                dirpe::write(first, last, bits, chunk, row);
            }
        }
    }
}

impl fmt::Display for RangeEncoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Scheme::Prefix => f.pad("prefix"),
            Scheme::Gray => f.pad("gray"),
            Scheme::Dirpe(chunk) => f.pad(&format!("dirpe:{chunk}")),
        }
    }
}

impl FromStr for RangeEncoding {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let encoding = match text.to_ascii_lowercase().as_str() {
            "prefix" => Some(Self::PREFIX),
            "gray" => Some(Self::GRAY),
            other => other.strip_prefix("dirpe:").and_then(|k| Self::dirpe(k.parse().ok()?)),
        };
        encoding.ok_or_else(|| crate::Error::UnknownRangeEncoding(text.to_owned()))
    }
}

impl TryFrom<String> for RangeEncoding {
    type Error = crate::Error;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<RangeEncoding> for String {
    fn from(encoding: RangeEncoding) -> Self {
        encoding.to_string()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::cover::Cover;

    fn encodings() -> impl Iterator<Item = RangeEncoding> {
        let dirpe = (1..=8).filter_map(RangeEncoding::dirpe);
        [RangeEncoding::PREFIX, RangeEncoding::GRAY].into_iter().chain(dirpe)
    }

    fn row(encoding: RangeEncoding, piece: Piece, bits: u32) -> Ternary {
        let mut row = Ternary::default();
        encoding.write(piece, bits, &mut row);
        assert_eq!(row.bits(), encoding.cells(bits));
        row
    }

    fn pieces(encoding: RangeEncoding, set: &ValueSet, bits: u32) -> Vec<Piece> {
        let mut pieces = Vec::new();
        encoding.split(set, bits, |piece| pieces.push(piece));
        let worst = match encoding.0 {
            Scheme::Prefix => 2 * bits - 2,
            Scheme::Gray => 2 * bits - 4,
            Scheme::Dirpe(chunk) => 2 * bits.div_ceil(chunk) - 1,
        };
        assert!(pieces.len() <= worst as usize, "{encoding} takes {pieces:?}");
        pieces
    }

    #[test]
    fn every_range_of_eight_bits_is_covered_exactly() {
        for encoding in encodings() {
            let keys: Vec<_> = (0..256).map(|v| row(encoding, Piece::run((v, v)), 8)).collect();
            // For each cell and stored bit, the set of keys that pass, so a range costs few steps.
            let passing = |cell, bit| {
                let mut set = [0_u128; 2];
                for value in (0..256).filter(|&value| keys[value].get(cell) == Some(bit)) {
                    set[value / 128] |= 1 << (value % 128);
                }
                set
            };
            let cells = 0..encoding.cells(8);
            let passing: Vec<_> = cells.map(|at| [passing(at, false), passing(at, true)]).collect();
            let mut known = foldhash::HashMap::default();
            let mut matched_by = |piece| {
                let name = match piece {
                    Piece::Run { first, last, .. } => (first, last, None),
                    Piece::Mirrored { first, last, bit, .. } => (first, last, Some(bit)),
                    Piece::Masked(_) => unreachable!("ranges have no wildcards"),
                };
                *known.entry(name).or_insert_with(|| {
                    let row = row(encoding, piece, 8);
                    let cells = passing.iter().zip(0..);
                    let sets = cells.filter_map(|(sets, at)| Some(sets[usize::from(row.get(at)?)]));
                    sets.fold([u128::MAX; 2], |a, b| [a[0] & b[0], a[1] & b[1]])
                })
            };
            for first in 0..256 {
                let mut expected = [0_u128; 2];
                for last in first..256 {
                    expected[last as usize / 128] |= 1 << (last % 128);
                    let pieces = pieces(encoding, &ValueSet::range(first, last), 8);
                    let sets = pieces.into_iter().map(&mut matched_by);
                    let matched = sets.fold([0; 2], |a, b| [a[0] | b[0], a[1] | b[1]]);
                    assert_eq!(matched, expected, "{encoding}, {first} to {last}");
                }
            }
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn ranges_of_sixteen_bits_fire_the_lines_that_the_index_expects(a: u16, b: u16, at: u16) {
            let (first, last) = (u128::from(a.min(b)), u128::from(a.max(b)));
            let set = ValueSet::range(first, last);
            let inside = first + u128::from(at) % (last - first + 1);
            let probes = [first.saturating_sub(1), first, inside, last, last + 1, at.into()];
            for encoding in encodings() {
                let pieces = pieces(encoding, &set, 16);
                let rows: Vec<_> = pieces.iter().map(|&piece| row(encoding, piece, 16)).collect();
                let cover = Cover::new(&set, encoding, 16);
                for value in probes.map(|value| value.min(0xffff)) {
                    let key = row(encoding, Piece::run((value, value)), 16);
                    let fired = (0..).zip(&rows).filter(|(_, row)| row.matches(&key));
                    let fired: Vec<u32> = fired.map(|(piece, _)| piece).collect();
                    prop_assert_eq!(fired.is_empty(), !set.contains(value));
                    let found = cover.layers.iter().filter_map(|layer| layer.find(value));
                    prop_assert_eq!(found.collect::<Vec<_>>(), fired);
                }
            }
        }
    }

    #[test]
    fn names_round_trip() {
        for encoding in encodings() {
            assert_eq!(encoding.to_string().parse::<RangeEncoding>().unwrap(), encoding);
        }
        for bad in ["dirpe", "dirpe:0", "dirpe:9", "grey code"] {
            assert!(bad.parse::<RangeEncoding>().is_err(), "{bad}");
        }
    }
}
