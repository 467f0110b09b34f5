//! Turns terms into boxes.
//!
//! A field with one pattern is simply bounded. A field with several is either *split*, giving a
//! box for each pattern, or bounded by its hull and left to a [`Lookup`]. Splitting lets the
//! tables hash on the field, so it is for sparse sets such as a list of hosts; dense sets, such as
//! a port range or a negated network, would only crowd the buckets.

use std::ops::Range;

use foldhash::HashMap;
use matchline_rules::{Family, Field, ValueSet};
use smallvec::SmallVec;

use super::key::{FIELDS, Key};
use super::residue::{Lookup, Residues};
use crate::RangeEncoding;
use crate::cover::{Cover, Layer};
use crate::index::Placed;
use crate::layout::encoding_of;
use crate::plan::Counter;

/// The most boxes that splitting one field of each term may make, and then splitting more. This
/// bounds the time and memory of a build. The first split gains by far the most.
const SPLIT_BUDGETS: [usize; 2] = [1_000_000, 200_000];
/// A set is sparse if it fills less than this share of its field.
const SPARSE: f64 = 0.25;

/// Bounds on each lane of a key, and what a key within them has found.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds<const WORDS: usize> {
    pub(super) low: Key<WORDS>,
    pub(super) high: Key<WORDS>,
    /// Bits that all matching keys have as in `low`.
    pub(super) fixed: Key<WORDS>,
    pub(super) payload: u32,
}

/// A [`Cover`] whose layers have moved to the residues.
#[derive(Clone, Debug)]
struct Covered {
    pieces: u32,
    layers: Range<u32>,
    /// The layers' spans in all.
    spans: usize,
    density: f64,
}

/// One tested field of a term.
#[derive(Clone, Debug)]
struct Factor {
    field: Field,
    stride: u32,
    values: Values,
}

#[derive(Clone, Debug)]
enum Values {
    /// One pattern that the lanes can hold exactly.
    Exact(u128, u128),
    Hull(Covered),
    Split(Covered),
}

type Factors = SmallVec<[Factor; 5]>;

pub(super) struct Builder<'a> {
    ranges: RangeEncoding,
    counter: Counter<'a>,
    covers: HashMap<(&'a ValueSet, RangeEncoding, u32), Covered>,
    /// The hull of each layer, which may be long and used by many terms.
    hulls: Vec<Hull>,
    residues: Residues,
}

/// The least and greatest of some values, and the bits in which they all agree.
#[derive(Clone, Copy, Debug)]
struct Hull {
    first: u128,
    last: u128,
    fixed: u128,
}

impl Hull {
    fn of(first: u128, last: u128, care: u128) -> Self {
        let free = u128::MAX.checked_shr((first ^ last).leading_zeros()).unwrap_or(0);
        Self { first, last: last | !care, fixed: care & !free }
    }

    fn of_layer(layer: &Layer) -> Self {
        let (first, last) = (layer.spans[0].first, layer.spans[layer.spans.len() - 1].last);
        Self::of(first, last, layer.care)
    }
}

impl<'a> Builder<'a> {
    pub(super) fn new(ranges: RangeEncoding) -> Self {
        let (counter, covers) = (Counter::new(ranges), HashMap::default());
        Self { ranges, counter, covers, hulls: Vec::new(), residues: Residues::new() }
    }

    pub(super) fn into_residues(self) -> Residues {
        self.residues
    }

