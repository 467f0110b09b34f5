//! What a page can say of rules from a summary alone, which names only those that matched.

use std::collections::{BTreeMap, BTreeSet};

use matchline_rules::RuleId;
use matchline_sim::Summary;

use crate::html::page::{Body, Card};
use crate::html::rules::MOST_RULES;
use crate::html::table::{Cell, Table};
use crate::html::text::{listed, whole};

/// So many of the longest numbers fit in a cell without being clipped.
const NUMBERS_IN_ROW: usize = 10;

/// The numbers of the rules that matched nothing.
pub(super) fn unused(summary: &Summary) -> Card {
    let used: BTreeSet<u64> = summary.rule_hits.iter().map(|hit| hit.rule.get().into()).collect();
    let count = summary.rules.count;
    let total = count.saturating_sub(used.len() as u64);
    let caption = format!("{} of {} matched none of these packets.", whole(total), whole(count));
    if total == 0 {
        return Card::new("Unused rules", caption, Body::Empty("Every rule matched a packet."));
    }
    let unused = (1..=count).filter(|number| !used.contains(number));
    let numbers: Vec<u64> = unused.take(MOST_RULES).collect();
    let mut rows = Vec::new();
    for row in numbers.chunks(NUMBERS_IN_ROW) {
        rows.push(vec![Cell::text(listed(row, row.len(), row.len()))]);
    }
    if total > numbers.len() as u64 {
        rows.push(vec![Cell::text(format!("and {} more", whole(total - numbers.len() as u64)))]);
    }
    Card::new("Unused rules", caption, Body::Table(Table::new(&["Their numbers"], rows)))
}

/// The first of `total` rules that a packet matched.
pub(super) fn matches(summary: &Summary, ids: impl Iterator<Item = RuleId>, total: usize) -> Table {
    let names: BTreeMap<_, _> = summary.rule_hits.iter().map(|hit| (hit.rule, hit.name)).collect();
    let rows = ids.take(MOST_RULES).map(|id| {
        let name = names.get(&id).map_or("", |name| name);
        vec![Cell::number(id), Cell::text(name)]
    });
    Table::new(&["Rule", "Name"], rows.collect()).first_of(total)
}
