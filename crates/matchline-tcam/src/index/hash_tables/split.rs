//! Decides which of a term's fields to split into a box for each pattern.
//!
//! Splitting lets the tables hash on the field, so it is for sparse sets, such as a list of hosts.
//! A dense set, such as a port range or a negated network, would only crowd the buckets.
//!
//! Splits multiply. A term with 100 sources and 50 destinations makes 100 boxes if one field is
//! split, and 5,000 if both are. So the boxes of one term are limited, as generously as a budget
//! for the whole rule set allows.

use std::ops::Range;

use matchline_rules::{Field, ValueSet};
use smallvec::SmallVec;

use super::bounds::Hull;
use crate::fields::FIVE_TUPLE;
use crate::placed::Stride;

/// The most boxes that splitting one field of each term may make. This bounds the time and memory
/// of a build.
const FIRST_SPLIT_BUDGET: usize = 1_000_000;
/// The most that there may be if further fields are split, which gains far less.
const FURTHER_SPLIT_BUDGET: usize = 200_000;
/// A set is sparse if it fills less than this share of its field.
const SPARSE: f64 = 0.25;

/// The fields that one term tests, in the key's order.
pub(super) type FieldTests = SmallVec<[FieldTest; 5]>;

#[derive(Clone, Debug)]
pub(super) struct FieldTest {
    pub(super) field: Field,
    pub(super) stride: Stride,
    pub(super) method: Method,
}

/// How boxes test a field.
#[derive(Clone, Debug)]
pub(super) enum Method {
    /// The field has one pattern, and the bounds alone test it.
    Bounds(Hull),
    /// A box for each layer has its hull as bounds, and an exact test does the rest.
    HullAndTest(StoredCover),
    /// There is a box for each span.
    Split(StoredCover),
}

/// A [`Cover`](crate::cover::Cover) whose layers have moved to the exact tests.
#[derive(Clone, Debug)]
pub(super) struct StoredCover {
    pub(super) patterns: u32,
    /// The numbers of their [`LayerId`](crate::cover::LayerId)s.
    pub(super) layers: Range<u32>,
    /// The layers' spans in all.
    pub(super) spans: usize,
    pub(super) density: f64,
}

impl FieldTest {
    /// The field's cover, if splitting it would help.
    pub(super) fn sparse_cover(&self) -> Option<&StoredCover> {
        let Method::HullAndTest(cover) = &self.method else {
            return None;
        };
        if cover.density < SPARSE && FIVE_TUPLE.contains(&self.field) { Some(cover) } else { None }
    }
}

/// The share of a field's values that are in `set`. One range within a lane counts as dense,
/// since its hull is exact.
pub(super) fn density(set: &ValueSet, bits: u32) -> f64 {
    if set.as_range().is_some() && bits <= 16 {
        return 1.0;
    }
    let share = |fixed_bits: u32| 0.5_f64.powi(fixed_bits as i32);
    let values = set.ranges().map(|range| (range.end() - range.start()) as f64 + 1.0);
    let wildcards = set.wildcards().iter().map(|wildcard| share(wildcard.care().count_ones()));
    values.sum::<f64>() * share(bits) + wildcards.sum::<f64>()
}

/// The most boxes that one term may have after its first split, and after a further one.
#[derive(Clone, Copy, Debug)]
pub(super) struct SplitLimits {
    first: usize,
    further: usize,
}

impl SplitLimits {
    /// The highest limits under which `terms` stay within the budgets.
    pub(super) fn for_terms<'a>(terms: impl Iterator<Item = &'a FieldTests> + Clone) -> Self {
        let boxes_under = |limits: Self| -> usize {
            terms.clone().map(|tests| limits.split(&mut tests.clone())).sum()
        };
        let first =
            highest_limit(|first| boxes_under(Self { first, further: 0 }) <= FIRST_SPLIT_BUDGET);
        let further =
            highest_limit(|further| boxes_under(Self { first, further }) <= FURTHER_SPLIT_BUDGET);
        Self { first, further }
    }

    /// Splits a term's fields, sparsest first, while the limits allow. Returns how many boxes that
    /// makes.
    pub(super) fn split(self, tests: &mut FieldTests) -> usize {
        let mut sparse = SmallVec::<[(StoredCover, &mut FieldTest); 5]>::new();
        for test in tests {
            if let Some(cover) = test.sparse_cover() {
                sparse.push((cover.clone(), test));
            }
        }
        sparse.sort_by(|(a, _), (b, _)| a.density.total_cmp(&b.density));

        let mut boxes = 1_usize;
        for (cover, test) in sparse {
            let limit = if boxes == 1 { self.first } else { self.further };
            if boxes.saturating_mul(cover.spans) <= limit {
                boxes *= cover.spans;
                test.method = Method::Split(cover);
            }
        }
        boxes
    }
}

/// The highest power of two that `fits`, from just over the larger budget down, or else 0.
fn highest_limit(fits: impl Fn(usize) -> bool) -> usize {
    let mut limit = FIRST_SPLIT_BUDGET.next_power_of_two();
    while limit > 0 && !fits(limit) {
        limit /= 2;
    }
    limit
}
