//! Finds which of a set's patterns match a value, without trying each.

use matchline_rules::ValueSet;

use crate::RangeEncoding;
use crate::ranges::Piece;

/// The patterns of one field's set, sorted into layers in which they do not overlap.
///
/// A value fires at most one pattern of each layer. Prefixes and DIRPE need one layer, Gray code
/// two, and wildcards one for each distinct mask. The patterns that one value fires are in the
/// order of their layers.
#[derive(Debug)]
pub(crate) struct Cover {
    pub(crate) pieces: u32,
    pub(crate) layers: Vec<Layer>,
}

/// Disjoint spans, in rising order, of a field's values under a mask.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub(crate) care: u128,
    pub(crate) spans: Vec<Span>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) first: u128,
    pub(crate) last: u128,
    /// The number of the pattern that these values fire.
    pub(crate) piece: u32,
}

impl Cover {
    pub(crate) fn new(set: &ValueSet, encoding: RangeEncoding, bits: u32) -> Self {
        let mut spans = Vec::new();
        let mut pieces = 0;
        encoding.split(set, bits, |piece| {
            let mut add = |care: u128, overlaps, first, last| {
                spans.push(((!care, overlaps), Span { first, last, piece: pieces }));
            };
            match piece {
                Piece::Run { first, last, overlaps } => add(u128::MAX, overlaps, first, last),
                Piece::Mirrored { first, last, bit, overlaps } => {
                    let flip = (2 << bit) - 1;
                    add(u128::MAX, overlaps, first, last);
                    add(u128::MAX, overlaps, last ^ flip, first ^ flip);
                }
                Piece::Masked(mask) => add(mask.care(), false, mask.value(), mask.value()),
            }
            pieces += 1;
        });
        spans.sort_unstable_by_key(|&(layer, span)| (layer, span.first));
        let layers = spans.chunk_by(|a, b| a.0 == b.0).map(|layer| Layer {
            care: !layer[0].0.0,
            spans: layer.iter().map(|&(_, span)| span).collect(),
        });
        Self { pieces, layers: layers.collect() }
    }
}

impl Layer {
    /// The pattern that `value` fires.
    #[inline]
    pub(crate) fn find(&self, value: u128) -> Option<u32> {
        let value = value & self.care;
        let span = self.spans.get(self.spans.partition_point(|span| span.last < value))?;
        (span.first <= value).then_some(span.piece)
    }

    /// The values that fire some pattern.
    pub(crate) fn values(&self, bits: u32) -> ValueSet {
        if self.care == u128::MAX {
            return self.spans.iter().map(|span| span.first..=span.last).collect();
        }
        let masks = self.spans.iter().map(|span| ValueSet::masked(span.first, self.care, bits));
        ValueSet::union(&masks.collect::<Vec<_>>())
    }
}
