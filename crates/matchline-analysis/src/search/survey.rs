//! How the conditions lie in one region: what the depth search bounds, guesses and cuts by.
//!
//! A condition holds all of the region, none of it, or part. Each term that holds part is
//! *charged* to the one field in which it is narrowest: its condition's weight is added to the
//! values that the term allows in that field. A point that meets the term has one of those values,
//! so no point gets more from such terms than the sum of the fields' peaks.
//!
//! The worked example in [`depth`](super::depth) goes through a survey.

use std::sync::Arc;

use foldhash::HashMap;
use matchline_rules::Field;

use super::budget::Budget;
use super::catalog::{Catalog, ConditionId, PerCondition};
use super::partition::partition;
use super::region::{Point, Region};
use super::span::Cut;
use super::subspace::Subspace;
use super::term::{PreparedTerm, Test};
use super::values::Values;
use super::weights::FieldWeights;
use crate::fields::{FieldSet, PerField};

/// The steps that a region takes, apart from its conditions.
const REGION_COST: u64 = 40;
/// A cut counts as shared if more than one in this many of the terms propose it.
const SHARED_CUT_ONE_IN: usize = 8;

/// How much of a region a term holds.
enum Overlap {
    None,
    /// Some of it, as far as can be told without cutting.
    Part {
        /// The fields in which it does not cover the region.
        open_fields: FieldSet,
        /// The one of those in which it takes up the least.
        narrowest: Field,
    },
    Whole,
}

impl Overlap {
    fn of(term: &PreparedTerm, region: &Region) -> Self {
        let mut open_fields = FieldSet::EMPTY;
        let mut narrowest = None;
        let mut least_share = f64::INFINITY;
        for Test { field, values } in term.tests() {
            let span = &region[*field];
            if values.covers(span) {
                continue;
            }
            let Some(share) = values.share(span) else { return Self::None };
            open_fields.insert(*field);
            if share < least_share {
                narrowest = Some(*field);
                least_share = share;
            }
        }
        match narrowest {
            Some(narrowest) => Self::Part { open_fields, narrowest },
            None => Self::Whole,
        }
    }
}

/// A term that holds part of the region.
#[derive(Clone, Copy, Debug)]
struct PartialTerm<'a> {
    condition: ConditionId,
    term: &'a PreparedTerm,
    /// The fields in which it does not cover the region.
    open_fields: FieldSet,
    /// The one of those that carries its weight.
    charged_to: Field,
}

impl<'a> PartialTerm<'a> {
    /// Its tests of the open fields. Every point of the region passes the others.
    fn open_tests(self) -> impl Iterator<Item = &'a Test> {
        self.term.tests().iter().filter(move |test| self.open_fields.contains(test.field))
    }
}

/// The weights that a survey found in its region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tally {
    /// The weight of the conditions that hold all of it.
    pub(super) whole_weight: u64,
    /// How many conditions hold part of it.
    pub(super) partial_count: usize,
    /// Their weight.
    pub(super) partial_weight: u64,
    /// The sum of the fields' peaks. No point gets more from those conditions.
    pub(super) peak_sum: u64,
}

/// The point that has each field's peak value.
#[derive(Debug)]
pub(super) struct Guess {
    pub(super) point: Point,
    /// What it gets from the conditions that hold part of the region.
    pub(super) weight: u64,
    /// For each field, the weight that the peaks may have counted in error because of that field.
    pub(super) overcount: PerField<u64>,
}

