//! Rules in tables.

use matchline_rules::{RuleId, RuleSet};

use super::table::{Cell, Table};

/// The most rules in any table.
pub(super) const MOST_RULES: usize = 100;

/// The headings over [`cells`].
pub(super) const HEADINGS: [&str; 3] = ["Rule", "Name", "Action"];

/// A rule's number, name and action. A number that `rules` lacks stands alone.
pub(super) fn cells(rules: &RuleSet, id: RuleId) -> Vec<Cell> {
    let (name, action) = match rules.get(id) {
        Some(rule) => (rules.label(id), rule.action().unwrap_or("")),
        None => ("".into(), ""),
    };
    vec![Cell::number(id), Cell::text(name), Cell::label(action)]
}

/// The first of `total` rules.
pub(super) fn table(rules: &RuleSet, ids: impl IntoIterator<Item = RuleId>, total: usize) -> Table {
    let rows = ids.into_iter().take(MOST_RULES).map(|id| cells(rules, id));
    Table::new(&HEADINGS, rows.collect()).first_of(total)
}
