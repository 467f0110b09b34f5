//! Totals what packets matched. It knows nothing of time.
//!
//! A packet that the table of outcomes answered adds one to its outcome ([`outcomes`]). One that was
//! searched for adds one to each of its entries ([`counters`]).

mod carried;
mod counters;
mod outcomes;
mod skipped;

use std::collections::BTreeMap;

use matchline_tcam::Tcam;

use self::carried::{Carried, carry_over};
use self::counters::{Counts, RuleCounters};
use self::outcomes::OutcomeCounters;
use self::skipped::Skipped;
use crate::batch::Batch;
use crate::classifier::Classifier;
use crate::place::Place;
use crate::setup::Setup;
use crate::summary::{
    Distribution, Histogram, PacketCounts, RuleCount, RuleHits, RulesReport, add_counts,
};

/// The half of a [`Simulator`](crate::Simulator) that counts matches. Devices that have the same
/// limit on matches can share one.
#[derive(Debug)]
pub struct MatchTally {
    match_limit: Option<usize>,
    packets: u64,
    skipped: Skipped,
    place: Place,
    /// The most lines that a packet has fired, if any has had a header.
    most_hits: Option<usize>,
    /// All the packets but those of `by_outcome`.
    per_packet: PerPacket,
    by_outcome: Option<OutcomeCounters>,
    current: Version,
    /// By the index of each current rule. It is empty until the rules have been replaced.
    carried: Vec<Carried>,
    earlier_verdicts: BTreeMap<String, u64>,
}

/// How many rules and how many lines packets matched.
#[derive(Clone, Debug, Default)]
struct PerPacket {
    matches: Histogram,
    hits: Histogram,
}

/// The counts that hold for one version of the rules.
#[derive(Debug)]
struct Version {
    classifier: Classifier,
    /// All the packets but those of `by_outcome`.
    counters: RuleCounters,
    /// The packets that matched no rule under earlier versions.
    unmatched_before: u64,
    /// The packets that match no rule, and that the rules' language permits all the same.
    implicitly_permitted: u64,
}

/// What a tally has come to, over all versions of the rules.
#[derive(Debug)]
pub(crate) struct MatchTotals {
    pub(crate) rules: RulesReport,
    /// What became of the packets, as far as matching decides it.
    pub(crate) packets: PacketCounts,
    pub(crate) verdicts: BTreeMap<String, u64>,
    pub(crate) matches_per_packet: Distribution,
    pub(crate) hits_per_packet: Distribution,
    pub(crate) rule_hits: RuleHits,
}

