//! A term of a condition, in the form that the searches work on.

use std::sync::Arc;

use foldhash::HashMap;
use matchline_rules::{Family, Field, Term, ValueSet};
use smallvec::SmallVec;

use super::parts::Parts;
use super::region::{Point, Region};
use super::values::Values;

/// The sets of values that have been prepared so far.
///
/// Equal sets share one allocation, so that a search can compare them by address.
pub(super) type SharedValues<'a> = HashMap<&'a ValueSet, Arc<Values>>;

/// The values that one field must have.
#[derive(Debug)]
pub(super) struct Test {
    pub(super) field: Field,
    pub(super) values: Arc<Values>,
}

/// A [`Term`] that is ready to be compared with regions.
#[derive(Debug)]
pub(super) struct PreparedTerm {
    family: Option<Family>,
    needs: Parts,
    cost: u64,
    /// Inline up to a five-tuple.
    tests: SmallVec<[Test; 5]>,
}

impl PreparedTerm {
    /// `term` must test the protocol that its other tests imply, as the terms of a condition do.
    pub(super) fn new<'a>(term: &'a Term, shared: &mut SharedValues<'a>) -> Self {
        let mut needs = Parts::NONE;
        let mut cost = 1;
        let mut tests = SmallVec::new();
        for (field, set) in term.tests() {
            let values = shared.entry(set).or_insert_with(|| Arc::new(Values::new(set)));
            needs = needs.union(Parts::of(field));
            cost += values.cost();
            tests.push(Test { field, values: Arc::clone(values) });
        }
        debug_assert!(
            term.get(Field::Proto).is_some()
                || !(needs.includes(Parts::TCP_FLAGS) || needs.includes(Parts::ICMP)),
            "TCP flags and ICMP fields imply a protocol: {term:?}"
        );
        Self { family: term.family(), needs, cost, tests }
    }

    #[inline]
    pub(super) fn is_for(&self, family: Family) -> bool {
        self.family.is_none_or(|own| own == family)
    }

    /// The parts that a header must have to meet the term.
    #[inline]
    pub(super) fn needs(&self) -> Parts {
        self.needs
    }

    /// The steps that one comparison with a region takes.
    #[inline]
    pub(super) fn cost(&self) -> u64 {
        self.cost
    }

    #[inline]
    pub(super) fn tests(&self) -> &[Test] {
        &self.tests
    }

    /// The values that `field` must have, if it is tested.
    #[inline]
    pub(super) fn values(&self, field: Field) -> Option<&Arc<Values>> {
        let test = self.tests.iter().find(|test| test.field == field)?;
        Some(&test.values)
    }

    /// Whether `point` passes every test. The family and the parts are for the caller to check.
    pub(super) fn contains(&self, point: &Point) -> bool {
        self.tests.iter().all(|test| test.values.contains(point[test.field]))
    }

    /// A region that holds all the term's points in `region`, or `None` if there are surely none.
    #[inline]
    pub(super) fn hull(&self, mut region: Region) -> Option<Region> {
        for Test { field, values } in &self.tests {
            region[*field] = values.hull(&region[*field])?;
        }
        Some(region)
    }
}
