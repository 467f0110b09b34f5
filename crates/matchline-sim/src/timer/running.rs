//! One device at work: it serves packets, and totals their latency and energy.

use std::sync::Arc;

use matchline_capture::Packet;
use matchline_encoder::{Cycles, Figure};
use matchline_tcam::{FirstSegment, Tcam};

use crate::arrivals::Gap;
use crate::batch::NOT_SERVED;
use crate::device::Device;
use crate::queue::Queue;
use crate::summary::{Distribution, Histogram, TimelineRecorder};
use crate::timing::Timing;

/// How many packets take the general path before the short cut for an idle device is tried again.
/// A device that has been busy is likely to stay so for a while.
const BUSY_RUN: usize = 16;

/// What the device needs to know of consecutive packets. The slices are of one length.
#[derive(Clone, Copy)]
pub(super) struct Traffic<'a> {
    pub(super) packets: &'a [Packet],
    pub(super) hits: &'a [usize],
    /// The gap before each packet, in the device's cycles.
    pub(super) gaps: &'a [Gap],
    /// The same gaps in the timeline's cycles.
    pub(super) timeline_gaps: &'a [Gap],
}

impl Traffic<'_> {
    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self {
            packets: &self.packets[count..],
            hits: &self.hits[count..],
            gaps: &self.gaps[count..],
            timeline_gaps: &self.timeline_gaps[count..],
        }
    }
}

/// A device with the packets that are inside it, and the totals of those that it has served.
#[derive(Debug)]
pub(super) struct RunningDevice {
    device: Arc<Device>,
    timing: Timing,
    queue: Queue,
    latency_cycles: Histogram,
    /// The lines that fired.
    hits: u64,
    /// Present if the lines are segmented, when their energy depends on the keys.
    first_segment: Option<FirstSegment>,
    /// The lines that passed their first segment.
    survivors: u64,
}

impl RunningDevice {
    /// An idle device that holds the entries of `tcam`.
    pub(super) fn new(device: Device, tcam: &Tcam) -> Self {
        let timing = device.timing();
        let segment_cells = device.array().segment_bits();
        Self {
            device: Arc::new(device),
            timing,
            queue: Queue::new(timing),
            latency_cycles: Histogram::default(),
            hits: 0,
            first_segment: segment_cells.map(|cells| FirstSegment::new(tcam, cells)),
            survivors: 0,
        }
    }

    pub(super) fn device(&self) -> &Arc<Device> {
        &self.device
    }

    /// Serves `traffic`, and writes each packet's latency, or [`NOT_SERVED`], to `latencies`.
    pub(super) fn serve(
        &mut self,
        traffic: Traffic<'_>,
        timeline: &mut TimelineRecorder,
        latencies: &mut [Cycles],
    ) {
        let count = traffic.packets.len();
        debug_assert_eq!(latencies.len(), count);
        let mut next = 0;
        while next < count {
            next += self.serve_while_idle(traffic.skip(next), timeline, &mut latencies[next..]);
            let busy_until = (next + BUSY_RUN).min(count);
            while next < busy_until {
                latencies[next] = self.serve_one(traffic, next, timeline).unwrap_or(NOT_SERVED);
                next += 1;
            }
        }

        if let Some(first_segment) = &self.first_segment {
            for (packet, &latency) in traffic.packets.iter().zip(&*latencies) {
                if let Ok(header) = packet.header()
                    && latency != NOT_SERVED
                {
                    self.survivors += u64::from(first_segment.survivors(header));
                }
            }
        }
    }

    /// Serves the packet at `index`. Gives its latency, unless it is skipped or dropped.
    #[inline(always)]
    fn serve_one(
        &mut self,
        traffic: Traffic<'_>,
        index: usize,
        timeline: &mut TimelineRecorder,
    ) -> Option<Cycles> {
        // Time passes for a skipped packet too, though it never enters the device.
        let gaps = traffic.gaps[index].cycles().zip(traffic.timeline_gaps[index].cycles());
        if let Some((gap, timeline_gap)) = gaps {
            self.queue.wait(gap);
            timeline.wait(timeline_gap);
        }
        traffic.packets[index].header().ok()?;

        let hits = traffic.hits[index];
        let latency = if gaps.is_some() {
            let accepted = self.queue.offer(hits);
            timeline.record_packet(accepted.is_none(), self.queue.depth());
            accepted?
        } else {
            // Nothing says when it comes, so it can neither wait for others nor hold them up.
            self.timing.idle_latency(hits)
        };
        self.latency_cycles.record(latency.get());
        self.hits += hits as u64;
        Some(latency)
    }

    /// A short cut with the same results as [`serve_one`](Self::serve_one). It serves packets from
    /// the first for as long as each finds the device idle, and gives how many it served.
    ///
    /// That is most packets of most captures, and for them the queue and the timeline need be
    /// brought up to date only once, at the end.
    #[inline(never)]
    fn serve_while_idle(
        &mut self,
        traffic: Traffic<'_>,
        timeline: &mut TimelineRecorder,
        latencies: &mut [Cycles],
    ) -> usize {
        let timing = self.timing;
        let mut cycles_until_idle = self.queue.cycles_until_idle();
        // The period is the timeline's, and not the clock's.
        let mut left_in_period = timeline.left_in_period();
        let mut served = 0;
        let mut total_hits = 0;

        let gaps = traffic.gaps.iter().zip(traffic.timeline_gaps);
        for (((gap, timeline_gap), &hits), latency) in gaps.zip(traffic.hits).zip(latencies) {
            let (Some(gap), Some(timeline_gap)) = (gap.cycles(), timeline_gap.cycles()) else {
                break;
            };
            // A packet with no hits may have been skipped, which only the packet itself says.
            if hits == 0 || gap < cycles_until_idle || timeline_gap > left_in_period {
                break;
            }
            *latency = timing.idle_latency(hits);
            self.latency_cycles.record(latency.get());
            cycles_until_idle = latency.get();
            left_in_period -= timeline_gap;
            served += 1;
            total_hits += hits;
        }

        if served > 0 {
            // The last of them is still inside.
            self.queue.wait_until_idle();
            self.queue.offer(traffic.hits[served - 1]);
            timeline.wait(timeline.left_in_period() - left_in_period);
            timeline.record_lone_packets(served as u64);
            self.hits += total_hits as u64;
        }
        served
    }

    pub(super) fn latency_ns(&self) -> Distribution {
        self.latency_cycles.distribution(|cycles| self.device.nanoseconds(Cycles::new(cycles)))
    }

    /// The array's energy for all the packets that it has served.
    pub(super) fn energy_pj(&self) -> Figure<f64> {
        self.device.array().energy_pj(self.latency_cycles.count(), self.survivors, self.hits)
    }
}
