//! Totals what packets matched.

use std::collections::BTreeMap;

use foldhash::HashMap;
use matchline_capture::Skip;
use matchline_rules::{Rule, RuleId};
use matchline_tcam::Hits;

use crate::summary::{Histogram, Row, RuleHits};
use crate::{Batch, Classifier};

#[derive(Debug)]
pub(super) struct MatchTally {
    classifier: Classifier,
    /// Whether a limit on matches makes rules that share entries match different packets.
    limited: bool,
    may_fire_twice: bool,
    /// By rule. Unless `limited`, the owner of shared entries counts packets for all its sharers.
    counters: Vec<Counter>,
    /// By rule, the counts from earlier versions of the rules; empty if there were none.
    carried: Vec<(u64, u64)>,
    pub(super) matches: Histogram,
    pub(super) hits: Histogram,
    pub(super) skipped: BTreeMap<Skip, u64>,
    /// A packet with this many hits would be the deepest so far.
    deeper: usize,
    /// How many rules have matched in a batch by the end of each packet, at the place where its
    /// addresses end. The first is 0.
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
            may_fire_twice: classifier.tcam().may_fire_twice(),
            classifier,
            limited: match_limit != usize::MAX,
            carried: Vec::new(),
            matches: Histogram::default(),
            hits: Histogram::default(),
            skipped: BTreeMap::new(),
            deeper: 0,
            running: vec![0],
        }
    }

    /// Counts the packets of `batch`. Returns the one that fired more lines than any before it.
    pub(super) fn count(&mut self, batch: &Batch) -> Option<usize> {
        let hits = &batch.results.hits;
        match (self.limited, self.may_fire_twice) {
            (true, _) => self.count_listed_rules(batch),
            (false, true) => self.count_entries::<true>(hits),
            (false, false) => self.count_entries::<false>(hits),
        }
        let (owners, addresses) = (self.classifier.tcam().owners(), hits.addresses());
        let (counters, running) = (&mut self.counters[..], &self.running[..]);
        let (mut deepest, mut deeper, mut start) = (None, self.deeper, 0);
        for (index, fired) in hits.counts().enumerate() {
            if fired > 0 {
                counters[owners[addresses[start].index()].index()].first += 1;
            } else if let Err(reason) = batch.packets[index].header() {
                *self.skipped.entry(reason).or_default() += 1;
                continue;
            }
            self.matches.record(running[start + fired].wrapping_sub(running[start]).into());
            self.hits.record(fired as u64);
            start += fired;
            if fired >= deeper {
                std::hint::cold_path();
                (deeper, deepest) = (fired + 1, Some(index));
            }
        }
        self.deeper = deeper;
        deepest
    }

    /// Counts each fired entry for its owner. One loop over the whole batch avoids a mispredicted
    /// branch at the end of each packet.
    fn count_entries<const TWICE: bool>(&mut self, hits: &Hits) {
        let (owners, addresses) = (self.classifier.tcam().owners(), hits.addresses());
        self.running.resize(self.running.len().max(addresses.len() + 1), 0);
        let running = &mut self.running[1..];
        if TWICE {
            // Until it is filled in, `running` marks the first address of each packet.
            running[..addresses.len()].fill(0);
            hits.counts().filter(|&fired| fired > 0).fold(0, |start, fired| {
                running[start] = 1;
                start + fired
            });
        }
        let (counters, mut previous, mut total) = (&mut self.counters[..], None, 0_u32);
        for (address, running) in addresses.iter().zip(running) {
            let owner = owners[address.index()];
            // The entries of one rule are neighbours, so a rule that fires twice does so in a row.
            let new = !TWICE | (*running == 1) | (previous.replace(owner) != Some(owner));
            let counter = &mut counters[owner.index()];
            counter.packets += u64::from(new);
            total = total.wrapping_add(u32::from(new) * counter.sharers);
            *running = total;
        }
    }

    fn count_listed_rules(&mut self, batch: &Batch) {
        self.running.truncate(1);
        let mut total = 0_u32;
        for (index, fired) in batch.results.hits.counts().enumerate() {
            let rules = batch.results.rules_of(index);
            rules.iter().for_each(|rule| self.counters[rule.index()].packets += 1);
            total = total.wrapping_add(rules.len() as u32);
            self.running.extend(std::iter::repeat_n(total, fired));
        }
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