impl MatchTally {
    /// A tally of no packets.
    pub fn new(classifier: Classifier, setup: &Setup) -> Self {
        Self {
            match_limit: setup.match_limit(),
            packets: 0,
            skipped: Skipped::default(),
            place: Place::default(),
            most_hits: None,
            per_packet: PerPacket::default(),
            by_outcome: None,
            current: Version::new(classifier, setup.match_limit(), 0),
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
    pub fn count(&mut self, batch: &Batch) -> Option<usize> {
        debug_assert!(batch.is_classified() && batch.classifier().is_clone_of(self.classifier()));
        self.packets += batch.len() as u64;
        self.place.enter(batch);
        self.current.count_implicit_permits(batch);
        self.count_searched(batch);
        self.count_by_outcome(batch);
        self.find_deepest(batch)
    }

    /// Counts the packets that the table of outcomes did not answer.
    #[inline(never)]
    fn count_searched(&mut self, batch: &Batch) {
        let Version { classifier, counters, .. } = &mut self.current;
        let (indices, searched) = batch.outcomes().searched();
        let mut counted = counters.count_matches(classifier.tcam(), searched);
        for (&index, hits) in indices.iter().zip(searched.counts()) {
            let index = index as usize;
            let mut matches = 0;
            if hits > 0 {
                matches = counted.count_next_packet(hits);
            } else if batch.outcomes().packets()[index].hits().is_none()
                && let Err(reason) = batch.header(index)
            {
                self.skipped.add(reason, &self.place, index);
                continue;
            }
            self.per_packet.matches.record(matches.into());
            self.per_packet.hits.record(hits as u64);
        }
    }

    fn count_by_outcome(&mut self, batch: &Batch) {
        let outcomes = batch.outcomes();
        if self.by_outcome.as_ref().is_some_and(|counters| !counters.can_count(outcomes)) {
            self.empty_outcome_counters();
        }
        if let Some(stored) = outcomes.stored() {
            let new_counters = || OutcomeCounters::new(stored.clone());
            self.by_outcome.get_or_insert_with(new_counters).count(outcomes);
        }
    }

    /// Moves the counts by outcome to the rules, and lets go of their table.
    fn empty_outcome_counters(&mut self) {
        let Version { classifier, counters, .. } = &mut self.current;
        if let Some(by_outcome) = self.by_outcome.take() {
            spread(&by_outcome, classifier.tcam(), counters, &mut self.per_packet);
        }
    }

    fn find_deepest(&mut self, batch: &Batch) -> Option<usize> {
        let most_hits = batch.outcomes().most_hits();
        if most_hits <= self.most_hits {
            return None;
        }
        self.most_hits = most_hits;
        batch.outcomes().packets().iter().position(|packet| packet.hits() == most_hits)
    }

    /// Goes on with other rules. Totals run on, and a rule that did not change keeps its counts.
    pub(crate) fn change_rules(&mut self, classifier: Classifier) {
        self.empty_outcome_counters();
        let unmatched = self.per_packet.hits.zeros();
        let (verdicts, totals) = self.verdicts_and_rule_totals(&self.current.counters, unmatched);
        let old_rules = self.classifier().rules();
        self.carried = carry_over(old_rules, &totals, classifier.rules(), classifier.version());
        self.earlier_verdicts = verdicts;
        self.current = Version::new(classifier, self.match_limit, unmatched);
    }

    /// What was amiss with the packets.
    pub fn warnings(&self) -> Vec<String> {
        self.skipped.warnings().collect()
    }

    /// The totals so far. It takes time in proportion to the entries and the stored outcomes.
    pub(crate) fn totals(&self) -> MatchTotals {
        let tcam = self.classifier().tcam();
        let mut counters = self.current.counters.clone();
        let mut per_packet = self.per_packet.clone();
        if let Some(by_outcome) = &self.by_outcome {
            spread(by_outcome, tcam, &mut counters, &mut per_packet);
        }

        let unmatched = per_packet.hits.zeros();
        let (verdicts, totals) = self.verdicts_and_rule_totals(&counters, unmatched);
        let counts = tcam.rules().iter().zip(totals).map(|((rule, _), total)| {
            let Carried { counts: Counts { packets, first }, since } = total;
            RuleCount { rule, packets, first, since }
        });
        let matched = counts.filter(|count| count.packets > 0);
        MatchTotals {
            rules: RulesReport::of(self.classifier()),
            packets: self.packet_counts(unmatched),
            verdicts,
            matches_per_packet: per_packet.matches.distribution(|matches| matches as f64),
            hits_per_packet: per_packet.hits.distribution(|hits| hits as f64),
            rule_hits: RuleHits::new(tcam.rules().clone(), matched.collect()),
        }
    }

    fn packet_counts(&self, unmatched: u64) -> PacketCounts {
        let skipped_by_reason = self.skipped.by_reason();
        let skipped = skipped_by_reason.values().sum();
        PacketCounts {
            read: self.packets,
            matched: self.packets - skipped - unmatched,
            unmatched,
            skipped,
            skipped_by_reason,
            ..PacketCounts::default()
        }
    }

    /// Over all versions: the verdicts, and the totals of the current rules by index. `counters`
    /// have all the packets of the current version, and `unmatched` those of the whole run.
    fn verdicts_and_rule_totals(
        &self,
        counters: &RuleCounters,
        unmatched: u64,
    ) -> (BTreeMap<String, u64>, Vec<Carried>) {
        let counts = counters.counts(self.classifier().tcam());
        let mut verdicts = self.current.verdicts(&counts, unmatched);
        add_counts(&mut verdicts, &self.earlier_verdicts);

        let nothing = Carried::nothing(self.classifier().version());
        let total =
            |(index, counts)| self.carried.get(index).copied().unwrap_or(nothing).plus(counts);
        (verdicts, counts.into_iter().enumerate().map(total).collect())
    }
}

/// Adds the packets that were counted by outcome to the rules and the histograms.
fn spread(
    by_outcome: &OutcomeCounters,
    tcam: &Tcam,
    counters: &mut RuleCounters,
    per_packet: &mut PerPacket,
) {
    by_outcome.for_each(|addresses, packets| {
        let matches = counters.count_alike(tcam, addresses, packets);
        per_packet.matches.record_many(matches as u64, packets);
        per_packet.hits.record_many(addresses.len() as u64, packets);
    });
}

impl Version {
    fn new(classifier: Classifier, match_limit: Option<usize>, unmatched_before: u64) -> Self {
        let counters = RuleCounters::new(classifier.tcam(), match_limit);
        Self { classifier, counters, unmatched_before, implicitly_permitted: 0 }
    }

    fn count_implicit_permits(&mut self, batch: &Batch) {
        let permits = self.classifier.rules().implicit_permits();
        if permits.terms().is_empty() {
            return;
        }
        for (index, outcome) in batch.outcomes().packets().iter().enumerate() {
            if outcome.hits() == Some(0) && batch.header(index).is_ok_and(|it| permits.matches(&it))
            {
                self.implicitly_permitted += 1;
            }
        }
    }

    /// How many packets got each verdict, given the `counts` of each rule, and how many packets of
    /// the whole run were `unmatched`.
    fn verdicts(&self, counts: &[Counts], unmatched: u64) -> BTreeMap<String, u64> {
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
        add(rules.verdict(None), unmatched - self.unmatched_before - self.implicitly_permitted);
        verdicts.into_iter().map(|(verdict, packets)| (verdict.to_owned(), packets)).collect()
    }
}
