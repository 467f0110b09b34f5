//! What a run came to.

mod distribution;
mod outcome;
mod rule_hits;
mod timeline;

use std::collections::BTreeMap;

use matchline_capture::Skip;
use matchline_encoder::{Address, Figure};
use matchline_rules::{Header, RuleId};
use matchline_tcam::{Isa, RangeEncoding};
use serde::{Deserialize, Serialize};

pub use self::distribution::Distribution;
pub(crate) use self::distribution::Histogram;
pub use self::outcome::Outcome;
pub(crate) use self::rule_hits::Row;
pub use self::rule_hits::{RuleHit, RuleHits};
pub(crate) use self::timeline::TimelineRecorder;
pub use self::timeline::{Period, Timeline};
use crate::{Arrivals, Classifier, DeviceReport};

/// How many of a run's first packets a summary shows.
pub(crate) const FIRST_PACKETS: usize = 5;

/// What a run came to. It serialises as `--json` prints it, and can be read back from that.
///
/// Everything but [`run`](Self::run) is the same on any host, with any number of threads.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this layout.
    pub schema: u32,
    /// The rules.
    pub rules: RulesReport,
    /// What became of the packets.
    pub packets: PacketCounts,
    /// How many packets got each verdict.
    pub verdicts: BTreeMap<String, u64>,
    /// The rules that each classified packet matched.
    pub matches_per_packet: Distribution,
    /// The match lines that each classified packet fired.
    pub hits_per_packet: Distribution,
    /// The latency of each packet that was not dropped.
    pub latency_ns: Distribution,
    /// The array's mean energy for a packet that was not dropped.
    pub energy_per_packet_pj: Figure<f64>,
    /// The most packets that were in the device at once.
    pub max_queue_depth: u64,
    /// How packets were spaced.
    pub arrivals: Arrivals,
    /// The modelled device.
    pub device: DeviceReport,
    /// The rules that matched.
    pub rule_hits: RuleHits,
    /// The first few packets.
    pub first_packets: Vec<Example>,
    /// The first of the packets that fired the most lines.
    pub deepest_packet: Option<Example>,
    /// Traffic, drops and queue depth over modelled time.
    pub timeline: Timeline,
    /// What was amiss with the input, such as a capture that is cut short.
    pub warnings: Vec<String>,
    /// What depends on the host.
    pub run: RunReport,
}

/// The rules of a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RulesReport {
    /// How many there are.
    pub count: u64,
    /// The entries that they take.
    pub entries: u64,
    /// The width of the key.
    pub key_bits: u32,
    /// How many use the entries of an earlier rule.
    pub shared: u64,
    /// How many could not be read, and were left out.
    pub skipped: u64,
    /// How ranges became entries.
    pub ranges: RangeEncoding,
    /// Whether any is an intrusion-detection rule, whose match is only a candidate for inspection.
    pub candidates: bool,
    /// The [version](Classifier::version) in force at the end.
    pub version: u64,
}

/// What became of the packets. `read` is always `matched + unmatched + skipped`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PacketCounts {
    /// All packets.
    pub read: u64,
    /// Those that matched a rule.
    pub matched: u64,
    /// Those that were classified and matched none.
    pub unmatched: u64,
    /// Those with no whole IP header.
    pub skipped: u64,
    /// Those of the classified that the modelled device had no room for.
    pub dropped: u64,
    /// Why packets were skipped.
    pub skipped_by_reason: BTreeMap<Skip, u64>,
    /// Those whose timestamp is earlier than the one before.
    pub steps_back: u64,
}

/// One packet of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Example {
    /// Its number, from 1.
    pub pcap_cnt: u64,
    /// Its header, unless it was skipped.
    pub header: Option<Header>,
    /// Why it was skipped.
    pub skipped: Option<Skip>,
    /// How many lines it fired.
    pub hits: u64,
    /// How many rules it matched.
    pub match_count: u64,
    /// The first 256 addresses that the encoder emitted.
    pub addresses: Vec<Address>,
    /// The first 256 rules that it matched.
    pub matches: Vec<RuleId>,
    /// Its latency, unless it was skipped or dropped.
    pub latency_ns: Option<f64>,
}

