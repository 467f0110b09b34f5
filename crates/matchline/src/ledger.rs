//! Takes classified batches in input order, times them, and keeps the totals.

mod latency;
mod matching;

use std::sync::Arc;

use self::latency::LatencyTally;
use self::matching::MatchTally;
use crate::summary::{Example, FIRST_PACKETS, PacketCounts, RulesReport, RunReport};
use crate::{Arrivals, Batch, Classifier, Device, DeviceSettings, Error, Summary};

/// How many addresses and rules an [`Example`] keeps.
const EXAMPLE_LENGTH: usize = 256;

/// The part of a run that must see packets in order: the timing model, and the totals.
#[derive(Debug)]
pub(crate) struct Ledger {
    settings: DeviceSettings,
    arrivals: Arrivals,
    /// The totals under earlier versions of the rules, without their rule counts.
    earlier: Option<Summary>,
    current: Version,
}

/// The totals under one version of the rules.
#[derive(Debug)]
struct Version {
    classifier: Classifier,
    device: Arc<Device>,
    read: u64,
    matching: MatchTally,
    latency: LatencyTally,
    first_packets: Vec<Example>,
    deepest_packet: Option<Example>,
}

impl Ledger {
    pub(crate) fn new(
        classifier: Classifier,
        settings: DeviceSettings,
        arrivals: Arrivals,
    ) -> Result<Self, Error> {
        let device = Arc::new(Device::for_classifier(&settings, &classifier)?);
        let current = Version::new(classifier, device, arrivals)?;
        Ok(Self { settings, arrivals, earlier: None, current })
    }

    /// How batches must be [classified](Batch::classify) for this ledger. A summary needs each
    /// packet's rules only if a limit cuts them short; otherwise it counts by shared entry.
    pub(crate) fn rule_limit(&self, for_records: bool) -> Option<usize> {
        let limit = self.settings.match_limit();
        (for_records || limit != usize::MAX).then_some(limit)
    }

    pub(crate) fn classifier(&self) -> &Classifier {
        &self.current.classifier
    }

    pub(crate) fn packets(&self) -> u64 {
        self.earlier.as_ref().map_or(0, |earlier| earlier.packets.read) + self.current.read
    }

    /// Numbers and times the packets of `batch`, and adds them to the totals.
    pub(crate) fn enter(&mut self, batch: &mut Batch) -> Result<(), Error> {
        if batch.classifier.version() != self.current.classifier.version() {
            self.change_rules(batch.classifier.clone())?;
        }
        batch.first_number = self.packets() + 1;
        self.current.enter(batch);
        Ok(())
    }

    /// New rules get a device of their own size, which starts idle. Rules that did not change
    /// keep their counts.
    fn change_rules(&mut self, classifier: Classifier) -> Result<(), Error> {
        let device = match Device::for_classifier(&self.settings, &classifier) {
            Ok(device) => Arc::new(device),
            Err(error) => {
                tracing::warn!(%error, "the new rules are timed with the old device");
                self.current.device.clone()
            }
        };
        let mut next = Version::new(classifier, device, self.arrivals)?;
        next.matching.carry_over(&self.current.matching);
        let mut earlier = self.summary();
        earlier.rule_hits = crate::summary::RuleHits::new(Arc::default(), Vec::new());
        (self.earlier, self.current) = (Some(earlier), next);
        Ok(())
    }

    /// The totals so far. The caller fills in what it knows of the host.
    pub(crate) fn summary(&self) -> Summary {
        let current = self.current.summary(self.arrivals);
        let Some(mut summary) = self.earlier.clone() else { return current };
        summary.merge(&current);
        summary
    }
}

impl Version {
    fn new(classifier: Classifier, device: Arc<Device>, arrivals: Arrivals) -> Result<Self, Error> {
        Ok(Self {
            matching: MatchTally::new(classifier.clone(), device.match_limit()),
            latency: LatencyTally::new(&classifier, device.clone(), arrivals)?,
            classifier,
            device,
            read: 0,
            first_packets: Vec::new(),
            deepest_packet: None,
        })
    }

    fn enter(&mut self, batch: &mut Batch) {
        batch.device = Some(self.device.clone());
        self.latency.time(batch);
        let deepest = self.matching.count(batch);

        for index in 0..batch.len().min(FIRST_PACKETS - self.first_packets.len()) {
            self.first_packets.push(self.example(batch, index));
        }
        if let Some(index) = deepest {
            self.deepest_packet = Some(self.example(batch, index));
        }
        self.read += batch.len() as u64;
    }

    fn example(&self, batch: &Batch, index: usize) -> Example {
        let header = batch.packets[index].header();
        let fired = batch.results.hits.get(index).unwrap_or_default();
        let (limit, mut matches) = (self.device.match_limit(), Vec::new());
        let tcam = self.classifier.tcam();
        crate::matches::append_rules(tcam, fired, limit, &mut Default::default(), &mut matches);
        Example {
            pcap_cnt: self.read + index as u64 + 1,
            header: header.ok().copied(),
            skipped: header.err(),
            hits: fired.len() as u64,
            match_count: matches.len() as u64,
            addresses: fired.iter().copied().take(limit.min(EXAMPLE_LENGTH)).collect(),
            matches: matches.into_iter().take(EXAMPLE_LENGTH).collect(),
            latency_ns: crate::Record::new(batch, index).latency_ns(),
        }
    }

    fn summary(&self, arrivals: Arrivals) -> Summary {
        let (matching, latency) = (&self.matching, &self.latency);
        let hits_per_packet = matching.hits.distribution(|hits| hits as f64);
        let classified = hits_per_packet.count();
        let unmatched =
            hits_per_packet.histogram.first().filter(|it| it.0 == 0.0).map_or(0, |it| it.1);
        let (rule_hits, verdicts) = matching.results(unmatched);
        let latency_ns = latency.latency_ns();
        let timeline = latency.timeline();
        let deepest_queue = timeline.periods.iter().map(|period| period.queue).max();
        Summary {
            schema: 1,
            rules: RulesReport::of(&self.classifier),
            packets: PacketCounts {
                read: self.read,
                matched: classified - unmatched,
                unmatched,
                skipped: self.read - classified,
                dropped: classified - latency_ns.count(),
                skipped_by_reason: matching.skipped.clone(),
                steps_back: latency.steps_back(),
            },
            verdicts,
            matches_per_packet: matching.matches.distribution(|matches| matches as f64),
            hits_per_packet,
            energy_per_packet_pj: latency.energy_per_packet_pj(latency_ns.count()),
            max_queue_depth: deepest_queue.unwrap_or(classified.min(1)),
            latency_ns,
            arrivals,
            device: self.device.report(),
            rule_hits,
            first_packets: self.first_packets.clone(),
            deepest_packet: self.deepest_packet.clone(),
            timeline,
            warnings: Vec::new(),
            run: RunReport {
                seconds: 0.0,
                threads: 0,
                isa: self.classifier.tcam().isa(),
                cancelled: false,
                refused: 0,
                live: None,
            },
        }
    }
}
