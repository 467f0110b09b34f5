//! How two rule sets differ.

use matchline_rules::{RuleId, RuleSet};
use serde::Serialize;

use super::packets::Tally;

/// How two rule sets differ. A rule whose number only shifts is unchanged.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RuleChanges {
    /// How many rules are in none of the lists.
    pub unchanged: u64,
    /// The rules that only the new set has.
    pub added: Vec<RuleChange>,
    /// The rules that only the old set has.
    pub removed: Vec<RuleChange>,
    /// The rules that have another name, condition or action.
    pub changed: Vec<RuleChange>,
    /// The fewest rules that must move to give the new order. They may have changed as well.
    pub moved: Vec<RuleChange>,
}

/// One rule that differs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RuleChange {
    /// Its number in the old set.
    pub old: Option<RuleId>,
    /// Its number in the new set.
    pub new: Option<RuleId>,
    /// Its latest [label](RuleSet::label).
    pub name: String,
    /// Its `sid`, if it is an intrusion-detection rule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sid: Option<u64>,
    /// What differs in it, if it is in both sets.
    pub parts: Vec<RulePart>,
    /// The packets that match it only in the new set.
    pub gained: u64,
    /// The packets that match it only in the old set.
    pub lost: u64,
}

/// A part of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RulePart {
    /// Its name.
    Name,
    /// What a packet must meet.
    Condition,
    /// Its action.
    Action,
}

impl std::fmt::Display for RulePart {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Name => "name",
            Self::Condition => "condition",
            Self::Action => "action",
        })
    }
}

impl RuleChanges {
    pub(super) fn new(old: &RuleSet, new: &RuleSet, tally: &Tally) -> Self {
        let entry = |rules: &RuleSet, id, numbers: (Option<RuleId>, Option<RuleId>)| RuleChange {
            old: numbers.0,
            new: numbers.1,
            name: rules.label(id).into_owned(),
            sid: rules[id].sid(),
            parts: Vec::new(),
            gained: numbers.1.map_or(0, |id| tally.gained[id.index()]),
            lost: numbers.0.map_or(0, |id| tally.lost[id.index()]),
        };
        let mut changes = Self::default();
        let moved = tally.pairing.moved();
        for (id, _) in old.iter().filter(|&(id, _)| tally.pairing.new_of(id).is_none()) {
            changes.removed.push(entry(old, id, (Some(id), None)));
        }
        for (id, rule) in new.iter() {
            let Some(was) = tally.pairing.old_of(id) else {
                changes.added.push(entry(new, id, (None, Some(id))));
                continue;
            };
            let parts = [
                (old[was].name() != rule.name()).then_some(RulePart::Name),
                (old[was].condition() != rule.condition()).then_some(RulePart::Condition),
                (old[was].action() != rule.action()).then_some(RulePart::Action),
            ];
            let parts: Vec<_> = parts.into_iter().flatten().collect();
            let change =
                || RuleChange { parts: parts.clone(), ..entry(new, id, (Some(was), Some(id))) };
            let changed = !parts.is_empty();
            let moved = moved[was.index()];
            if changed {
                changes.changed.push(change());
            }
            if moved {
                changes.moved.push(change());
            }
            changes.unchanged += u64::from(!changed && !moved);
        }
        changes
    }
}