/// What depends on the host.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunReport {
    /// The wall time since the first packet was asked for.
    pub seconds: f64,
    /// The threads that classified.
    pub threads: usize,
    /// The instruction set of the search.
    pub isa: Isa,
    /// Whether the run was cancelled before its input ended.
    pub cancelled: bool,
    /// The packets that a [`Service`](crate::Service) turned away because its queue was full.
    /// They never reached the modelled device, and are in no other count.
    #[serde(default)]
    pub refused: u64,
    /// The interface, if packets came from one. Its fields are serialised among these.
    #[serde(flatten)]
    pub live: Option<LiveReport>,
}

/// A capture from a network interface.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LiveReport {
    /// The interface's name.
    pub interface: String,
    /// The packets that the kernel dropped because they were not read in time, or `None` where
    /// the system does not say. They are in no other count.
    pub kernel_drops: Option<u64>,
}

impl RulesReport {
    pub(crate) fn of(classifier: &Classifier) -> Self {
        let (rules, tcam) = (classifier.rules(), classifier.tcam());
        Self {
            count: rules.len() as u64,
            entries: tcam.entries() as u64,
            key_bits: tcam.layout().bits(),
            shared: rules.iter().filter(|&(id, _)| tcam.sharers(id).is_empty()).count() as u64,
            skipped: rules.skipped() as u64,
            ranges: tcam.options().range_encoding(),
            candidates: rules.formats().contains(&matchline_rules::Format::Snort),
            version: classifier.version(),
        }
    }
}

impl PacketCounts {
    /// How many packets the modelled device served: those classified and not dropped.
    pub fn served(&self) -> u64 {
        (self.matched + self.unmatched).saturating_sub(self.dropped)
    }

    fn merge(&mut self, other: &Self) {
        self.read += other.read;
        self.matched += other.matched;
        self.unmatched += other.unmatched;
        self.skipped += other.skipped;
        self.dropped += other.dropped;
        self.steps_back += other.steps_back;
        add_counts(&mut self.skipped_by_reason, &other.skipped_by_reason);
    }
}

fn add_counts<K: Clone + Ord>(counts: &mut BTreeMap<K, u64>, more: &BTreeMap<K, u64>) {
    for (key, count) in more {
        *counts.entry(key.clone()).or_default() += count;
    }
}

impl Summary {
    /// Adds the packets of `later`, as if they had followed these and found the device idle.
    ///
    /// The rules and the device become those of `later`. Rule counts are added by number and
    /// name, so if the rules differ, a number may be listed under more than one name.
    pub fn merge(&mut self, later: &Self) {
        let (before, added) = (self.packets.served() as f64, later.packets.served() as f64);
        let energy = self.energy_per_packet_pj.value() * before;
        self.energy_per_packet_pj = later
            .energy_per_packet_pj
            .map(|mean| (energy + mean * added) / (before + added).max(1.0));

        let offset = self.packets.read;
        let renumbered = |it: &Example| Example { pcap_cnt: it.pcap_cnt + offset, ..it.clone() };
        self.first_packets.extend(later.first_packets.iter().map(renumbered));
        self.first_packets.truncate(FIRST_PACKETS);
        let hits = |summary: &Self| summary.deepest_packet.as_ref().map(|packet| packet.hits);
        if hits(later) > hits(self) {
            self.deepest_packet = later.deepest_packet.as_ref().map(renumbered);
        }

        self.packets.merge(&later.packets);
        add_counts(&mut self.verdicts, &later.verdicts);
        self.matches_per_packet.merge(&later.matches_per_packet);
        self.hits_per_packet.merge(&later.hits_per_packet);
        self.latency_ns.merge(&later.latency_ns);
        self.max_queue_depth = self.max_queue_depth.max(later.max_queue_depth);
        self.rule_hits.merge(&later.rule_hits);
        self.timeline.append(&later.timeline);
        self.warnings.extend_from_slice(&later.warnings);
        (self.rules, self.device) = (later.rules.clone(), later.device.clone());
        self.arrivals = later.arrivals;
        self.run.seconds += later.run.seconds;
        self.run.cancelled |= later.run.cancelled;
        self.run.refused += later.run.refused;
        if let Some(live) = &later.run.live {
            let before = self.run.live.as_ref().map_or(Some(0), |it| it.kernel_drops);
            let kernel_drops = before.zip(live.kernel_drops).map(|(ours, theirs)| ours + theirs);
            self.run.live = Some(LiveReport { kernel_drops, ..live.clone() });
        }
    }
}
