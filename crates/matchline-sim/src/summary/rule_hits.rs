//! How often each rule matched.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::fmt;
use std::sync::Arc;

use matchline_rules::{RuleId, RuleSet};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The rules that matched, in order of their numbers. It serialises as a list of [`RuleHit`]s.
#[derive(Clone)]
pub struct RuleHits(Repr);

#[derive(Clone)]
enum Repr {
    /// Names are looked up when asked for: spelling out 100,000 takes as long as a short replay.
    Counted(Arc<RuleSet>, Vec<RuleCount>),
    Named(Vec<RuleHit<'static>>),
}

/// A [`RuleHit`] without the rule's name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RuleCount {
    pub(crate) rule: RuleId,
    pub(crate) packets: u64,
    pub(crate) first: u64,
    pub(crate) since: u64,
}

/// How often one rule matched.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RuleHit<'a> {
    /// The rule's number.
    pub rule: RuleId,
    /// Its name, or its condition if it has none.
    pub name: Cow<'a, str>,
    /// Its `sid`, if it is an intrusion-detection rule.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sid: Option<u64>,
    /// The packets that matched it.
    pub packets: u64,
    /// The packets whose first match it was.
    pub first: u64,
    /// The version of the rules from which it has been the same and has had this number, if the
    /// rules have been replaced and that is not the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub since_version: Option<u64>,
}

impl RuleHit<'_> {
    /// What two counts must share to be added. A list of counts is in this order.
    fn identity(&self) -> (RuleId, &str, Option<u64>) {
        (self.rule, &self.name, self.sid)
    }

    fn into_owned(self) -> RuleHit<'static> {
        RuleHit { name: Cow::Owned(self.name.into_owned()), ..self }
    }
}

impl RuleHits {
    pub(crate) fn new(rules: Arc<RuleSet>, counts: Vec<RuleCount>) -> Self {
        Self(Repr::Counted(rules, counts))
    }

    /// How many rules matched.
    pub fn len(&self) -> usize {
        match &self.0 {
            Repr::Counted(_, counts) => counts.len(),
            Repr::Named(hits) => hits.len(),
        }
    }

    /// Whether none did.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The rules that matched, in order of their numbers.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = RuleHit<'_>> {
        (0..self.len()).map(|at| self.get(at))
    }

    /// The `count` rules that matched the most packets, busiest first.
    pub fn busiest(&self, count: usize) -> Vec<RuleHit<'_>> {
        let rank = |&at: &usize| match &self.0 {
            Repr::Counted(_, counts) => (Reverse(counts[at].packets), at),
            Repr::Named(hits) => (Reverse(hits[at].packets), at),
        };
        let mut order: Vec<usize> = (0..self.len()).collect();
        if count < order.len() {
            order.select_nth_unstable_by_key(count, rank);
            order.truncate(count);
        }
        order.sort_unstable_by_key(rank);
        order.into_iter().map(|at| self.get(at)).collect()
    }

    fn get(&self, at: usize) -> RuleHit<'_> {
        match &self.0 {
            Repr::Counted(rules, counts) => {
                let RuleCount { rule, packets, first, since } = counts[at];
                RuleHit {
                    rule,
                    name: rules.label(rule),
                    sid: rules[rule].sid(),
                    packets,
                    first,
                    since_version: (since > 1).then_some(since),
                }
            }
            Repr::Named(hits) => RuleHit { name: Cow::Borrowed(&hits[at].name), ..hits[at] },
        }
    }

    /// The count of the rule with this number, if it matched.
    pub(super) fn find(&self, rule: RuleId) -> Option<RuleHit<'_>> {
        let found = match &self.0 {
            Repr::Counted(_, counts) => counts.binary_search_by_key(&rule, |count| count.rule),
            Repr::Named(hits) => hits.binary_search_by_key(&rule, |hit| hit.rule),
        };
        found.ok().map(|at| self.get(at))
    }

    /// Adds in place, since thousands of short lists may be added to one long one.
    pub(super) fn merge(&mut self, other: &Self) {
        if self.is_empty() {
            return self.clone_from(other);
        }
        let mut totals = match &mut self.0 {
            Repr::Named(hits) => std::mem::take(hits),
            Repr::Counted(..) => self.iter().map(RuleHit::into_owned).collect(),
        };
        let mut newcomers = Vec::new();
        for hit in other.iter() {
            let RuleHit { rule: _, name: _, sid: _, packets, first, since_version } = hit;
            match totals.binary_search_by(|total| total.identity().cmp(&hit.identity())) {
                Ok(at) => {
                    let total = &mut totals[at];
                    total.packets += packets;
                    total.first += first;
                    total.since_version = total.since_version.max(since_version);
                }
                Err(_) => newcomers.push(hit.into_owned()),
            }
        }
        if !newcomers.is_empty() {
            totals.append(&mut newcomers);
            totals.sort_by(|left, right| left.identity().cmp(&right.identity()));
        }
        self.0 = Repr::Named(totals);
    }
}

impl PartialEq for RuleHits {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl fmt::Debug for RuleHits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl Serialize for RuleHits {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for RuleHits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(|hits| Self(Repr::Named(hits)))
    }
}
