//! One device at work: it serves packets, and totals their latency and energy.

use std::mem::take;
use std::sync::Arc;

use matchline_capture::Packet;
use matchline_encoder::{Cycles, Figure};
use matchline_tcam::internal::PacketOutcome;
use matchline_tcam::{FirstSegment, Tcam};

use crate::arrivals::Gap;
use crate::batch::NOT_SERVED;
use crate::device::Device;
use crate::queue::Queue;
use crate::summary::{Distribution, Histogram, Period, TimelineRecorder};
use crate::timing::Timing;

/// What the device needs to know of consecutive packets. The slices are of one length.
#[derive(Clone, Copy)]
pub(super) struct Traffic<'a> {
    pub(super) packets: &'a [Packet],
    pub(super) outcomes: &'a [PacketOutcome],
    /// The gap before each packet, in the device's cycles.
    pub(super) gaps: &'a [Gap],
    /// The same gaps in the timeline's cycles.
    pub(super) timeline_gaps: &'a [Gap],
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
        debug_assert_eq!(latencies.len(), traffic.packets.len());
        self.serve_each(traffic, timeline, latencies);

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

    /// The loop that every packet of a run goes through. None of its branches depends on whether the
    /// device is busy, which in most captures cannot be predicted.
    #[inline(never)]
    fn serve_each(
        &mut self,
        traffic: Traffic<'_>,
        timeline: &mut TimelineRecorder,
        latencies: &mut [Cycles],
    ) {
        // The packets that the timeline has yet to be told of, all of its current period.
        let mut arrived = 0;
        let mut dropped = 0;
        let mut served_hits = 0;

        let gaps = traffic.gaps.iter().zip(traffic.timeline_gaps);
        for (((gap, timeline_gap), outcome), latency) in gaps.zip(traffic.outcomes).zip(latencies) {
            *latency = NOT_SERVED;
            let gaps = gap.cycles().zip(timeline_gap.cycles());
            // Time passes for a skipped packet too, though it never enters the device.
            if let Some((gap, timeline_gap)) = gaps {
                self.queue.wait(gap);
                if timeline_gap > timeline.left_in_period() {
                    std::hint::cold_path();
                    timeline.record(self.period_of(take(&mut arrived), take(&mut dropped)));
                    self.queue.forget_deepest();
                }
                timeline.wait(timeline_gap);
            }
            let Some(hits) = outcome.hits() else { continue };

            if gaps.is_some() {
                arrived += 1;
                let Some(cycles) = self.queue.offer(hits) else {
                    dropped += 1;
                    continue;
                };
                *latency = cycles;
            } else {
                // Nothing says when it comes, so it can neither wait for others nor hold them up.
                *latency = self.timing.idle_latency(hits);
            }
            self.latency_cycles.record(latency.get());
            served_hits += hits as u64;
        }
        timeline.record(self.period_of(arrived, dropped));
        self.hits += served_hits;
    }

    /// What the timeline is told of `packets` that came in its current period.
    #[inline(always)]
    fn period_of(&self, packets: u64, dropped: u64) -> Period {
        let queue = if packets > 0 { self.queue.deepest() as u64 } else { 0 };
        Period { packets, dropped, queue }
    }

    pub(super) fn latency_ns(&self) -> Distribution {
        self.latency_cycles.distribution(|cycles| self.device.nanoseconds(Cycles::new(cycles)))
    }

    /// The array's energy for all the packets that it has served.
    pub(super) fn energy_pj(&self) -> Figure<f64> {
        self.device.array().energy_pj(self.latency_cycles.count(), self.survivors, self.hits)
    }
}