    /// The boxes of the terms that a packet of `family` can meet.
    pub(super) fn boxes<const WORDS: usize>(
        &mut self,
        terms: &[Placed<'a>],
        family: Family,
    ) -> Vec<Bounds<WORDS>> {
        let mut boxes = Vec::new();
        let mut splittable = Vec::new();
        for placed in terms.iter().filter(|it| it.term.family().is_none_or(|own| own == family)) {
            let factors = self.factors(placed, family);
            if factors.iter().any(|factor| factor.sparse().is_some()) {
                splittable.push((placed.top.get(), factors));
            } else {
                self.emit(Draft::new(placed.top.get()), &factors, &mut boxes);
            }
        }

        let boxes_at =
            |limits| splittable.iter().map(|(_, it)| split(&mut it.clone(), limits)).sum::<usize>();
        let highest = |fits: &dyn Fn(usize) -> bool| {
            (0..=20).rev().map(|power| 1 << power).find(|&it| fits(it))
        };
        let first = highest(&|first| boxes_at([first, 0]) <= SPLIT_BUDGETS[0]).unwrap_or(0);
        let further =
            highest(&|further| boxes_at([first, further]) <= SPLIT_BUDGETS[1]).unwrap_or(0);
        for (top, mut factors) in splittable {
            split(&mut factors, [first, further]);
            self.emit(Draft::new(top), &factors, &mut boxes);
        }
        boxes
    }

    fn factors(&mut self, placed: &Placed<'a>, family: Family) -> Factors {
        let mut factors = Factors::new();
        for (field, set) in placed.term.tests() {
            let single =
                FIELDS.contains(&field) && self.counter.patterns(placed.term, field, set) == 1;
            let values = match set.as_range() {
                Some((first, last)) if single && proves_presence(placed, field, first) => {
                    Values::Exact(first, last)
                }
                _ => {
                    let covered = self.cover(field, set, field.bits(family));
                    factors.iter_mut().for_each(|earlier| earlier.stride *= covered.pieces);
                    Values::Hull(covered)
                }
            };
            factors.push(Factor { field, stride: 1, values });
        }
        factors
    }

    fn cover(&mut self, field: Field, set: &'a ValueSet, bits: u32) -> Covered {
        let encoding = encoding_of(field, self.ranges);
        if let Some(covered) = self.covers.get(&(set, encoding, bits)) {
            return covered.clone();
        }
        let Cover { pieces, layers } = Cover::new(set, encoding, bits);
        let spans = layers.iter().map(|layer| layer.spans.len()).sum();
        let start = self.hulls.len() as u32;
        let end = layers.into_iter().fold(start, |_, layer| self.add_layer(layer) + 1);
        let covered = Covered { pieces, layers: start..end, spans, density: density(set, bits) };
        self.covers.insert((set, encoding, bits), covered.clone());
        covered
    }

    fn add_layer(&mut self, layer: Layer) -> u32 {
        self.hulls.push(Hull::of_layer(&layer));
        self.residues.layers.push(layer);
        self.hulls.len() as u32 - 1
    }

    /// Adds a box for each way to complete `draft` with `factors`.
    fn emit<const WORDS: usize>(
        &mut self,
        mut draft: Draft<WORDS>,
        mut factors: &[Factor],
        boxes: &mut Vec<Bounds<WORDS>>,
    ) {
        while let [Factor { field, stride, values }, rest @ ..] = factors {
            let (field, stride) = (*field, *stride);
            factors = rest;
            let covered = match values {
                Values::Hull(covered) | Values::Split(covered) => covered,
                &Values::Exact(first, last) => {
                    draft.bound(field, Hull::of(first, last, u128::MAX));
                    continue;
                }
            };
            for layer in covered.layers.clone() {
                let lookup = Lookup { field, layer, stride };
                if matches!(values, Values::Hull(_)) {
                    let mut draft = draft.clone();
                    draft.bound(field, self.hulls[layer as usize]);
                    draft.lookups.push(lookup);
                    self.emit(draft, rest, boxes);
                    continue;
                }
                for at in 0..self.residues.layers[layer as usize].spans.len() {
                    let Layer { care, ref spans } = self.residues.layers[layer as usize];
                    let (span, mut draft) = (spans[at], draft.clone());
                    draft.bound(field, Hull::of(span.first, span.last, care));
                    if care == u128::MAX && (span.first > 0 || !field.is_optional()) {
                        draft.top -= span.piece * stride;
                    } else {
                        // The lanes hold neither a wildcard nor the presence of port 0 exactly.
                        let layer = self.add_layer(Layer { care, spans: vec![span] });
                        draft.lookups.push(Lookup { layer, ..lookup });
                    }
                    self.emit(draft, rest, boxes);
                }
            }
            return;
        }
        boxes.push(draft.finish(&mut self.residues));
    }
}

/// The share of a field's values that are in `set`. One range within a lane counts as dense,
/// since its hull is exact.
fn density(set: &ValueSet, bits: u32) -> f64 {
    if set.as_range().is_some() && bits <= 16 {
        return 1.0;
    }
    let share = |fixed_bits: u32| 0.5_f64.powi(fixed_bits as i32);
    let values = set.ranges().map(|range| (range.end() - range.start()) as f64 + 1.0);
    let masks = set.wildcards().iter().map(|mask| share(mask.care().count_ones()));
    values.sum::<f64>() * share(bits) + masks.sum::<f64>()
}

/// Whether a key within bounds that start at `first` must have the field. One without ports has 0
/// for them, and the kind lane can tell it apart only under a single protocol.
fn proves_presence(placed: &Placed<'_>, field: Field, first: u128) -> bool {
    let proto = placed.term.get(Field::Proto).and_then(ValueSet::as_range);
    !field.is_optional() || first > 0 || proto.is_some_and(|(first, last)| first == last)
}

impl Factor {
    fn sparse(&self) -> Option<&Covered> {
        match &self.values {
            Values::Hull(covered) if covered.density < SPARSE && FIELDS.contains(&self.field) => {
                Some(covered)
            }
            _ => None,
        }
    }
}

/// Splits the sparsest fields while the boxes stay within a limit, which is the first of `limits`
/// for the first split. Returns how many boxes that makes.
fn split(factors: &mut Factors, limits: [usize; 2]) -> usize {
    let mut sparse: SmallVec<[_; 5]> =
        factors.iter_mut().filter_map(|it| Some((it.sparse()?.clone(), it))).collect();
    sparse.sort_by(|a, b| a.0.density.total_cmp(&b.0.density));
    let mut boxes = 1_usize;
    for (covered, factor) in sparse {
        if boxes.saturating_mul(covered.spans) <= limits[usize::from(boxes > 1)] {
            boxes *= covered.spans;
            factor.values = Values::Split(covered);
        }
    }
    boxes
}

/// A box with some of its fields bounded.
#[derive(Clone)]
struct Draft<const WORDS: usize> {
    low: Key<WORDS>,
    high: Key<WORDS>,
    fixed: Key<WORDS>,
    needs_ports: bool,
    top: u32,
    lookups: SmallVec<[Lookup; 4]>,
}

impl<const WORDS: usize> Draft<WORDS> {
    fn new(top: u32) -> Self {
        let high = FIELDS.into_iter().map(Key::all_of).fold(Key::HAS_PORTS, |a, b| a | b);
        let lookups = SmallVec::new();
        Self { low: Key::ZERO, high, fixed: Key::ZERO, needs_ports: false, top, lookups }
    }

    fn bound(&mut self, field: Field, hull: Hull) {
        // An address spans several lanes, so its bounds must hold in each lane alone.
        let (first, last) = match field {
            Field::Src | Field::Dst => (hull.first & hull.fixed, hull.first | !hull.fixed),
            _ => (hull.first, hull.last),
        };
        self.low = self.low | Key::field(field, first);
        self.high = self.high & !Key::field(field, !last);
        self.fixed = self.fixed | Key::field(field, hull.fixed);
        self.needs_ports |= matches!(field, Field::SrcPort | Field::DstPort);
    }

    fn finish(self, residues: &mut Residues) -> Bounds<WORDS> {
        let one_protocol = self.fixed.has(Key::all_of(Field::Proto));
        let low =
            if self.needs_ports && one_protocol { self.low | Key::HAS_PORTS } else { self.low };
        let ports = Key::all_of(Field::SrcPort) | Key::all_of(Field::DstPort);
        let has_ports = low & (ports | Key::HAS_PORTS) != Key::ZERO;
        let payload = residues.payload(self.top, &self.lookups, has_ports);
        Bounds { low, high: self.high, fixed: self.fixed, payload }
    }
}
