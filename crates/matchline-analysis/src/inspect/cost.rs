//! What a rule set costs in entries and key bits.

use std::cmp::Reverse;

use matchline_rules::{RuleId, RuleSet};
use matchline_tcam::{Plan, RangeEncoding};
use serde::Serialize;

use super::fit::Fit;

/// How many of the costliest rules are listed.
const COSTLIEST: usize = 10;

/// The size of a rule set.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Totals {
    count: usize,
    entries: u128,
    key_bits: u32,
    shared: usize,
    skipped: usize,
    ranges: RangeEncoding,
    expansion: f64,
}

impl Totals {
    pub(super) fn new(rules: &RuleSet, plan: &Plan<'_>, ranges: RangeEncoding) -> Self {
        let count = rules.len();
        let entries = plan.entries();
        Self {
            count,
            entries,
            key_bits: plan.layout().bits(),
            // Each group has one rule that owns its entries.
            shared: count - plan.groups().count(),
            skipped: rules.skipped(),
            ranges,
            expansion: entries as f64 / count.max(1) as f64,
        }
    }

    /// How many rules there are.
    pub fn count(&self) -> usize {
        self.count
    }

    /// How many entries they take.
    pub fn entries(&self) -> u128 {
        self.entries
    }

    /// The width of each entry.
    pub fn key_bits(&self) -> u32 {
        self.key_bits
    }

    /// How many rules use an earlier rule's entries.
    pub fn shared(&self) -> usize {
        self.shared
    }

    /// How many rules could not be read, and stand in the set as rules that never match.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// The encoding of ranges.
    pub fn ranges(&self) -> RangeEncoding {
        self.ranges
    }

    /// Entries per rule.
    pub fn expansion(&self) -> f64 {
        self.expansion
    }
}

/// The entries of one rule.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct RuleCost {
    rule: RuleId,
    name: String,
    entries: u128,
    shared_with: usize,
}

impl RuleCost {
    /// The rules with the most entries, and of equals the earliest.
    pub(super) fn costliest(rules: &RuleSet, plan: &Plan<'_>) -> Vec<Self> {
        // The first rule of a group owns the entries, and the others share them.
        let entries_of = |group: &[RuleId]| plan.entries_of(group[0]);
        let mut groups: Vec<_> = plan.groups().filter(|group| entries_of(group) > 0).collect();
        groups.sort_by_cached_key(|group| (Reverse(entries_of(group)), group[0]));
        groups.truncate(COSTLIEST);

        let cost = |group: &[RuleId]| Self {
            rule: group[0],
            name: rules.label(group[0]).into_owned(),
            entries: entries_of(group),
            shared_with: group.len() - 1,
        };
        groups.into_iter().map(cost).collect()
    }

    /// The rule.
    pub fn rule(&self) -> RuleId {
        self.rule
    }

    /// Its [label](RuleSet::label).
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many entries it takes.
    pub fn entries(&self) -> u128 {
        self.entries
    }

    /// How many later rules share those entries.
    pub fn shared_with(&self) -> usize {
        self.shared_with
    }
}

/// What the whole set takes under one encoding of ranges.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct EncodingCost {
    pub(super) ranges: RangeEncoding,
    pub(super) chosen: bool,
    pub(super) entries: u128,
    pub(super) key_bits: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) fit: Option<Fit>,
}

impl EncodingCost {
    /// The encoding.
    pub fn ranges(&self) -> RangeEncoding {
        self.ranges
    }

    /// Whether this is the encoding that the rest of the inspection assumes.
    pub fn is_chosen(&self) -> bool {
        self.chosen
    }

    /// How many entries the set takes.
    pub fn entries(&self) -> u128 {
        self.entries
    }

    /// The width of the key.
    pub fn key_bits(&self) -> u32 {
        self.key_bits
    }

    /// How those fit, if a capacity or a block size was given.
    pub fn fit(&self) -> Option<&Fit> {
        self.fit.as_ref()
    }
}
