//! Totals what packets matched.

use std::collections::BTreeMap;

use foldhash::HashMap;
use matchline_capture::Skip;
use matchline_rules::Rule;
use matchline_tcam::Hits;

use crate::summary::{Histogram, Row, RuleHits};
use crate::{Batch, Classifier};

#[derive(Debug)]
pub(super) struct MatchTally {
    classifier: Classifier,
    /// Whether a limit on matches makes rules that share entries match different packets.
    limited: bool,
    /// Whether a rule may fire two lines, or an entry has more sharers than its counter can say.
    general: bool,
    /// By address, the low bytes of the counts. They are small so that they stay in the cache.
    entries: Vec<EntryCounter>,
    /// By rule, the rest. Unless `limited`, an owner counts packets for all of its sharers.
    rules: Vec<Counts>,
    /// By rule, the counts from earlier versions of the rules; empty if there were none.
    carried: Vec<Counts>,
    pub(super) matches: Histogram,
    pub(super) hits: Histogram,
    pub(super) skipped: BTreeMap<Skip, u64>,
    /// The packets that match no rule, but meet the rules' implicit permits.
    implicitly_permitted: u64,
    /// A packet with this many hits would be the deepest so far.
    deeper: usize,
    /// How many rules have matched in a batch by the end of each packet, at the place where its
    /// addresses end. The first is 0.
    running: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct EntryCounter {
    packets: u8,
    first: u8,
    /// The rules that the entry stands for; the highest value means that many or more.
    sharers: u16,
}

#[derive(Clone, Copy, Debug, Default)]
struct Counts {
    packets: u64,
    first: u64,
}

/// What the rest of a count gains when its low byte overflows.
const CARRY: u64 = 1 << u8::BITS;

/// Adds to the low byte of a count, and says whether it overflowed.
#[inline(always)]
fn add(low: &mut u8, amount: bool) -> bool {
    let carried;
    (*low, carried) = low.overflowing_add(amount.into());
    if carried {
        std::hint::cold_path();
    }
    carried
}

impl MatchTally {
    pub(super) fn new(classifier: Classifier, match_limit: usize) -> Self {
        let tcam = classifier.tcam();
        let sharers = tcam.owners().iter().map(|&owner| tcam.sharers(owner).len());
        let sharers = sharers.map(|sharers| sharers.try_into().unwrap_or(u16::MAX));
        Self {
            limited: match_limit != usize::MAX,
            general: tcam.may_fire_twice()
                || tcam.rules().iter().any(|(id, _)| tcam.sharers(id).len() > u16::MAX.into()),
            entries: sharers
                .map(|sharers| EntryCounter { packets: 0, first: 0, sharers })
                .collect(),
            rules: vec![Counts::default(); classifier.rules().len()],
            classifier,
            carried: Vec::new(),
            matches: Histogram::default(),
            hits: Histogram::default(),
            skipped: BTreeMap::new(),
            implicitly_permitted: 0,
            deeper: 0,
            running: vec![0],
        }
    }

    /// Counts the packets of `batch`. Returns the one that fired more lines than any before it.
    #[inline(never)]
    pub(super) fn count(&mut self, batch: &Batch) -> Option<usize> {
        let hits = &batch.results.hits;
        match (self.limited, self.general) {
            (true, _) => self.count_listed_rules(batch),
            (false, true) => self.count_entries::<true>(hits),
            (false, false) => self.count_entries::<false>(hits),
        }
        self.count_implicit_permits(batch);
        let (addresses, entries, running) =
            (hits.addresses(), &mut self.entries[..], &self.running[..]);
        let (mut deepest, mut deeper, mut start, mut before) = (None, self.deeper, 0, 0);
        for (index, fired) in hits.counts().enumerate() {
            if fired > 0 {
                let top = addresses[start];
                if add(&mut entries[top.index()].first, true) {
                    self.rules[self.classifier.tcam().owner(top).index()].first += CARRY;
                }
            } else if let Err(reason) = batch.packets[index].header() {
                *self.skipped.entry(reason).or_default() += 1;
                continue;
            }
            start += fired;
            self.matches.record(running[start].wrapping_sub(before).into());
            self.hits.record(fired as u64);
            before = running[start];
            if fired >= deeper {
                std::hint::cold_path();
                (deeper, deepest) = (fired + 1, Some(index));
            }
        }
        self.deeper = deeper;
        deepest
    }

