//! What the packet with the most hits costs a device.

use matchline_encoder::{Cycles, Figure, Source};
use matchline_sim::Device;
use serde::Serialize;

/// The limits of a device's timing on any traffic.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct WorstCase {
    hits: u64,
    idle: Latency,
    full_queue: Latency,
    sustained_pps: Figure<u64>,
}

impl WorstCase {
    pub(super) fn new(device: &Device, hits: u64) -> Self {
        // Every figure here follows from these two.
        let inputs = [device.period_ns().source(), device.search_cycles().source()];
        let source =
            if inputs.contains(&Source::Estimated) { Source::Estimated } else { Source::Derived };
        let latency =
            |cycles| Latency { cycles, ns: Figure::new(device.nanoseconds(cycles), source) };

        let lines = usize::try_from(hits).unwrap_or(usize::MAX);
        Self {
            hits,
            idle: latency(device.idle_latency(lines)),
            full_queue: latency(device.full_queue_latency(lines)),
            sustained_pps: Figure::new(device.sustained_pps(lines), source),
        }
    }

    /// The hits that these figures assume: the upper bound, so they hold even if it is not exact.
    pub fn hits(&self) -> u64 {
        self.hits
    }

    /// The longest latency of a packet that finds the device idle.
    pub fn idle(&self) -> Latency {
        self.idle
    }

    /// The longest latency of any packet: that of the one which takes the queue's last place.
    pub fn full_queue(&self) -> Latency {
        self.full_queue
    }

    /// The highest whole number of evenly spaced packets a second of which none is ever dropped.
    pub fn sustained_pps(&self) -> Figure<u64> {
        self.sustained_pps
    }
}

/// The time from a packet's arrival until the device is done with it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Latency {
    cycles: Cycles,
    ns: Figure<f64>,
}

impl Latency {
    /// In cycles.
    pub fn cycles(&self) -> Cycles {
        self.cycles
    }

    /// In nanoseconds.
    pub fn ns(&self) -> Figure<f64> {
        self.ns
    }
}