/// Surveys one region at a time. The other methods answer for the region last [taken](Self::take).
#[derive(Debug)]
pub(super) struct Survey<'a> {
    catalog: &'a Catalog,
    budget: &'a Budget,
    /// A condition's weight is the number of rules, or of match lines, that have it.
    condition_weights: PerCondition<u64>,
    /// In the order of their conditions, so those of one condition are adjacent.
    partial_terms: Vec<PartialTerm<'a>>,
    field_weights: PerField<FieldWeights>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(catalog: &'a Catalog, budget: &'a Budget) -> Self {
        Self {
            catalog,
            budget,
            condition_weights: catalog.occurrences(),
            partial_terms: Vec::new(),
            field_weights: PerField::default(),
        }
    }

    /// Surveys `conditions` in `region`, and moves those that hold part of it to the front.
    pub(super) fn take(
        &mut self,
        subspace: &Subspace,
        region: &Region,
        conditions: &mut [ConditionId],
    ) -> Tally {
        self.partial_terms.clear();
        let mut whole_weight = 0;
        let mut partial_weight = 0;
        let partial_count = partition(conditions, |&condition| {
            let terms_before = self.partial_terms.len();
            if self.compare(condition, subspace, region) {
                // One term holds it all, so what the others hold does not matter.
                self.partial_terms.truncate(terms_before);
                whole_weight += self.condition_weights[condition];
                return false;
            }
            let holds_part = self.partial_terms.len() > terms_before;
            if holds_part {
                partial_weight += self.condition_weights[condition];
            }
            holds_part
        });

        self.charge_fields(region);
        self.budget.spend(REGION_COST);
        let mut peak_sum = 0;
        for &field in Field::ALL {
            let weights = &mut self.field_weights[field];
            let steps = weights.sum(region[field].first());
            self.budget.spend(steps);
            peak_sum += weights.peak().weight;
        }
        Tally { whole_weight, partial_count, partial_weight, peak_sum }
    }

    /// Notes the terms of `condition` that hold part of `region`. Stops and returns true if one
    /// holds all of it.
    #[inline]
    fn compare(&mut self, condition: ConditionId, subspace: &Subspace, region: &Region) -> bool {
        for term in self.catalog.terms(condition) {
            if !subspace.admits(term) {
                continue;
            }
            self.budget.spend(term.cost());
            match Overlap::of(term, region) {
                Overlap::None => {}
                Overlap::Part { open_fields, narrowest } => {
                    let partial =
                        PartialTerm { condition, term, open_fields, charged_to: narrowest };
                    self.partial_terms.push(partial);
                }
                Overlap::Whole => return true,
            }
        }
        false
    }

    /// Adds each partial term's weight to the field that it is charged to.
    fn charge_fields(&mut self, region: &Region) {
        // Thousands of conditions may share one long list, whose ranges are then added once.
        // Equal lists have the same address.
        let mut lists: HashMap<(Field, *const Values), (&Values, u64)> = HashMap::default();
        for partial in &self.partial_terms {
            let field = partial.charged_to;
            let values = partial.term.values(field).expect("a term is charged to a field it tests");
            let weight = self.condition_weights[partial.condition];
            if values.is_list() {
                let key = (field, Arc::as_ptr(values));
                let (_, list_weight) = lists.entry(key).or_insert((values, 0));
                *list_weight += weight;
            } else if let Some(hull) = values.hull(&region[field]) {
                // The pieces of wildcards may overlap, and would count the term twice.
                self.field_weights[field].add(&hull, weight);
            }
        }
        // A sum does not depend on the order in which the map gives these.
        for ((field, _), (values, weight)) in lists {
            for piece in values.pieces(&region[field], self.budget) {
                self.field_weights[field].add(&piece, weight);
            }
        }
    }

    /// Weighs the point that has each field's peak value.
    pub(super) fn guess(&self) -> Guess {
        let point = Point::from_fn(|field| self.field_weights[field].peak().value);
        let mut guess = Guess { point, weight: 0, overcount: PerField::default() };
        let mut last_condition_met = None;
        for partial in &self.partial_terms {
            self.budget.spend(partial.term.cost());
            let weight = self.condition_weights[partial.condition];
            let mut failed_fields = FieldSet::EMPTY;
            for test in partial.open_tests() {
                if !test.values.contains(point[test.field]) {
                    failed_fields.insert(test.field);
                }
            }

            if failed_fields.contains(partial.charged_to) {
                // The peak lies elsewhere in that field, so it did not count this term.
                continue;
            }
            let at_fault = if !failed_fields.is_empty() {
                failed_fields
            } else if last_condition_met == Some(partial.condition) {
                // The point meets a second term of one condition, and the peaks counted both.
                partial.open_fields
            } else {
                last_condition_met = Some(partial.condition);
                guess.weight += weight;
                continue;
            };
            for test in partial.term.tests() {
                if at_fault.contains(test.field) {
                    guess.overcount[test.field] += weight;
                }
            }
        }
        guess
    }

    /// Moves to the front the conditions that hold some point within `slack` of the peaks' sum,
    /// and counts them. `conditions` are those that hold part of `region`, as `take` left them.
    pub(super) fn keep_promising(
        &self,
        region: &Region,
        conditions: &mut [ConditionId],
        slack: u64,
    ) -> usize {
        let mut terms_by_condition = self.partial_terms.chunk_by(|a, b| a.condition == b.condition);
        partition(conditions, |&condition| {
            let terms = terms_by_condition.next().expect("each of the conditions has a term");
            debug_assert_eq!(terms[0].condition, condition, "the conditions were reordered");
            terms.iter().any(|partial| self.shortfall(partial, region) < slack)
        })
    }

    /// How far, at the least, every point of `partial` falls short of the peaks' sum.
    fn shortfall(&self, partial: &PartialTerm<'_>, region: &Region) -> u64 {
        self.budget.spend(2 * partial.term.cost());
        let mut shortfall = 0;
        for Test { field, values } in partial.open_tests() {
            if let Some(hull) = values.hull(&region[*field]) {
                let weights = &self.field_weights[*field];
                shortfall += weights.peak().weight - weights.highest_in(&hull);
            }
        }
        shortfall
    }

    /// Where to cut `region`, which some term must hold part of, so that the bound tightens most.
    ///
    /// The field is the one with the most overcount, or failing that with the highest peak. The
    /// edge is one that many terms share, such as that of a home network, or else the median.
    pub(super) fn choose_cut(&self, region: &Region, guess: &Guess) -> (Field, Cut) {
        let priority = |field| (guess.overcount[field], self.field_weights[field].peak().weight);
        let fields = Field::ALL.iter().copied();
        let field = fields.max_by_key(|&field| priority(field)).expect("there are fields");

        let mut cuts = Vec::new();
        for partial in &self.partial_terms {
            if partial.open_fields.contains(field) {
                let values = partial.term.values(field).expect("an open field is tested");
                cuts.push(values.cut(&region[field]));
            }
        }
        debug_assert!(!cuts.is_empty(), "only open fields have an overcount or a peak");
        self.budget.spend((self.partial_terms.len() + cuts.len()) as u64);

        cuts.sort_unstable();
        let commonest = cuts.chunk_by(|a, b| a == b).max_by_key(|same| same.len());
        if let Some(same) = commonest
            && same.len() > 1
            && same.len() > cuts.len() / SHARED_CUT_ONE_IN
        {
            return (field, same[0]);
        }
        (field, cuts[cuts.len() / 2])
    }
}
