//! Turns terms into boxes.
//!
//! Each field that a term tests gets a [`Method`], and the term gets a box for each way to choose
//! among the layers or spans of its fields. A packet may be inside a box without meeting the term,
//! if the box has an exact test to turn it away. But for each line that it fires there is exactly
//! one box that finds that line.

use foldhash::HashMap;
use matchline_encoder::Address;
use matchline_rules::{Family, Field, Term, ValueSet};
use smallvec::SmallVec;

use super::bounds::{Bounds, Hull, TermBox};
use super::exact::{ExactTests, Lookup};
use super::split::{FieldTest, FieldTests, Method, SplitLimits, StoredCover, density};
use crate::cover::{Cover, Layer, LayerId};
use crate::fields::FIVE_TUPLE;
use crate::layout::encoding_of;
use crate::packed::Target;
use crate::placed::{PlacedTerm, Stride};
use crate::plan::PatternCounter;
use crate::ranges::RangeEncoding;

pub(super) struct BoxBuilder<'a> {
    ranges: RangeEncoding,
    counter: PatternCounter<'a>,
    /// Many terms may test one long set, which is covered only once for each width.
    covers: HashMap<(&'a ValueSet, RangeEncoding, u32), StoredCover>,
    exact_tests: ExactTests,
}

/// A box for the fields of a term that have been dealt with so far.
#[derive(Clone)]
struct PartialBox<const WORDS: usize> {
    bounds: Bounds<WORDS>,
    /// The term's top address, lowered by the fields whose pattern the box settles.
    top: Address,
    /// The fields whose pattern it does not.
    lookups: SmallVec<[Lookup; 4]>,
}

impl<const WORDS: usize> PartialBox<WORDS> {
    fn new(top: Address) -> Self {
        Self { bounds: Bounds::any(), top, lookups: SmallVec::new() }
    }
}

impl<'a> BoxBuilder<'a> {
    pub(super) fn new(ranges: RangeEncoding) -> Self {
        Self {
            ranges,
            counter: PatternCounter::new(ranges),
            covers: HashMap::default(),
            exact_tests: ExactTests::new(),
        }
    }

    /// The exact tests that the boxes name.
    pub(super) fn into_exact_tests(self) -> ExactTests {
        self.exact_tests
    }

