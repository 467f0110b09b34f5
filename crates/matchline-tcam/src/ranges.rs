//! How a range of values becomes ternary patterns.

mod blocks;
mod dirpe;
mod gray;
mod pattern;

use std::fmt;

use matchline_rules::ValueSet;
use serde::{Deserialize, Serialize};

pub(crate) use self::pattern::Pattern;
use crate::ternary::Ternary;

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

    /// Whether a value might fire more than one of the patterns that cover `set`.
    pub(crate) fn may_overlap(self, set: &ValueSet) -> bool {
        self == Self::GRAY || !set.wildcards().is_empty()
    }

    /// Gives the patterns that cover `set`, always in the same order.
    pub(crate) fn split(self, set: &ValueSet, bits: u32, mut each: impl FnMut(Pattern)) {
        if self != Self::PREFIX && !set.wildcards().is_empty() {
            // A wildcard is one pattern only in plain binary. Recoded fields are narrow.
            let values = (0..1 << bits).filter(|&value| set.contains(value));
            return self.split(&values.map(|value| value..=value).collect(), bits, each);
        }
        for (first, last) in set.ranges().map(|range| range.into_inner()) {
            match self.0 {
                Scheme::Prefix => blocks::of(first, last, 1).map(Pattern::run).for_each(&mut each),
                Scheme::Dirpe(k) => {
                    blocks::of(first, last, k).map(Pattern::run).for_each(&mut each)
                }
                Scheme::Gray => gray::split(first, last, &mut each),
            }
        }
        // In the order of a cover's layers, so that lines which fire together do so in that order.
        let mut wildcards = set.wildcards().to_vec();
        wildcards.sort_by_key(|wildcard| !wildcard.care());
        wildcards.into_iter().map(Pattern::Masked).for_each(each);
    }

    /// Appends the cells of one pattern. Those of a single value are its search key.
    pub(crate) fn write(self, pattern: Pattern, bits: u32, row: &mut Ternary) {
        match (self.0, pattern) {
            (_, Pattern::Masked(mask)) => row.push_bits(mask.value(), mask.care(), bits),
            (_, Pattern::Mirrored { first, last, bit, .. }) => {
                row.push_bits(gray::code(first), !(first ^ last) & !(1 << bit), bits);
            }
            (Scheme::Prefix, Pattern::Run { first, last, .. }) => {
                row.push_bits(first, !(first ^ last), bits);
            }
            (Scheme::Gray, Pattern::Run { first, last, .. }) => {
                row.push_bits(gray::code(first), !(first ^ last), bits);
            }
            (Scheme::Dirpe(chunk), Pattern::Run { first, last, .. }) => {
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

impl From<RangeEncoding> for String {
    fn from(encoding: RangeEncoding) -> Self {
        encoding.to_string()
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub(crate) fn encodings() -> impl Iterator<Item = RangeEncoding> {
        let dirpe = (1..=8).filter_map(RangeEncoding::dirpe);
        [RangeEncoding::PREFIX, RangeEncoding::GRAY].into_iter().chain(dirpe)
    }

    pub(crate) fn row(encoding: RangeEncoding, pattern: Pattern, bits: u32) -> Ternary {
        let mut row = Ternary::default();
        encoding.write(pattern, bits, &mut row);
        assert_eq!(row.bits(), encoding.cells(bits));
        row
    }

    pub(crate) fn patterns(encoding: RangeEncoding, set: &ValueSet, bits: u32) -> Vec<Pattern> {
        let mut patterns = Vec::new();
        encoding.split(set, bits, |pattern| patterns.push(pattern));
        let worst = match encoding.0 {
            Scheme::Prefix => 2 * bits - 2,
            Scheme::Gray => 2 * bits - 4,
            Scheme::Dirpe(chunk) => 2 * bits.div_ceil(chunk) - 1,
        };
        assert!(patterns.len() <= worst as usize, "{encoding} takes {patterns:?}");
        patterns
    }

    #[test]
    fn every_range_of_eight_bits_is_covered_exactly() {
        for encoding in encodings() {
            let keys: Vec<_> = (0..256).map(|v| row(encoding, Pattern::run((v, v)), 8)).collect();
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
            let mut matched_by = |pattern| {
                let name = match pattern {
                    Pattern::Run { first, last, .. } => (first, last, None),
                    Pattern::Mirrored { first, last, bit, .. } => (first, last, Some(bit)),
                    Pattern::Masked(_) => unreachable!("ranges have no wildcards"),
                };
                *known.entry(name).or_insert_with(|| {
                    let row = row(encoding, pattern, 8);
                    let cells = passing.iter().zip(0..);
                    let sets = cells.filter_map(|(sets, at)| Some(sets[usize::from(row.get(at)?)]));
                    sets.fold([u128::MAX; 2], |a, b| [a[0] & b[0], a[1] & b[1]])
                })
            };
            for first in 0..256 {
                let mut expected = [0_u128; 2];
                for last in first..256 {
                    expected[last as usize / 128] |= 1 << (last % 128);
                    let patterns = patterns(encoding, &ValueSet::range(first, last), 8);
                    let sets = patterns.into_iter().map(&mut matched_by);
                    let matched = sets.fold([0; 2], |a, b| [a[0] | b[0], a[1] | b[1]]);
                    assert_eq!(matched, expected, "{encoding}, {first} to {last}");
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
