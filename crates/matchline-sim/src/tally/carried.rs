//! The counts that rules keep when the rule set is replaced.

use std::hash::Hash;

use foldhash::HashMap;
use matchline_rules::{Rule, RuleId, RuleSet};

use super::counters::Counts;

/// What a rule has from earlier versions of the rules.
#[derive(Clone, Copy, Debug)]
pub(super) struct Carried {
    pub(super) counts: Counts,
    /// The version from which the rule has been the same and has had the same number.
    pub(super) since: u64,
}

impl Carried {
    /// For a rule that is new in `version`.
    pub(super) fn nothing(version: u64) -> Self {
        Self { counts: Counts::default(), since: version }
    }

    pub(super) fn plus(self, more: Counts) -> Self {
        let Counts { packets, first } = self.counts;
        Self {
            counts: Counts { packets: packets + more.packets, first: first + more.first },
            ..self
        }
    }
}

/// What each of the `new` rules, of `version`, takes over from the `old` with their `totals`.
///
/// A rule that did not change keeps its counts, wherever it has moved. Copies of one rule pair up
/// in order.
pub(super) fn carry_over(
    old: &RuleSet,
    totals: &[Carried],
    new: &RuleSet,
    version: u64,
) -> Vec<Carried> {
    fn identity(rule: &Rule) -> impl Eq + Hash {
        (rule.condition(), rule.name(), rule.action(), rule.sid())
    }
    // Each list is in reverse, so that popping gives the first copy.
    let mut unclaimed = HashMap::<_, Vec<RuleId>>::default();
    for (id, rule) in old.iter().rev() {
        unclaimed.entry(identity(rule)).or_default().push(id);
    }
    let carried =
        new.iter().map(|(id, rule)| match unclaimed.get_mut(&identity(rule)).and_then(Vec::pop) {
            Some(old_id) if old_id == id => totals[old_id.index()],
            Some(old_id) => Carried { since: version, ..totals[old_id.index()] },
            None => Carried::nothing(version),
        });
    carried.collect()
}
