//! Rules in tables.

use matchline_rules::{Rule, RuleId, RuleSet};

use super::page::{Cell, Table};

/// The most rules in any table.
pub(super) const MOST_RULES: usize = 100;

/// The headings over [`cells`].
pub(super) const HEADINGS: [&str; 3] = ["Rule", "Name", "Action"];

/// A rule's number, name and action. A number that `rules` lacks stands alone.
pub(super) fn cells(rules: &RuleSet, id: RuleId) -> [Cell; 3] {
    let name = rules.get(id).map(|_| rules.label(id)).unwrap_or_default();
    let action = rules.get(id).and_then(Rule::action).unwrap_or_default();
    [Cell::number(id), Cell::text(name), Cell::label(action)]
}

/// The first of `total` rules.
pub(super) fn table(rules: &RuleSet, ids: impl IntoIterator<Item = RuleId>, total: usize) -> Table {
    Table::new(&HEADINGS, ids.into_iter().take(MOST_RULES).map(|id| cells(rules, id)), total)
}
