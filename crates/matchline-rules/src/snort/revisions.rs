//! Rules that share a `gid` and a `sid`, of which an engine loads one, and rules that are disabled.

use std::cmp::Ordering;

use foldhash::HashMap;
use smallvec::{SmallVec, smallvec};

use super::engine::{Engine, NAME_THE_ENGINE};
use crate::collector::Collector;
use crate::diagnostic::Location;
use crate::fault::Fault;
use crate::rule::RuleId;

/// What an engine knows a rule by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Identity {
    pub(super) gid: u64,
    pub(super) sid: u64,
}

/// One rule with some identity.
pub(super) struct Revision {
    pub(super) rule: RuleId,
    pub(super) rev: u64,
    pub(super) location: Location,
}

/// What a stub of Snort 3 says of another rule.
pub(super) struct State {
    pub(super) action: String,
    pub(super) is_disabled: bool,
}

#[derive(Default)]
pub(super) struct Revisions {
    /// The rules in force. There are several only where no engine is known to choose among them,
    /// and all then have one `rev`.
    in_force: HashMap<Identity, SmallVec<[Revision; 1]>>,
    states: HashMap<Identity, State>,
}

impl Revisions {
    /// Adds the rule that is written as `at`. If it clashes with an earlier one, this disables the
    /// one that `engine` would not load, and returns a warning.
    pub(super) fn add<'a>(
        &mut self,
        identity: Identity,
        new: Revision,
        at: &'a str,
        engine: Engine,
        collector: &mut Collector,
    ) -> Option<Fault<'a>> {
        let in_force = self.in_force.entry(identity).or_default();
        let Some(old) = in_force.first() else {
            in_force.push(new);
            return None;
        };
        let clash = format!(
            "rule {} has the sid {} of rule {}, at {}",
            new.rule, identity.sid, old.rule, old.location
        );
        let (new_wins, reason) = match new.rev.cmp(&old.rev) {
            Ordering::Greater => (true, "the higher `rev` counts"),
            Ordering::Less => (false, "the higher `rev` counts"),
            Ordering::Equal if engine == Engine::Suricata => (false, "Suricata loads the first"),
            Ordering::Equal if engine.is_snort() => (true, "Snort loads the last"),
            Ordering::Equal => {
                in_force.push(new);
                let message = format!(
                    "{clash}; both match here, but Suricata loads the first, Snort the last"
                );
                return Some(Fault::new(at, message).help(NAME_THE_ENGINE));
            }
        };
        let losers =
            if new_wins { std::mem::replace(in_force, smallvec![new]) } else { smallvec![new] };
        for loser in &losers {
            collector.rule_mut(loser.rule).disable();
        }
        let message = format!("{clash}; {reason}, so rule {} never matches", losers[0].rule);
        Some(Fault::new(at, message).help("delete one of them, or give it a `sid` of its own"))
    }

    pub(super) fn set_state(&mut self, identity: Identity, state: State) {
        self.states.insert(identity, state);
    }

    /// Applies the stubs, which may stand before or after their rules. A stub with no rule is
    /// for one that is built into Snort.
    pub(super) fn apply_states(&self, collector: &mut Collector) {
        for (identity, state) in &self.states {
            for revision in self.in_force.get(identity).into_iter().flatten() {
                let rule = collector.rule_mut(revision.rule);
                *rule = rule.clone().with_action(state.action.as_str());
                if state.is_disabled {
                    rule.disable();
                }
            }
        }
    }
}
