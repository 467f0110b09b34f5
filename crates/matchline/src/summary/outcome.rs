//! The figures by which one run is set against another.

use std::collections::BTreeMap;

use matchline_encoder::Figure;
use serde::Serialize;

use super::{Distribution, PacketCounts, RulesReport, Summary};
use crate::{Arrivals, DeviceReport};

/// The figures of a [`Summary`] by which one run is set against another, under the same names.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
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

impl From<Summary> for Outcome {
    fn from(summary: Summary) -> Self {
        Self {
            rules: summary.rules,
            packets: summary.packets,
            verdicts: summary.verdicts,
            matches_per_packet: summary.matches_per_packet,
            hits_per_packet: summary.hits_per_packet,
            latency_ns: summary.latency_ns,
            energy_per_packet_pj: summary.energy_per_packet_pj,
            max_queue_depth: summary.max_queue_depth,
            arrivals: summary.arrivals,
            device: summary.device,
        }
    }
}
