//! Divides terms into subterms, of which a packet fires at most one entry each.
//!
//! A value fires at most one pattern in each [`Layer`] of a set's [`Cover`]. So a term has a
//! subterm for each way to pick one layer for each field that it tests. With prefixes or DIRPE,
//! and no wildcards, every cover has one layer and a term is its own only subterm. If Gray code
//! gives both its port ranges two layers, it has four.

use std::collections::hash_map::Entry;
use std::ops::Range;

use foldhash::HashMap;
use matchline_encoder::Address;
use matchline_rules::{Family, Field, ValueSet};

use super::vector::{SubtermId, Width};
use crate::cover::{Cover, Layer, LayerId, Span};
use crate::layout::{bits_in, encoding_of};
use crate::placed::{PlacedTerm, Stride};
use crate::ranges::RangeEncoding;

/// The widest field whose wildcards are spelled out value by value.
const MOST_WILDCARD_BITS: u32 = 8;

/// A term, with one layer chosen for each field that it tests.
#[derive(Clone, Debug)]
pub(super) struct Subterm {
    pub(super) family: Option<Family>,
    /// The top address of the whole term.
    pub(super) top: Address,
    tests: Vec<LayerTest>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct LayerTest {
    field: Field,
    pub(super) layer: LayerId,
    /// Zero if the field's set has only one pattern.
    pub(super) stride: Stride,
}

impl LayerTest {
    pub(super) fn has_several_patterns(&self) -> bool {
        self.stride != Stride::ZERO
    }
}

impl Subterm {
    pub(super) fn test(&self, field: Field) -> Option<&LayerTest> {
        self.tests.iter().find(|test| test.field == field)
    }

    /// Whether its term has more than one entry, so that the address of a hit must be worked out.
    pub(super) fn has_several_entries(&self) -> bool {
        self.tests.iter().any(LayerTest::has_several_patterns)
    }

    /// This subterm with a further field, whose set has `patterns` patterns in all its layers.
    fn with_test(&self, field: Field, layer: LayerId, patterns: u32) -> Self {
        let mut tests = Vec::with_capacity(self.tests.len() + 1);
        for &earlier in &self.tests {
            tests.push(LayerTest { stride: earlier.stride.before(patterns), ..earlier });
        }
        let stride = if patterns > 1 { Stride::ONE } else { Stride::ZERO };
        tests.push(LayerTest { field, layer, stride });
        Self { tests, ..*self }
    }
}

/// The subterms of a rule set, and the layers that they test.
pub(super) struct Subterms {
    /// By [`SubtermId`].
    list: Vec<Subterm>,
    /// By [`LayerId`], as spans of plain values.
    layers: Vec<Vec<Span>>,
}

/// A [`Cover`] whose layers have moved to [`Subterms::layers`].
#[derive(Clone)]
struct CoverLayers {
    patterns: u32,
    layers: Range<u32>,
}

impl Subterms {
    /// Divides `terms`, which come highest address first. Gives `None` if there would be more
    /// subterms than a vector has bits, or if a wide field has a wildcard.
    pub(super) fn new(terms: &[PlacedTerm<'_>], ranges: RangeEncoding) -> Option<Self> {
        if terms.len() > Width::MOST_BITS {
            return None;
        }
        let mut subterms = Self { list: Vec::new(), layers: Vec::new() };
        // Many terms may test one long set, which is covered only once.
        let mut covers = HashMap::<_, CoverLayers>::default();
        for &PlacedTerm { term, top } in terms {
            let mut of_term = vec![Subterm { family: term.family(), top, tests: Vec::new() }];
            for (field, set) in term.tests() {
                let encoding = encoding_of(field, ranges);
                let bits = bits_in(term, field);
                let cover = match covers.entry((set, encoding, bits)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(subterms.store_cover(set, encoding, bits)?),
                };
                if subterms.len() + of_term.len() * cover.layers.len() > Width::MOST_BITS {
                    return None;
                }
                for subterm in std::mem::take(&mut of_term) {
                    for layer in cover.layers.clone().map(LayerId) {
                        of_term.push(subterm.with_test(field, layer, cover.patterns));
                    }
                }
            }
            subterms.list.extend(of_term);
            if subterms.len() > Width::MOST_BITS {
                return None;
            }
        }
        // The highest address must have the highest bit. Within a term it has, because the
        // patterns that one value fires are in the order of their layers.
        subterms.list.reverse();
        Some(subterms)
    }

    fn store_cover(
        &mut self,
        set: &ValueSet,
        encoding: RangeEncoding,
        bits: u32,
    ) -> Option<CoverLayers> {
        let cover = Cover::new(set, encoding, bits);
        let first = self.layers.len() as u32;
        for layer in cover.layers {
            self.layers.push(plain_spans(layer, bits)?);
        }
        Some(CoverLayers { patterns: cover.patterns, layers: first..self.layers.len() as u32 })
    }

    pub(super) fn len(&self) -> usize {
        self.list.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (SubtermId, &Subterm)> {
        (0..).map(SubtermId).zip(&self.list)
    }

    /// The tests of `field`, in all subterms.
    pub(super) fn tests(&self, field: Field) -> impl Iterator<Item = &LayerTest> {
        self.list.iter().filter_map(move |subterm| subterm.test(field))
    }

    pub(super) fn spans(&self, layer: LayerId) -> &[Span] {
        &self.layers[layer.index()]
    }
}

/// A layer as spans of plain values. Wildcards are spelled out, which only narrow fields allow.
fn plain_spans(layer: Layer, bits: u32) -> Option<Vec<Span>> {
    if layer.is_plain() {
        return Some(layer.spans);
    }
    if bits > MOST_WILDCARD_BITS {
        return None;
    }
    let mut spans = Vec::new();
    for value in 0..1 << bits {
        if let Some(pattern) = layer.find(value) {
            spans.push(Span { first: value, last: value, pattern });
        }
    }
    Some(spans)
}