    /// Counts each fired entry. One loop over the whole batch avoids a mispredicted branch at the
    /// end of each packet.
    #[inline(never)]
    fn count_entries<const GENERAL: bool>(&mut self, hits: &Hits) {
        let (tcam, addresses) = (self.classifier.tcam(), hits.addresses());
        self.running.resize(self.running.len().max(addresses.len() + 1), 0);
        let running = &mut self.running[1..];
        if GENERAL {
            // Until it is filled in, `running` marks the first address of each packet.
            running[..addresses.len()].fill(0);
            hits.counts().filter(|&fired| fired > 0).fold(0, |start, fired| {
                running[start] = 1;
                start + fired
            });
        }
        let (entries, mut previous, mut total) = (&mut self.entries[..], None, 0_u32);
        for (address, running) in addresses.iter().zip(running) {
            let (entry, address) = (&mut entries[address.index()], *address);
            let (mut new, mut sharers) = (true, u32::from(entry.sharers));
            if GENERAL {
                // A rule's entries are neighbours, so one that fires twice does so in a row.
                let owner = tcam.owner(address);
                new = (*running == 1) | (previous.replace(owner) != Some(owner));
                if entry.sharers == u16::MAX {
                    sharers = tcam.sharers(owner).len() as u32;
                }
            }
            if add(&mut entry.packets, new) {
                self.rules[tcam.owner(address).index()].packets += CARRY;
            }
            total = total.wrapping_add(u32::from(new) * sharers);
            *running = total;
        }
    }

    fn count_implicit_permits(&mut self, batch: &Batch) {
        let permits = self.classifier.rules().implicit_permits();
        if permits.terms().is_empty() {
            return;
        }
        for (packet, fired) in batch.packets.iter().zip(batch.results.hits.counts()) {
            if fired == 0 && packet.header().is_ok_and(|header| permits.matches(header)) {
                self.implicitly_permitted += 1;
            }
        }
    }

    fn count_listed_rules(&mut self, batch: &Batch) {
        self.running.truncate(1);
        let mut total = 0_u32;
        for (index, fired) in batch.results.hits.counts().enumerate() {
            let rules = batch.results.rules_of(index);
            rules.iter().for_each(|rule| self.rules[rule.index()].packets += 1);
            total = total.wrapping_add(rules.len() as u32);
            self.running.extend(std::iter::repeat_n(total, fired));
        }
    }

    /// The counts of every rule under this version of the rules.
    fn counts(&self) -> Vec<Counts> {
        let (tcam, mut counts) = (self.classifier.tcam(), self.rules.clone());
        for (entry, owner) in self.entries.iter().zip(tcam.owners()) {
            counts[owner.index()].packets += u64::from(entry.packets);
            counts[owner.index()].first += u64::from(entry.first);
        }
        for (owner, _) in tcam.rules().iter().filter(|_| !self.limited) {
            let packets = counts[owner.index()].packets;
            tcam.sharers(owner).iter().for_each(|rule| counts[rule.index()].packets = packets);
        }
        counts
    }

    /// Adds the counts from earlier versions.
    fn with_carried(&self, mut counts: Vec<Counts>) -> Vec<Counts> {
        for (counts, earlier) in counts.iter_mut().zip(&self.carried) {
            *counts = Counts {
                packets: counts.packets + earlier.packets,
                first: counts.first + earlier.first,
            };
        }
        counts
    }

    /// How often each rule matched, and how many packets got each verdict.
    pub(super) fn results(&self, unmatched: u64) -> (RuleHits, BTreeMap<String, u64>) {
        let (rules, counts) = (self.classifier.tcam().rules(), self.counts());
        let firsts = rules.iter().zip(&counts).map(|((id, _), counts)| (Some(id), counts.first));
        let mut verdicts = BTreeMap::<&str, u64>::new();
        if self.implicitly_permitted > 0 {
            verdicts.insert("permit", self.implicitly_permitted);
        }
        let by_default = unmatched - self.implicitly_permitted;
        for (first, packets) in firsts.chain([(None, by_default)]).filter(|it| it.1 > 0) {
            if let Some(verdict) = rules.verdict(first) {
                *verdicts.entry(verdict).or_default() += packets;
            }
        }
        let rows = rules.iter().zip(self.with_carried(counts));
        let rows = rows.map(|((rule, _), Counts { packets, first })| Row { rule, packets, first });
        let rule_hits = RuleHits::new(rules.clone(), rows.filter(|row| row.packets > 0).collect());
        (rule_hits, verdicts.into_iter().map(|(verdict, n)| (verdict.to_owned(), n)).collect())
    }

    /// Takes over the counts of the rules that are unchanged, wherever they have moved.
    pub(super) fn carry_over(&mut self, earlier: &Self) {
        fn identity(rule: &Rule) -> impl Eq + std::hash::Hash {
            (rule.condition(), rule.name(), rule.action(), rule.sid())
        }
        let mut counts = HashMap::<_, Vec<Counts>>::default();
        for ((_, rule), total) in
            earlier.classifier.rules().iter().zip(earlier.with_carried(earlier.counts())).rev()
        {
            counts.entry(identity(rule)).or_default().push(total);
        }
        let carried = |rule| counts.get_mut(&identity(rule)).and_then(Vec::pop).unwrap_or_default();
        self.carried = self.classifier.rules().iter().map(|(_, rule)| rule).map(carried).collect();
    }
}
