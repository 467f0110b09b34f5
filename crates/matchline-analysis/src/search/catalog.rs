//! The distinct conditions of a list of rules.
//!
//! Thousands of intrusion-detection rules may have the same condition, so the searches look at
//! each condition once:
//!
//! ```text
//! rule   condition      id            id   occurrences
//! 1      dst_port 80    0             0    2
//! 2      dst_port 22    1             1    1
//! 3      dst_port 80    0
//! ```

use std::ops::{Index, IndexMut};

use foldhash::HashMap;
use matchline_rules::{RuleSet, Term};
use smallvec::SmallVec;

use super::term::{PreparedTerm, SharedValues};

/// A condition's number in a [`Catalog`]. A lower one first appears earlier in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ConditionId(usize);

impl ConditionId {
    /// The number, from 0.
    pub(super) fn get(self) -> usize {
        self.0
    }
}

/// One `T` for each condition of a [`Catalog`].
#[derive(Debug)]
pub(crate) struct PerCondition<T>(Vec<T>);

impl<T> PerCondition<T> {
    /// Adds the item of a new condition, and numbers that condition.
    fn push(&mut self, item: T) -> ConditionId {
        self.0.push(item);
        ConditionId(self.0.len() - 1)
    }
}

impl<T> Index<ConditionId> for PerCondition<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: ConditionId) -> &T {
        &self.0[id.0]
    }
}

impl<T> IndexMut<ConditionId> for PerCondition<T> {
    #[inline]
    fn index_mut(&mut self, id: ConditionId) -> &mut T {
        &mut self.0[id.0]
    }
}

/// The distinct conditions of a list, numbered in order of first appearance.
#[derive(Debug)]
pub(crate) struct Catalog {
    terms: PerCondition<SmallVec<[PreparedTerm; 1]>>,
    /// The list as it was given, with its repeats.
    list: Vec<ConditionId>,
}

impl Catalog {
    pub(crate) fn of_rules(rules: &RuleSet) -> Self {
        Self::new(rules.iter().map(|(_, rule)| rule.condition().terms()))
    }

    /// The catalog of a list of conditions, each given as its terms.
    pub(crate) fn new<'a>(conditions: impl IntoIterator<Item = &'a [Term]>) -> Self {
        let mut catalog = Self { terms: PerCondition(Vec::new()), list: Vec::new() };
        let mut shared_values = SharedValues::default();
        let mut known: HashMap<&[Term], ConditionId> = HashMap::default();
        for terms in conditions {
            let id = known.entry(terms).or_insert_with(|| {
                let prepared = terms.iter().map(|term| PreparedTerm::new(term, &mut shared_values));
                catalog.terms.push(prepared.collect())
            });
            catalog.list.push(*id);
        }
        catalog
    }

    /// The distinct conditions, earliest first.
    pub(super) fn ids(&self) -> impl Iterator<Item = ConditionId> + use<> {
        (0..self.terms.0.len()).map(ConditionId)
    }

    /// The condition of each item of the list.
    pub(crate) fn list(&self) -> &[ConditionId] {
        &self.list
    }

    /// The terms of a condition. A header meets it by meeting any of them.
    #[inline]
    pub(super) fn terms(&self, id: ConditionId) -> &[PreparedTerm] {
        &self.terms[id]
    }

    /// A table that has `value` for every condition.
    pub(crate) fn table_of<T: Clone>(&self, value: T) -> PerCondition<T> {
        PerCondition(vec![value; self.terms.0.len()])
    }

    /// How often each condition is in the list.
    pub(super) fn occurrences(&self) -> PerCondition<u64> {
        let mut occurrences = self.table_of(0);
        for &id in &self.list {
            occurrences[id] += 1;
        }
        occurrences
    }
}

#[cfg(test)]
mod tests {
    use matchline_rules::{Field, ValueSet};

    use super::*;

    #[test]
    fn the_worked_example_holds() {
        let terms =
            [80, 22, 80].map(|port| [Term::new(None).with(Field::DstPort, ValueSet::single(port))]);
        let catalog = Catalog::new(terms.iter().map(|terms| terms.as_slice()));
        assert_eq!(catalog.list(), [0, 1, 0].map(ConditionId));
        assert_eq!(catalog.occurrences().0, [2, 1]);
    }
}
