//! The result of inspecting a rule set.

use matchline_rules::RuleId;
use matchline_sim::DeviceReport;
use serde::Serialize;

use super::cost::{EncodingCost, RuleCost, Totals};
use super::extremes::{Deepest, MostHits};
use super::fit::Fit;
use super::key::Key;
use super::shadowed::Shadowed;
use super::worst_case::WorstCase;

/// What an [`Inspector`](super::Inspector) found. It serialises as `matchline inspect --json`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Inspection {
    pub(super) schema: u32,
    pub(super) rules: Totals,
    pub(super) key: Key,
    pub(super) costliest: Vec<RuleCost>,
    pub(super) encodings: Vec<EncodingCost>,
    pub(super) fit: Option<Fit>,
    pub(super) budget: u64,
    pub(super) deepest: Deepest,
    pub(super) most_hits: MostHits,
    pub(super) worst_case: Option<WorstCase>,
    pub(super) device: Option<DeviceReport>,
    pub(super) shadowed: Vec<Shadowed>,
    pub(super) undecided: Vec<RuleId>,
}

impl Inspection {
    /// The numbers of rules and entries.
    pub fn rules(&self) -> &Totals {
        &self.rules
    }

    /// The layout of the search key.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// The ten rules with the most entries, costliest first.
    pub fn costliest(&self) -> &[RuleCost] {
        &self.costliest
    }

    /// The set's size under `prefix`, `gray`, `dirpe:2`, `dirpe:4` and the chosen encoding.
    pub fn encodings(&self) -> &[EncodingCost] {
        &self.encodings
    }

    /// How the set fits, if a capacity or a block size was given.
    pub fn fit(&self) -> Option<&Fit> {
        self.fit.as_ref()
    }

    /// Whether the set fits the capacity. Without one, any set does.
    pub fn fits(&self) -> bool {
        self.fit().is_none_or(Fit::fits)
    }

    /// The steps that each search was allowed.
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// Whether the budget was enough: no rule is undecided, and both upper bounds are reached.
    pub fn is_exact(&self) -> bool {
        self.undecided.is_empty()
            && self.deepest.matches() == self.deepest.upper_bound()
            && self.most_hits.hits() == self.most_hits.upper_bound()
    }

    /// The header that matches the most rules.
    pub fn deepest(&self) -> &Deepest {
        &self.deepest
    }

    /// The header that fires the most match lines.
    pub fn most_hits(&self) -> &MostHits {
        &self.most_hits
    }

    /// The limits of the device's timing, if there is a [`device`](Self::device).
    pub fn worst_case(&self) -> Option<&WorstCase> {
        self.worst_case.as_ref()
    }

    /// The device that would hold the set, unless the largest encoder is too small for it.
    pub fn device(&self) -> Option<&DeviceReport> {
        self.device.as_ref()
    }

    /// The rules that are proved never to be a first match, lowest number first.
    pub fn shadowed(&self) -> &[Shadowed] {
        &self.shadowed
    }

    /// The rules that may or may not be shadowed, because the budget ran out.
    pub fn undecided(&self) -> &[RuleId] {
        &self.undecided
    }
}
