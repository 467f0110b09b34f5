//! Totals what packets matched.

use std::collections::BTreeMap;

use foldhash::HashMap;
use matchline_capture::Skip;
use matchline_rules::{Rule, RuleId};

use crate::summary::{Histogram, Row, RuleHits};
use crate::{Batch, Classifier};

#[derive(Debug)]
pub(super) struct MatchTally {
    classifier: Classifier,
    /// Whether a limit on matches makes rules that share entries match different packets.
    limited: bool,
    /// By rule. Unless `limited`, the owner of shared entries counts packets for all its sharers.
    counters: Vec<Counter>,
    /// By rule, the counts from earlier versions of the rules; empty if there were none.
    carried: Vec<(u64, u64)>,
    pub(super) matches: Histogram,
    pub(super) hits: Histogram,
    pub(super) skipped: BTreeMap<Skip, u64>,
    most_hits: Option<usize>,
    /// For each address of a batch, whether it is its packet's first.
    starts: Vec<bool>,
    /// For each address of a batch, and its end, how many rules matched before it.
    running: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Counter {
    packets: u64,
    first: u64,
    sharers: u32,
}

impl MatchTally {
    pub(super) fn new(classifier: Classifier, match_limit: usize) -> Self {
        let sharers =
            classifier.rules().iter().map(|(id, _)| classifier.tcam().sharers(id).len() as u32);
        Self {
            counters: sharers.map(|sharers| Counter { packets: 0, first: 0, sharers }).collect(),
            classifier,
            limited: match_limit != usize::MAX,
            carried: Vec::new(),
            matches: Histogram::default(),
            hits: Histogram::default(),
            skipped: BTreeMap::new(),
            most_hits: None,
            starts: Vec::new(),
            running: Vec::new(),
        }
    }

    /// Counts the packets of `batch`. Returns the one that fired more lines than any before it.
    pub(super) fn count(&mut self, batch: &Batch) -> Option<usize> {
        if !self.limited {
            self.count_entries(batch);
        }
        let (tcam, mut deepest, mut end) = (self.classifier.tcam(), None, 0);
        for (index, (packet, fired)) in
            batch.packets.iter().zip(batch.results.hits.iter()).enumerate()
        {
            if let Err(reason) = packet.header() {
                *self.skipped.entry(reason).or_default() += 1;
                continue;
            }
            let matches = if self.limited {
                let rules = batch.results.rules_of(index);
                rules.iter().for_each(|rule| self.counters[rule.index()].packets += 1);
                rules.len() as u32
            } else {
                end += fired.len();
                self.running[end].wrapping_sub(self.running[end - fired.len()])
            };
            self.matches.record(matches.into());
            self.hits.record(fired.len() as u64);
            if let Some(&top) = fired.first() {
                self.counters[tcam.owner(top).index()].first += 1;
            }
            if Some(fired.len()) > self.most_hits {
                (self.most_hits, deepest) = (Some(fired.len()), Some(index));
            }
        }
        deepest
    }

    /// Counts each fired entry for its owner. One loop over the whole batch avoids a mispredicted
    /// branch at the end of each packet.
    fn count_entries(&mut self, batch: &Batch) {
        let (tcam, addresses) = (self.classifier.tcam(), batch.results.hits.addresses());
        self.starts.clear();
        self.starts.resize(addresses.len() + 1, false);
        let mut start = 0;
        for fired in batch.results.hits.iter() {
            self.starts[start] = true;
            start += fired.len();
        }

        let (counters, mut previous, mut total) = (&mut self.counters[..], None, 0_u32);
        self.running.clear();
        self.running.push(0);
        self.running.extend(addresses.iter().zip(&self.starts).map(|(&address, &starts)| {
            let owner = tcam.owner(address);
            // The entries of one rule are neighbours, so a rule that fires twice does so in a row.
            let new = starts | (previous.replace(owner) != Some(owner));
            let counter = &mut counters[owner.index()];
            counter.packets += u64::from(new);
            total = total.wrapping_add(u32::from(new) * counter.sharers);
            total
        }));
    }

    /// The packets and first matches of every rule.
    fn totals(&self) -> Vec<(u64, u64)> {
        let mut totals = self.carried.clone();
        totals.resize(self.counters.len(), (0, 0));
        for ((id, _), counter) in self.classifier.rules().iter().zip(&self.counters) {
            let rules = if self.limited { &[id] } else { self.classifier.tcam().sharers(id) };
            rules.iter().for_each(|rule| totals[rule.index()].0 += counter.packets);
            totals[id.index()].1 += counter.first;
        }
        totals
    }

    pub(super) fn rule_hits(&self) -> RuleHits {
        let rows = self.classifier.rules().iter().zip(self.totals());
        let rows = rows.map(|((rule, _), (packets, first))| Row { rule, packets, first });
        let rules = self.classifier.tcam().rules().clone();
        RuleHits::new(rules, rows.filter(|row| row.packets > 0).collect())
    }

    pub(super) fn verdicts(&self, unmatched: u64) -> BTreeMap<String, u64> {
        let rules = self.classifier.rules();
        let firsts =
            rules.iter().zip(&self.counters).map(|((id, _), counter)| (Some(id), counter.first));
        let mut verdicts = BTreeMap::<&str, u64>::new();
        for (first, packets) in firsts.chain([(None::<RuleId>, unmatched)]).filter(|it| it.1 > 0) {
            if let Some(verdict) = rules.verdict(first) {
                *verdicts.entry(verdict).or_default() += packets;
            }
        }
        verdicts.into_iter().map(|(verdict, packets)| (verdict.to_owned(), packets)).collect()
    }

    /// Takes over the counts of the rules that are unchanged, wherever they have moved.
    pub(super) fn carry_over(&mut self, earlier: &Self) {
        fn identity(rule: &Rule) -> impl Eq + std::hash::Hash {
            (rule.condition(), rule.name(), rule.action(), rule.sid())
        }
        let mut counts = HashMap::<_, Vec<(u64, u64)>>::default();
        for ((_, rule), total) in earlier.classifier.rules().iter().zip(earlier.totals()).rev() {
            counts.entry(identity(rule)).or_default().push(total);
        }
        let carried = |rule| counts.get_mut(&identity(rule)).and_then(Vec::pop).unwrap_or_default();
        self.carried = self.classifier.rules().iter().map(|(_, rule)| rule).map(carried).collect();
    }
}
