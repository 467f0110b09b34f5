//! What a rule set costs in entries and key bits.

use std::cmp::Reverse;

use matchline_rules::{Field, RuleId, RuleSet};
use matchline_tcam::{Layout, Plan, RangeEncoding};
use serde::Serialize;

use super::Fit;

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
    pub(super) fn new(rules: &RuleSet, plan: &Plan, ranges: RangeEncoding) -> Self {
        let (count, entries) = (rules.len(), plan.entries());
        let expansion = entries as f64 / count.max(1) as f64;
        let (key_bits, skipped) = (plan.layout().bits(), rules.skipped());
        let shared = count - plan.groups().count();
        Self { count, entries, key_bits, shared, skipped, ranges, expansion }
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

/// The layout of the search key. Its first bit is the IP family.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Key {
    bits: u32,
    fields: Vec<KeyField>,
}

impl Key {
    pub(super) fn new(layout: &Layout) -> Self {
        let fields = layout.slots().iter().map(|slot| KeyField {
            field: slot.field(),
            offset: slot.cells().start,
            bits: slot.cells().end - slot.cells().start,
            presence_bit: slot.presence().is_some(),
        });
        Self { bits: layout.bits(), fields: fields.collect() }
    }

    /// The width of the key.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The fields that the rules test, in the key's order.
    pub fn fields(&self) -> &[KeyField] {
        &self.fields
    }
}

/// One field of a [`Key`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct KeyField {
    field: Field,
    offset: u32,
    bits: u32,
    presence_bit: bool,
}

impl KeyField {
    /// The field.
    pub fn field(&self) -> Field {
        self.field
    }

    /// Where its value starts in the key.
    pub fn offset(&self) -> u32 {
        self.offset
    }

    /// The width of its value.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// Whether one more bit, before the value, says if the packet has the field.
    pub fn presence_bit(&self) -> bool {
        self.presence_bit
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
    pub(super) fn costliest(rules: &RuleSet, plan: &Plan) -> Vec<Self> {
        let groups = plan.groups().filter_map(|group| group.split_first());
        let mut costs: Vec<_> = groups
            .map(|(&rule, others)| (Reverse(plan.entries_of(rule)), rule, others.len()))
            .filter(|(entries, ..)| entries.0 > 0)
            .collect();
        costs.sort_unstable();
        let cost = |(Reverse(entries), rule, shared_with): (_, RuleId, _)| Self {
            rule,
            name: rules.label(rule).into(),
            entries,
            shared_with,
        };
        costs.into_iter().take(COSTLIEST).map(cost).collect()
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
