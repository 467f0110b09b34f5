//! Which rules share their entries.

use foldhash::{HashMap, HashMapExt};
use matchline_rules::{RuleId, RuleSet};

/// The groups of rules with identical conditions. A group's first rule is its *owner*.
#[derive(Clone, Debug)]
pub(crate) struct Sharing {
    /// For each rule, the owner of its group.
    owners: Vec<RuleId>,
    /// For each rule, where the group that it owns starts in `members`; and then their end.
    starts: Vec<u32>,
    /// All rules, group after group.
    members: Vec<RuleId>,
}

impl Sharing {
    pub(crate) fn new(rules: &RuleSet, share: bool) -> Self {
        let mut first_with = HashMap::with_capacity(if share { rules.len() } else { 0 });
        let mut owners = Vec::with_capacity(rules.len());
        for (id, rule) in rules.iter() {
            owners.push(if share { *first_with.entry(rule.condition()).or_insert(id) } else { id });
        }
        let mut members: Vec<RuleId> = rules.iter().map(|(id, _)| id).collect();
        members.sort_by_key(|rule| owners[rule.index()]);

        let mut group_sizes = vec![0; rules.len()];
        for owner in &owners {
            group_sizes[owner.index()] += 1;
        }
        let mut starts = Vec::with_capacity(rules.len() + 1);
        let mut start = 0;
        for size in group_sizes {
            starts.push(start);
            start += size;
        }
        starts.push(start);
        Self { owners, starts, members }
    }

    pub(crate) fn owner_of(&self, rule: RuleId) -> RuleId {
        self.owners[rule.index()]
    }

    /// The rules whose entries `owner` holds, in rising order; none if it is not an owner.
    #[inline]
    pub(crate) fn owned_by(&self, owner: RuleId) -> &[RuleId] {
        let start = self.starts[owner.index()] as usize;
        let end = self.starts[owner.index() + 1] as usize;
        &self.members[start..end]
    }

    /// The groups, in the order of their owners.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &[RuleId]> {
        self.members.chunk_by(|&a, &b| self.owner_of(a) == self.owner_of(b))
    }
}
