//! How often each rule matched.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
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
    Counted(Arc<RuleSet>, Vec<Row>),
    Named(Vec<RuleHit<'static>>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub(crate) rule: RuleId,
    pub(crate) packets: u64,
    pub(crate) first: u64,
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
}

impl RuleHits {
    pub(crate) fn new(rules: Arc<RuleSet>, rows: Vec<Row>) -> Self {
        Self(Repr::Counted(rules, rows))
    }

    /// How many rules matched.
    pub fn len(&self) -> usize {
        match &self.0 {
            Repr::Counted(_, rows) => rows.len(),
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
            Repr::Counted(_, rows) => (Reverse(rows[at].packets), at),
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
            Repr::Counted(rules, rows) => {
                let Row { rule, packets, first } = rows[at];
                RuleHit { rule, name: rules.label(rule), sid: rules[rule].sid(), packets, first }
            }
            Repr::Named(hits) => RuleHit { name: Cow::Borrowed(&hits[at].name), ..hits[at] },
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        if self.is_empty() {
            return self.clone_from(other);
        }
        let mut sums = BTreeMap::<_, (u64, u64)>::new();
        for hit in self.iter().chain(other.iter()) {
            let sum = sums.entry((hit.rule, hit.name, hit.sid)).or_default();
            *sum = (sum.0 + hit.packets, sum.1 + hit.first);
        }
        let hits = sums.into_iter().map(|((rule, name, sid), (packets, first))| RuleHit {
            rule,
            name: Cow::Owned(name.into_owned()),
            sid,
            packets,
            first,
        });
        self.0 = Repr::Named(hits.collect());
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
