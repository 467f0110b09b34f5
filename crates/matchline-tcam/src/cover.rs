//! Finds which of a set's patterns match a value, without trying each.
//!
//! The patterns are sorted into *layers* in which none overlap, and a layer is searched by
//! bisection. Here are the values 1 to 10 of a four-bit field, in two encodings:
//!
//! ```text
//! value                0   1   2   3   4   5   6   7   8   9  10  11
//! prefixes, layer 0    .   0   1   1   2   2   2   2   3   3   4   .
//! Gray code, layer 0   .   .   .   .   .   1   0   0   0   0   1   .
//!            layer 1   .   2   3   3   3   3   2   .   .   .   .   .
//! ```
//!
//! Each number is the pattern that the value fires. In Gray code, 5 and 6 fire two.

use matchline_rules::ValueSet;

use crate::placed::PatternNumber;
use crate::ranges::{Pattern, RangeEncoding};

/// The patterns of one field's set, sorted into layers.
///
/// A value fires at most one pattern of each layer. Prefixes and DIRPE need one layer, Gray code
/// two, and wildcards one for each distinct mask. The patterns that one value fires are in the
/// order of their layers.
#[derive(Debug)]
pub(crate) struct Cover {
    /// How many patterns there are.
    pub(crate) patterns: u32,
    pub(crate) layers: Vec<Layer>,
}

/// Disjoint spans, in rising order, of a field's values under a mask.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    /// The bits of a value that count: all of them, unless the layer is of wildcards.
    pub(crate) care: u128,
    pub(crate) spans: Vec<Span>,
}

/// Which layer, in an index's list of the layers of all its covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LayerId(pub(crate) u32);

impl LayerId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Consecutive values that all fire one pattern.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) first: u128,
    pub(crate) last: u128,
    pub(crate) pattern: PatternNumber,
}

/// What sets one layer apart from another. Layers are in the order of these.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LayerKind {
    ignored_bits: u128,
    overlaps: bool,
}

impl Cover {
    pub(crate) fn new(set: &ValueSet, encoding: RangeEncoding, bits: u32) -> Self {
        let mut spans = Vec::new();
        let mut patterns = 0;
        encoding.split(set, bits, |pattern| {
            let mut add = |kind: LayerKind, first, last| {
                spans.push((kind, Span { first, last, pattern: PatternNumber(patterns) }));
            };
            match pattern {
                Pattern::Run { first, last, overlaps } => {
                    add(LayerKind { ignored_bits: 0, overlaps }, first, last);
                }
                Pattern::Mirrored { first, last, bit, overlaps } => {
                    let kind = LayerKind { ignored_bits: 0, overlaps };
                    // Flipping `bit` and all below it reflects a value in its block.
                    let flip = (2 << bit) - 1;
                    add(kind, first, last);
                    add(kind, last ^ flip, first ^ flip);
                }
                Pattern::Masked(wildcard) => {
                    let kind = LayerKind { ignored_bits: !wildcard.care(), overlaps: false };
                    add(kind, wildcard.value(), wildcard.value());
                }
            }
            patterns += 1;
        });

        spans.sort_unstable_by_key(|&(kind, span)| (kind, span.first));
        let mut layers = Vec::new();
        for of_layer in spans.chunk_by(|(a, _), (b, _)| a == b) {
            let (kind, _) = of_layer[0];
            let spans: Vec<Span> = of_layer.iter().map(|&(_, span)| span).collect();
            debug_assert!(spans.is_sorted_by(|lower, higher| lower.last < higher.first));
            layers.push(Layer { care: !kind.ignored_bits, spans });
        }
        Self { patterns, layers }
    }
}

impl Layer {
    /// Whether its spans are of whole values, with no wildcard.
    pub(crate) fn is_plain(&self) -> bool {
        self.care == u128::MAX
    }

    /// The pattern that `value` fires.
    #[inline]
    pub(crate) fn find(&self, value: u128) -> Option<PatternNumber> {
        let value = value & self.care;
        let span = self.spans.get(self.spans.partition_point(|span| span.last < value))?;
        if span.first <= value { Some(span.pattern) } else { None }
    }

    /// The values that fire some pattern.
    pub(crate) fn values(&self, bits: u32) -> ValueSet {
        if self.is_plain() {
            return self.spans.iter().map(|span| span.first..=span.last).collect();
        }
        let wildcards = self.spans.iter().map(|span| ValueSet::masked(span.first, self.care, bits));
        ValueSet::union(&wildcards.collect::<Vec<_>>())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::ranges::tests::{encodings, patterns, row};

    fn draw(encoding: RangeEncoding) -> Vec<String> {
        let cell = |layer: &Layer, value| match layer.find(value) {
            Some(pattern) => pattern.0.to_string(),
            None => ".".to_owned(),
        };
        let cover = Cover::new(&ValueSet::range(1, 10), encoding, 4);
        cover.layers.iter().map(|layer| (0..12).map(|value| cell(layer, value)).collect()).collect()
    }

    #[test]
    fn one_to_ten_takes_one_layer_of_prefixes_and_two_of_gray_code() {
        assert_eq!(draw(RangeEncoding::PREFIX), [".0112222334."]);
        assert_eq!(draw(RangeEncoding::GRAY), [".....100001.", ".233332....."]);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn ranges_of_sixteen_bits_fire_the_lines_that_the_index_expects(a: u16, b: u16, at: u16) {
            let first = u128::from(a.min(b));
            let last = u128::from(a.max(b));
            let set = ValueSet::range(first, last);
            let inside = first + u128::from(at) % (last - first + 1);
            let probes = [first.saturating_sub(1), first, inside, last, last + 1, at.into()];
            for encoding in encodings() {
                let patterns = patterns(encoding, &set, 16);
                let rows: Vec<_> = patterns.iter().map(|&pattern| row(encoding, pattern, 16)).collect();
                let cover = Cover::new(&set, encoding, 16);
                for value in probes.map(|value| value.min(0xffff)) {
                    let key = row(encoding, Pattern::run((value, value)), 16);
                    let fired = (0..).zip(&rows).filter(|(_, row)| row.matches(&key));
                    let fired: Vec<_> = fired.map(|(number, _)| PatternNumber(number)).collect();
                    prop_assert_eq!(fired.is_empty(), !set.contains(value));
                    let found = cover.layers.iter().filter_map(|layer| layer.find(value));
                    prop_assert_eq!(found.collect::<Vec<_>>(), fired);
                }
            }
        }
    }
}
