//! Rules that can never be a first match.

use matchline_rules::{RuleId, RuleSet};
use serde::Serialize;

use crate::search::catalog::Catalog;
use crate::search::shadow::{self, Coverage};

/// A rule that can never be a first match.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Shadowed {
    rule: RuleId,
    by: Vec<RuleId>,
    actions_differ: bool,
}

impl Shadowed {
    fn new(rules: &RuleSet, rule: RuleId, by: Vec<RuleId>) -> Self {
        debug_assert!(by.is_sorted() && by.iter().all(|&other| other < rule));
        let actions_differ = by.iter().any(|&other| rules[other].action() != rules[rule].action());
        Self { rule, by, actions_differ }
    }

    /// The rule.
    pub fn rule(&self) -> RuleId {
        self.rule
    }

    /// Earlier rules that together match every header that it does, lowest number first; none if
    /// it matches no header at all.
    ///
    /// None of them can be left out, unless the budget ran out while that was being checked.
    pub fn by(&self) -> &[RuleId] {
        &self.by
    }

    /// Whether any of those rules has another action than this one.
    pub fn actions_differ(&self) -> bool {
        self.actions_differ
    }
}

/// The rules that are shadowed, and those that may be. Each list has the lowest number first.
#[derive(Debug, Default)]
pub(super) struct Shadowing {
    pub(super) shadowed: Vec<Shadowed>,
    pub(super) undecided: Vec<RuleId>,
}

impl Shadowing {
    /// Searches for at most `budget` steps. `catalog` is that of `rules`.
    ///
    /// Only rules take part. A list's implicit permits and denies come after its last rule, so
    /// they can shadow none.
    pub(super) fn search(rules: &RuleSet, catalog: &Catalog, budget: u64) -> Self {
        debug_assert_eq!(rules.len(), catalog.list().len(), "the catalog is of other rules");
        let coverage = shadow::coverage(catalog, budget);
        let mut shadowing = Self::default();
        // The search knows of conditions. The first rule that has one stands for it.
        let mut first_rules = catalog.table_of(None);
        for ((rule, _), &condition) in rules.iter().zip(catalog.list()) {
            let first_rule = *first_rules[condition].get_or_insert(rule);
            let by = match &coverage[condition] {
                // It matches no header, whether or not it repeats another rule.
                Coverage::Covered(cover) if cover.is_empty() => Vec::new(),
                // A repeat needs no search, so it is never undecided.
                _ if first_rule != rule => vec![first_rule],
                Coverage::Covered(cover) => {
                    let rule_of = |&other| first_rules[other].expect("a cover comes earlier");
                    cover.iter().map(rule_of).collect()
                }
                Coverage::Uncovered => continue,
                Coverage::Undecided => {
                    shadowing.undecided.push(rule);
                    continue;
                }
            };
            shadowing.shadowed.push(Shadowed::new(rules, rule, by));
        }
        shadowing
    }
}
