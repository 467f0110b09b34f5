//! Totals what packets matched. It knows nothing of time.

mod carried;
mod counters;
mod skipped;

use std::collections::BTreeMap;

use self::carried::{Carried, carry_over};
use self::counters::{Counts, RuleCounters};
use self::skipped::Skipped;
use crate::batch::Batch;
use crate::classifier::Classifier;
use crate::matches::Listing;
use crate::place::Place;
use crate::setup::Setup;
use crate::summary::{Distribution, Histogram, PacketCounts, RuleCount, RuleHits, add_counts};

/// The half of a [`Simulator`](crate::Simulator) that counts matches. Devices that have the same
/// limit on matches can share one.
#[derive(Debug)]
pub struct MatchTally {
    /// The rules that each packet must have listed to be counted.
    listing: Listing,
    packets: u64,
    matches_per_packet: Histogram,
    hits_per_packet: Histogram,
    skipped: Skipped,
    place: Place,
    /// A packet with this many hits would have the most so far.
    next_deepest_hits: usize,
    current: Version,
    /// By the index of each current rule. It is empty until the rules have been replaced.
    carried: Vec<Carried>,
    earlier_verdicts: BTreeMap<String, u64>,
}

/// The counts that hold for one version of the rules.
#[derive(Debug)]
struct Version {
    classifier: Classifier,
    counters: RuleCounters,
    /// The packets that were classified and matched no rule.
    unmatched: u64,
    /// Those of them that the rules' language permits all the same.
    implicitly_permitted: u64,
}

impl MatchTally {
    /// A tally of no packets.
    pub fn new(classifier: Classifier, setup: &Setup) -> Self {
        let listing = setup.listing_for_totals();
        Self {
            listing,
            packets: 0,
            matches_per_packet: Histogram::default(),
            hits_per_packet: Histogram::default(),
            skipped: Skipped::default(),
            place: Place::default(),
            next_deepest_hits: 0,
            current: Version::new(classifier, listing),
            carried: Vec::new(),
            earlier_verdicts: BTreeMap::new(),
        }
    }

    /// The rules that are being counted.
    pub fn classifier(&self) -> &Classifier {
        &self.current.classifier
    }

    /// How many packets have been counted.
    pub(crate) fn packets(&self) -> u64 {
        self.packets
    }

    /// Counts the packets of a batch that was classified with this tally's rules. If any fired
    /// more lines than every packet before, gives the index of the first that fired the most.
    pub fn count(&mut self, batch: &mut Batch) -> Option<usize> {
        debug_assert!(batch.is_classified() && batch.classifier().is_clone_of(self.classifier()));
        if self.listing != Listing::None {
            batch.relist(self.listing);
        }
        self.packets += batch.len() as u64;
        self.place.enter(batch);
        self.current.count_implicit_permits(batch);
        let unmatched_before = self.hits_per_packet.zeros();
        let deepest_packet = self.count_each_packet(batch);
        self.current.unmatched += self.hits_per_packet.zeros() - unmatched_before;
        deepest_packet
    }

    #[inline(never)]
    fn count_each_packet(&mut self, batch: &Batch) -> Option<usize> {
        let Version { classifier, counters, .. } = &mut self.current;
        let mut counted = counters.count_matches(classifier.tcam(), batch.results());
        let mut next_deepest_hits = self.next_deepest_hits;
        let mut deepest_packet = None;
        for (index, hits) in batch.hits().counts().enumerate() {
            // A packet that fired a line has a header, so most packets need not be looked at.
            let mut matches = 0;
            if hits > 0 {
                matches = counted.count_next_packet(hits);
            } else if let Err(reason) = batch.packets()[index].header() {
                self.skipped.add(reason, &self.place, index);
                continue;
            }
            self.matches_per_packet.record(matches.into());
            self.hits_per_packet.record(hits as u64);
            if hits >= next_deepest_hits {
                std::hint::cold_path();
                next_deepest_hits = hits + 1;
                deepest_packet = Some(index);
            }
        }
        self.next_deepest_hits = next_deepest_hits;
        deepest_packet
    }

