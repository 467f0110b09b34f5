//! The summary of a run, and the part of it by which runs are compared.

use std::collections::BTreeMap;

use matchline_encoder::Figure;
use serde::{Deserialize, Serialize};

use super::distribution::Distribution;
use super::packets::{Example, PacketCounts, add_counts};
use super::rule_hits::RuleHits;
use super::rules::RulesReport;
use super::run::RunReport;
use super::timeline::Timeline;
use crate::arrivals::Arrivals;
use crate::device::DeviceReport;

/// The version of the layout that is written.
pub(super) const SCHEMA: u32 = 1;

/// How many of a run's first packets a summary shows.
pub(crate) const FIRST_PACKETS: usize = 5;

/// Declares the figures that an [`Outcome`] and a [`Summary`] share, so that a new one is added in
/// one place. A summary cannot simply hold an outcome, since users reach these as its own fields.
macro_rules! outcome_and_summary {
    ($($(#[$attribute:meta])* pub $name:ident: $type:ty,)*) => {
        /// The figures of a [`Summary`] by which one run is set against another.
        #[derive(Clone, Debug, PartialEq, Serialize)]
        #[non_exhaustive]
        pub struct Outcome {
            $($(#[$attribute])* pub $name: $type,)*
        }

        /// What a run came to. It serialises as `--json` prints it, and can be read back from that.
        ///
        /// Everything but [`run`](Self::run) is the same on any host, with any number of threads.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub struct Summary {
            /// The version of this layout.
            pub schema: u32,
            $($(#[$attribute])* pub $name: $type,)*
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

        impl Summary {
            /// A summary with no examples, timeline or warnings.
            pub(crate) fn new(outcome: Outcome, rule_hits: RuleHits, run: RunReport) -> Self {
                Self {
                    schema: SCHEMA,
                    $($name: outcome.$name,)*
                    rule_hits,
                    first_packets: Vec::new(),
                    deepest_packet: None,
                    timeline: Timeline::default(),
                    warnings: Vec::new(),
                    run,
                }
            }
        }

        impl From<Summary> for Outcome {
            fn from(summary: Summary) -> Self {
                Self { $($name: summary.$name,)* }
            }
        }
    };
}

outcome_and_summary! {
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
}

impl Summary {
    /// Adds the packets of `later`, as if they had followed these and found the device idle.
    ///
    /// The rules and the device become those of `later`. Rule counts are added by number and
    /// name, so if the rules differ, a number may be listed under more than one name.
    /// A [`Merger`](super::Merger) first checks that the summaries belong together.
    pub fn merge(&mut self, later: &Self) {
        // Every field is named, so that a new one does not compile until it is merged.
        let Self {
            schema: _,
            rules,
            packets,
            verdicts,
            matches_per_packet,
            hits_per_packet,
            latency_ns,
            energy_per_packet_pj: _,
            max_queue_depth,
            arrivals,
            device,
            rule_hits,
            first_packets: _,
            deepest_packet: _,
            timeline,
            warnings,
            run,
        } = later;
        // These two read the counts of packets as they are before the merge.
        self.merge_energy(later);
        self.merge_examples(later);

        self.packets.merge(packets);
        add_counts(&mut self.verdicts, verdicts);
        self.matches_per_packet.merge(matches_per_packet);
        self.hits_per_packet.merge(hits_per_packet);
        self.latency_ns.merge(latency_ns);
        self.max_queue_depth = self.max_queue_depth.max(*max_queue_depth);
        self.rule_hits.merge(rule_hits);
        self.timeline.append(timeline);
        for warning in warnings {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
        self.run.merge(run);

        self.rules = rules.clone();
        self.device = device.clone();
        self.arrivals = *arrivals;
    }

    fn merge_energy(&mut self, later: &Self) {
        let total_pj = |it: &Self| it.energy_per_packet_pj.value() * it.packets.served() as f64;
        let served = self.packets.served() + later.packets.served();
        let mean_pj = (total_pj(self) + total_pj(later)) / served.max(1) as f64;
        self.energy_per_packet_pj = Figure::new(mean_pj, later.energy_per_packet_pj.source());
    }

    fn merge_examples(&mut self, later: &Self) {
        let offset = self.packets.read;
        let renumbered = |it: &Example| Example { pcap_cnt: it.pcap_cnt + offset, ..it.clone() };
        self.first_packets.extend(later.first_packets.iter().map(renumbered));
        self.first_packets.truncate(FIRST_PACKETS);

        let most_hits = |it: &Self| it.deepest_packet.as_ref().map(|packet| packet.hits);
        if most_hits(later) > most_hits(self) {
            self.deepest_packet = later.deepest_packet.as_ref().map(renumbered);
        }
    }
}