    /// The boxes of the terms that a packet of `family` can meet.
    pub(super) fn boxes<const WORDS: usize>(
        &mut self,
        terms: &[PlacedTerm<'a>],
        family: Family,
    ) -> Vec<TermBox<WORDS>> {
        let mut boxes = Vec::new();
        // These wait until all are known, since they share one budget.
        let mut splittable = Vec::new();
        for &PlacedTerm { term, top } in terms {
            if term.family().is_some_and(|own| own != family) {
                continue;
            }
            let tests = self.field_tests(term, family);
            if tests.iter().any(|test| test.sparse_cover().is_some()) {
                splittable.push((top, tests));
            } else {
                self.complete(PartialBox::new(top), &tests, &mut boxes);
            }
        }

        let limits = SplitLimits::for_terms(splittable.iter().map(|(_, tests)| tests));
        for (top, mut tests) in splittable {
            limits.split(&mut tests);
            self.complete(PartialBox::new(top), &tests, &mut boxes);
        }
        boxes
    }

    /// The tests of `term`, with none split yet.
    fn field_tests(&mut self, term: &'a Term, family: Family) -> FieldTests {
        let mut tests = FieldTests::new();
        for (field, set) in term.tests() {
            let is_one_pattern_in_lanes =
                FIVE_TUPLE.contains(&field) && self.counter.patterns(term, field, set) == 1;
            let method = match set.as_range() {
                Some((first, last))
                    if is_one_pattern_in_lanes && proves_presence(term, field, first) =>
                {
                    Method::Bounds(Hull::new(first, last, u128::MAX))
                }
                _ => {
                    let cover = self.cover(field, set, field.bits(family));
                    for earlier in &mut tests {
                        earlier.stride = earlier.stride.before(cover.patterns);
                    }
                    Method::HullAndTest(cover)
                }
            };
            tests.push(FieldTest { field, stride: Stride::ONE, method });
        }
        tests
    }

    fn cover(&mut self, field: Field, set: &'a ValueSet, bits: u32) -> StoredCover {
        let encoding = encoding_of(field, self.ranges);
        if let Some(known) = self.covers.get(&(set, encoding, bits)) {
            return known.clone();
        }
        let Cover { patterns, layers } = Cover::new(set, encoding, bits);
        let spans = layers.iter().map(|layer| layer.spans.len()).sum();
        let first = self.exact_tests.next_layer().0;
        for layer in layers {
            self.exact_tests.add_layer(layer);
        }
        let layers = first..self.exact_tests.next_layer().0;
        let cover = StoredCover { patterns, layers, spans, density: density(set, bits) };
        self.covers.insert((set, encoding, bits), cover.clone());
        cover
    }

    /// Adds to `boxes` one for each way to complete `partial` with `tests`.
    fn complete<const WORDS: usize>(
        &mut self,
        mut partial: PartialBox<WORDS>,
        tests: &[FieldTest],
        boxes: &mut Vec<TermBox<WORDS>>,
    ) {
        for (at, &FieldTest { field, stride, ref method }) in tests.iter().enumerate() {
            let later_tests = &tests[at + 1..];
            match method {
                Method::Bounds(hull) => partial.bounds.narrow(field, *hull),
                // The other methods branch, and each branch completes itself.
                Method::HullAndTest(cover) => {
                    for layer in cover.layers.clone().map(LayerId) {
                        let mut branch = partial.clone();
                        branch.bounds.narrow(field, Hull::of_layer(self.exact_tests.layer(layer)));
                        branch.lookups.push(Lookup { field, layer, stride });
                        self.complete(branch, later_tests, boxes);
                    }
                    return;
                }
                Method::Split(cover) => {
                    for layer in cover.layers.clone().map(LayerId) {
                        for span in 0..self.exact_tests.layer(layer).spans.len() {
                            let mut branch = partial.clone();
                            self.narrow_to_span(&mut branch, Lookup { field, layer, stride }, span);
                            self.complete(branch, later_tests, boxes);
                        }
                    }
                    return;
                }
            }
        }

        let bounds = partial.bounds.finish();
        let target = if partial.lookups.is_empty() {
            Target::entry(partial.top)
        } else {
            let test = self.exact_tests.add(partial.top, &partial.lookups, bounds.requires_ports());
            Target::exact_test(test)
        };
        boxes.push(TermBox { bounds, target });
    }

    /// Narrows `partial` to the `nth` span of the layer that `lookup` names.
    fn narrow_to_span<const WORDS: usize>(
        &mut self,
        partial: &mut PartialBox<WORDS>,
        lookup: Lookup,
        nth: usize,
    ) {
        let layer = self.exact_tests.layer(lookup.layer);
        let span = layer.spans[nth];
        partial.bounds.narrow(lookup.field, Hull::new(span.first, span.last, layer.care));

        // Bounds cannot test a wildcard, nor tell port 0 from no port.
        let may_be_absent = lookup.field.is_optional() && span.first == 0;
        if layer.is_plain() && !may_be_absent {
            partial.top = lookup.stride.step_down(partial.top, span.pattern);
        } else {
            let only_span = Layer { care: layer.care, spans: vec![span] };
            let layer = self.exact_tests.add_layer(only_span);
            partial.lookups.push(Lookup { layer, ..lookup });
        }
    }
}

/// Whether a packet within bounds that start at `first` must have the field. One without ports has
/// 0 for them, and [`Bounds::finish`] can shut it out only under a single protocol.
fn proves_presence(term: &Term, field: Field, first: u128) -> bool {
    let protocols = term.get(Field::Proto).and_then(ValueSet::as_range);
    let has_one_protocol = protocols.is_some_and(|(first, last)| first == last);
    !field.is_optional() || first > 0 || has_one_protocol
}