    /// Goes on with other rules. Totals run on, and a rule that did not change keeps its counts.
    pub(crate) fn change_rules(&mut self, classifier: Classifier) {
        let (verdicts, totals) = self.verdicts_and_rule_totals();
        let old_rules = self.classifier().rules();
        self.carried = carry_over(old_rules, &totals, classifier.rules(), classifier.version());
        self.earlier_verdicts = verdicts;
        self.current = Version::new(classifier, self.listing);
    }

    /// What was amiss with the packets.
    pub fn warnings(&self) -> Vec<String> {
        self.skipped.warnings().collect()
    }

    /// What became of the packets, as far as matching decides it.
    pub(crate) fn packet_counts(&self) -> PacketCounts {
        let skipped_by_reason = self.skipped.by_reason();
        let skipped = skipped_by_reason.values().sum();
        let unmatched = self.hits_per_packet.zeros();
        PacketCounts {
            read: self.packets,
            matched: self.packets - skipped - unmatched,
            unmatched,
            skipped,
            skipped_by_reason,
            ..PacketCounts::default()
        }
    }

    pub(crate) fn matches_per_packet(&self) -> Distribution {
        self.matches_per_packet.distribution(|matches| matches as f64)
    }

    pub(crate) fn hits_per_packet(&self) -> Distribution {
        self.hits_per_packet.distribution(|hits| hits as f64)
    }

    /// How many packets got each verdict, and how often each rule matched. It takes time in
    /// proportion to the entries.
    pub(crate) fn verdicts_and_rule_hits(&self) -> (BTreeMap<String, u64>, RuleHits) {
        let (verdicts, totals) = self.verdicts_and_rule_totals();
        let rules = self.classifier().tcam().rules();
        let counts = rules.iter().zip(totals).map(|((rule, _), total)| {
            let Carried { counts: Counts { packets, first }, since } = total;
            RuleCount { rule, packets, first, since }
        });
        let matched = counts.filter(|count| count.packets > 0);
        (verdicts, RuleHits::new(rules.clone(), matched.collect()))
    }

    /// Over all versions: the verdicts, and the totals of the current rules by index.
    fn verdicts_and_rule_totals(&self) -> (BTreeMap<String, u64>, Vec<Carried>) {
        let counts = self.current.counters.counts(self.classifier().tcam());
        let mut verdicts = self.current.verdicts(&counts);
        add_counts(&mut verdicts, &self.earlier_verdicts);

        let nothing = Carried::nothing(self.classifier().version());
        let total =
            |(index, counts)| self.carried.get(index).copied().unwrap_or(nothing).plus(counts);
        (verdicts, counts.into_iter().enumerate().map(total).collect())
    }
}

impl Version {
    fn new(classifier: Classifier, listing: Listing) -> Self {
        let counters = RuleCounters::new(classifier.tcam(), listing != Listing::None);
        Self { classifier, counters, unmatched: 0, implicitly_permitted: 0 }
    }

    fn count_implicit_permits(&mut self, batch: &Batch) {
        let permits = self.classifier.rules().implicit_permits();
        if permits.terms().is_empty() {
            return;
        }
        for (packet, hits) in batch.packets().iter().zip(batch.hits().counts()) {
            if hits == 0 && packet.header().is_ok_and(|header| permits.matches(header)) {
                self.implicitly_permitted += 1;
            }
        }
    }

    /// How many packets got each verdict, given the `counts` of each rule.
    fn verdicts(&self, counts: &[Counts]) -> BTreeMap<String, u64> {
        let rules = self.classifier.rules();
        let mut verdicts = BTreeMap::<&str, u64>::new();
        let mut add = |verdict, packets| {
            if let (Some(verdict), 1..) = (verdict, packets) {
                *verdicts.entry(verdict).or_default() += packets;
            }
        };
        for ((rule, _), counts) in rules.iter().zip(counts) {
            add(rules.verdict(Some(rule)), counts.first);
        }
        add(Some("permit"), self.implicitly_permitted);
        add(rules.verdict(None), self.unmatched - self.implicitly_permitted);
        verdicts.into_iter().map(|(verdict, packets)| (verdict.to_owned(), packets)).collect()
    }
}
