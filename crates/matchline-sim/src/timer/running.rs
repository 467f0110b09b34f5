//! One device at work: it serves packets, and totals their latency and energy.

use std::sync::Arc;

use matchline_encoder::{Cycles, Figure};
use matchline_tcam::internal::PacketOutcome;
use matchline_tcam::{FirstSegment, Tcam};

use crate::arrivals::Gap;
use crate::batch::{Batch, NOT_SERVED};
use crate::device::Device;
use crate::queue::Queue;
use crate::summary::{Distribution, Histogram, Period, TimelineRecorder};
use crate::timing::Timing;

/// How many packets take the general path before the short cut is tried again. A device that has
/// dropped a packet is likely to drop more.
const GENERAL_RUN: usize = 16;

/// What the device needs to know of consecutive packets. The slices are of one length.
#[derive(Clone, Copy)]
pub(super) struct Traffic<'a> {
    pub(super) outcomes: &'a [PacketOutcome],
    /// The gap before each packet, in the device's cycles.
    pub(super) gaps: &'a [Gap],
    /// The same gaps in the timeline's cycles.
    pub(super) timeline_gaps: &'a [Gap],
}

impl Traffic<'_> {
    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self {
            outcomes: &self.outcomes[count..],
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
        let count = traffic.outcomes.len();
        debug_assert_eq!(latencies.len(), count);
        let mut next = 0;
        while next < count {
            let rest = traffic.skip(next);
            next += serve_while_ordinary(&mut self.queue, rest, timeline, &mut latencies[next..]);
            let general_until = (next + GENERAL_RUN).min(count);
            while next < general_until {
                latencies[next] = self.serve_one(traffic, next, timeline).unwrap_or(NOT_SERVED);
                next += 1;
            }
        }
        self.add_to_totals(traffic.outcomes, latencies);
    }

    /// A gap after which a packet is sure to find the device idle, if none has over `most_hits`.
    pub(super) fn idle_gap(&self, most_hits: usize) -> u64 {
        self.queue.cycles_until_idle().max(self.timing.idle_latency(most_hits).get())
    }

    /// As [`serve`](Self::serve), for packets that each come after an [idle gap](Self::idle_gap), the
    /// last of them in `cycles` from now, within the timeline's period.
    pub(super) fn serve_alone(
        &mut self,
        outcomes: &[PacketOutcome],
        cycles: u64,
        timeline: &mut TimelineRecorder,
        latencies: &mut [Cycles],
    ) {
        let served = self.total_idle_latencies(outcomes, latencies);
        timeline.wait(cycles);
        timeline.record(Period { packets: served, dropped: 0, queue: served.min(1) });
        // Only the last can still be inside.
        self.queue.wait(cycles);
        if let Some(hits) = outcomes.last().and_then(|last| last.hits()) {
            self.queue.offer(hits);
        }
    }

    /// Writes and totals the latencies that packets have on an idle device. Gives how many are served.
    #[inline(never)]
    fn total_idle_latencies(
        &mut self,
        outcomes: &[PacketOutcome],
        latencies: &mut [Cycles],
    ) -> u64 {
        let timing = self.timing;
        let mut served = outcomes.len() as u64;
        let mut total_hits = 0;
        for (outcome, latency) in outcomes.iter().zip(latencies) {
            let Some(hits) = outcome.hits() else {
                std::hint::cold_path();
                *latency = NOT_SERVED;
                served -= 1;
                continue;
            };
            *latency = timing.idle_latency(hits);
            self.latency_cycles.record(latency.get());
            total_hits += hits as u64;
        }
        self.hits += total_hits;
        served
    }

    /// If the lines are segmented, counts those that pass their first segment for the packets of
    /// `batch` that were served.
    pub(super) fn count_survivors(&mut self, batch: &Batch, latencies: &[Cycles]) {
        let Some(first_segment) = &self.first_segment else { return };
        for (index, &latency) in latencies.iter().enumerate() {
            if latency != NOT_SERVED
                && let Ok(header) = batch.header(index)
            {
                self.survivors += u64::from(first_segment.survivors(&header));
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
        let hits = traffic.outcomes[index].hits();
        let gaps = traffic.gaps[index].cycles().zip(traffic.timeline_gaps[index].cycles());
        let Some((gap, timeline_gap)) = gaps else {
            // Nothing says when it comes, so it can neither wait for others nor hold them up.
            return Some(self.timing.idle_latency(hits?));
        };

        // Time passes for a skipped packet too, though it never enters the device.
        if timeline_gap > timeline.left_in_period() {
            self.queue.forget_deepest();
        }
        self.queue.wait(gap);
        timeline.wait(timeline_gap);
        let latency = self.queue.offer(hits?);
        let dropped = latency.is_none().into();
        timeline.record(Period { packets: 1, dropped, queue: self.queue.deepest() as u64 });
        latency
    }

    /// Totals the packets that were served. In a loop of their own, the histogram's stores do not
    /// hold up the loads of the queue.
    #[inline(never)]
    fn add_to_totals(&mut self, outcomes: &[PacketOutcome], latencies: &[Cycles]) {
        let mut hits = 0;
        for (outcome, &latency) in outcomes.iter().zip(latencies) {
            if latency != NOT_SERVED {
                self.latency_cycles.record(latency.get());
                hits += outcome.hits().unwrap_or(0) as u64;
            }
        }
        self.hits += hits;
    }

    pub(super) fn latency_ns(&self) -> Distribution {
        self.latency_cycles.distribution(|cycles| self.device.nanoseconds(Cycles::new(cycles)))
    }

    /// The array's energy for all the packets that it has served.
    pub(super) fn energy_pj(&self) -> Figure<f64> {
        self.device.array().energy_pj(self.latency_cycles.count(), self.survivors, self.hits)
    }
}

/// A short cut with the same results as [`RunningDevice::serve_one`]. It serves packets from the
/// first for as long as each has a time in the timeline's current period, and makes the queue no
/// deeper than it has been. It gives how many it served.
///
/// It does not branch on whether the device is busy, which in most captures cannot be predicted.
#[inline(never)]
fn serve_while_ordinary(
    queue: &mut Queue,
    traffic: Traffic<'_>,
    timeline: &mut TimelineRecorder,
    latencies: &mut [Cycles],
) -> usize {
    let mut left_in_period = timeline.left_in_period();
    let mut served = 0;
    let gaps = traffic.gaps.iter().zip(traffic.timeline_gaps);
    for (((gap, timeline_gap), outcome), latency) in gaps.zip(traffic.outcomes).zip(latencies) {
        let Some((gap, timeline_gap)) = gap.cycles().zip(timeline_gap.cycles()) else { break };
        let Some(left) = left_in_period.checked_sub(timeline_gap) else { break };
        let Some(hits) = outcome.hits() else { break };
        let Some(cycles) = queue.accept_after(gap, hits) else { break };
        *latency = cycles;
        left_in_period = left;
        served += 1;
    }

    if served > 0 {
        timeline.wait(timeline.left_in_period() - left_in_period);
        let deepest = queue.deepest() as u64;
        timeline.record(Period { packets: served as u64, dropped: 0, queue: deepest });
    }
    served
}
