//! Rules that can never be a first match.

use matchline_rules::{RuleId, RuleSet};
use serde::Serialize;

use super::budget::Budget;
use super::cover::{Cover, CoverSearch};
use super::pattern::Catalog;

/// The steps that each rule gets at first, and the factor by which each further round raises them.
/// Rounds keep one hard rule from using up the budget of the easy ones after it.
const FIRST_ALLOWANCE: u64 = 1 << 14;
const GROWTH: u64 = 8;

/// A rule that can never be a first match.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Shadowed {
    rule: RuleId,
    by: Vec<RuleId>,
    actions_differ: bool,
}

impl Shadowed {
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

#[derive(Clone, Debug)]
enum Finding {
    Undecided,
    Reachable,
    Covered(Cover),
}

/// The shadowed rules and the undecided ones. `catalog` is that of `rules`.
pub(in crate::inspect) fn shadowed(
    rules: &RuleSet,
    catalog: &Catalog,
    steps: u64,
) -> (Vec<Shadowed>, Vec<RuleId>) {
    let findings = findings(catalog, steps);
    let (mut shadowed, mut undecided) = (Vec::new(), Vec::new());
    let mut first_rules = Vec::new();
    for ((id, rule), &place) in rules.iter().zip(&catalog.places) {
        let twin = first_rules.get(place).copied();
        if twin.is_none() {
            first_rules.push(id);
        }
        let by = match (&findings[place], twin) {
            (Finding::Covered(cover), _) if cover.is_empty() => Vec::new(),
            (_, Some(twin)) => vec![twin],
            (Finding::Covered(cover), None) => cover.iter().map(|&at| first_rules[at]).collect(),
            (Finding::Reachable, None) => continue,
            (Finding::Undecided, None) => {
                undecided.push(id);
                continue;
            }
        };
        let actions_differ = by.iter().any(|&other| rules[other].action() != rule.action());
        shadowed.push(Shadowed { rule: id, by, actions_differ });
    }
    (shadowed, undecided)
}

fn findings(catalog: &Catalog, mut steps: u64) -> Vec<Finding> {
    let search = CoverSearch::new(catalog);
    let mut findings = vec![Finding::Undecided; catalog.conditions.len()];
    let mut open: Vec<usize> = (0..findings.len()).collect();
    let mut allowance = FIRST_ALLOWANCE;
    loop {
        open.retain(|&place| {
            let granted = allowance.min(steps);
            let budget = Budget::new(granted);
            let finding = &mut findings[place];
            if let Finding::Undecided = finding
                && let Ok(cover) = search.find(place, &budget)
            {
                *finding = cover.map_or(Finding::Reachable, Finding::Covered);
            }
            let is_open = match finding {
                Finding::Undecided => true,
                Finding::Reachable => false,
                Finding::Covered(cover) => search.trim(place, cover, &budget).is_err(),
            };
            steps -= granted - budget.left();
            is_open
        });
        if open.is_empty() || steps == 0 {
            return findings;
        }
        allowance = allowance.saturating_mul(GROWTH);
    }
}
