//! The part of a run that must see packets in order: the timing model, and the totals.

use matchline_tcam::Hits;

use crate::arrivals::Arrivals;
use crate::batch::Batch;
use crate::classifier::Classifier;
use crate::device::DeviceSettings;
use crate::error::Error;
use crate::matches::RuleLister;
use crate::setup::Setup;
use crate::summary::{Example, FIRST_PACKETS, Outcome, PacketCounts, RunReport, Summary};
use crate::tally::{MatchTally, MatchTotals};
use crate::timer::{Timer, TimerScratch};

/// How many addresses and rules an [`Example`] keeps.
const EXAMPLE_LENGTH: usize = 256;

/// Takes classified batches in input order, times their packets, and keeps the totals of a run.
///
/// The [crate's front page](crate) has an example. The results do not depend on how the packets
/// are cut into batches.
#[derive(Debug)]
pub struct Simulator {
    tally: MatchTally,
    timer: Timer,
    scratch: TimerScratch,
    first_packets: Vec<Example>,
    deepest_packet: Option<Example>,
}

impl Simulator {
    /// A run that has seen no packets, on an idle device that holds the entries of `classifier`.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or the device cannot be built for these rules.
    pub fn new(
        classifier: Classifier,
        device: DeviceSettings,
        arrivals: Arrivals,
    ) -> Result<Self, Error> {
        let timer = Timer::new(&classifier, Setup { device, arrivals })?;
        Ok(Self {
            tally: MatchTally::new(classifier, timer.setup()),
            timer,
            scratch: TimerScratch::default(),
            first_packets: Vec::new(),
            deepest_packet: None,
        })
    }

    /// The rules of the last batch. A summary's rule numbers refer to these.
    pub fn classifier(&self) -> &Classifier {
        self.tally.classifier()
    }

    /// Numbers and times the packets of `batch`, and adds them to the totals.
    ///
    /// To change the rules, commit a batch that was classified with the new ones, under a higher
    /// [version](Classifier::with_version). They get a device of their own size, which starts idle.
    /// Time and the totals run on, and a rule that did not change keeps its counts.
    ///
    /// # Errors
    ///
    /// If the batch has new rules for which the device cannot be built. Nothing has then changed.
    ///
    /// # Panics
    ///
    /// If the batch has not been [classified](Batch::classify).
    pub fn commit(&mut self, batch: &mut Batch) -> Result<(), Error> {
        assert!(batch.is_classified(), "a batch must be classified before it is committed");
        if !batch.classifier().is_clone_of(self.classifier()) {
            self.timer.change_rules(batch.classifier())?;
            self.tally.change_rules(batch.classifier().clone());
        }
        // Its records must show only the matches that this device emits.
        batch.relist(self.timer.setup().listing_for_records());

        let first_number = self.tally.packets() + 1;
        self.timer.time(batch, &mut self.scratch);
        batch.set_timing(first_number, self.timer.device(), &mut self.scratch.latencies);
        let deepest = self.tally.count(batch);

        let wanted = FIRST_PACKETS - self.first_packets.len();
        for index in 0..batch.len().min(wanted) {
            self.first_packets.push(self.example(batch, index, first_number));
        }
        if let Some(index) = deepest {
            self.deepest_packet = Some(self.example(batch, index, first_number));
        }
        Ok(())
    }

    /// The totals so far. It takes time in proportion to the entries, and to the different sets of
    /// them that packets have fired.
    ///
    /// A simulator knows nothing of the host, so of [`Summary::run`] it sets only `isa`.
    pub fn summary(&self) -> Summary {
        let matches = self.tally.totals();
        let outcome = outcome_with(&matches, &self.timer);
        Summary {
            first_packets: self.first_packets.clone(),
            deepest_packet: self.deepest_packet.clone(),
            timeline: self.timer.timeline(),
            warnings: [self.tally.warnings(), self.timer.warnings()].concat(),
            ..Summary::new(
                outcome,
                matches.rule_hits,
                RunReport::new(self.classifier().tcam().isa()),
            )
        }
    }

    fn example(&self, batch: &Batch, index: usize, first_number: u64) -> Example {
        let device = self.timer.device();
        let limit = device.timing().match_limit();
        let header = batch.header(index);
        // An outcome that was found for totals has the addresses of some packet with the same rules.
        let tcam = self.classifier().tcam();
        let mut hits = Hits::new();
        tcam.search(&[header], |header| header.as_ref().ok(), &mut hits);
        let fired = hits.addresses();
        let mut lister = RuleLister::default();
        let matches = lister.top(tcam, fired, limit);
        Example {
            pcap_cnt: first_number + index as u64,
            header: header.ok(),
            skipped: header.err(),
            hits: fired.len() as u64,
            match_count: matches.len() as u64,
            addresses: fired.iter().copied().take(limit.min(EXAMPLE_LENGTH)).collect(),
            matches: matches.iter().copied().take(EXAMPLE_LENGTH).collect(),
            latency_ns: batch.latency_of(index).map(|cycles| device.nanoseconds(cycles)),
        }
    }
}

/// The outcome of each of `timers`, all of which have timed the packets that `tally` has counted.
///
/// A sweep runs the two halves of [`Simulator::commit`] apart, to count once and time many times.
pub fn outcomes<'a>(
    tally: &MatchTally,
    timers: impl IntoIterator<Item = &'a Timer>,
) -> Vec<Outcome> {
    let matches = tally.totals();
    timers.into_iter().map(|timer| outcome_with(&matches, timer)).collect()
}

fn outcome_with(matches: &MatchTotals, timer: &Timer) -> Outcome {
    let counts = matches.packets.clone();
    let classified = counts.matched + counts.unmatched;
    let latency_ns = timer.latency_ns();
    let served = latency_ns.count();
    // A packet with no time is in no period, but it was in the device on its own.
    let deepest_queue = timer.timeline().periods.iter().map(|period| period.queue).max();
    Outcome {
        rules: matches.rules.clone(),
        packets: PacketCounts {
            dropped: classified - served,
            steps_back: timer.steps_back(),
            ..counts
        },
        verdicts: matches.verdicts.clone(),
        matches_per_packet: matches.matches_per_packet.clone(),
        hits_per_packet: matches.hits_per_packet.clone(),
        latency_ns,
        energy_per_packet_pj: timer.energy_pj().map(|total| total / served.max(1) as f64),
        max_queue_depth: deepest_queue.unwrap_or(classified.min(1)),
        arrivals: timer.arrivals(),
        device: timer.device().report(),
    }
}
