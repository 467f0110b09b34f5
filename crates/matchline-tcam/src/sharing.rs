//! Which rules share their entries.

use foldhash::{HashMap, HashMapExt};
use matchline_rules::{RuleId, RuleSet};

/// The groups of rules with identical conditions. A group's first rule is its *owner*.
#[derive(Clone, Debug)]
pub(crate) struct Sharing {
    owners: Vec<RuleId>,
    /// For each rule, where the group that it owns starts in `members`.
    starts: Vec<u32>,
    members: Vec<RuleId>,
}

impl Sharing {
    pub(crate) fn new(rules: &RuleSet, share: bool) -> Self {
        let mut seen = HashMap::with_capacity(if share { rules.len() } else { 0 });
        let owners: Vec<RuleId> = rules
            .iter()
            .map(|(id, rule)| if share { *seen.entry(rule.condition()).or_insert(id) } else { id })
            .collect();
        let mut members: Vec<RuleId> = rules.iter().map(|(id, _)| id).collect();
        members.sort_by_key(|rule| owners[rule.index()]);
        let mut starts = vec![0; rules.len() + 1];
        for owner in &owners {
            starts[owner.index() + 1] += 1;
        }
        for rule in 0..rules.len() {
            starts[rule + 1] += starts[rule];
        }
        Self { owners, starts, members }
    }

    pub(crate) fn owner_of(&self, rule: RuleId) -> RuleId {
        self.owners[rule.index()]
    }

    /// The rules whose entries `owner` holds, in rising order; none if it is not an owner.
    #[inline]
    pub(crate) fn owned_by(&self, owner: RuleId) -> &[RuleId] {
        &self.members[self.starts[owner.index()] as usize..self.starts[owner.index() + 1] as usize]
    }

    /// The groups, in the order of their owners.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &[RuleId]> {
        self.members.chunk_by(|&a, &b| self.owner_of(a) == self.owner_of(b))
    }
}
