//! Runs packets through the timing model, and totals what they cost the device.

use std::sync::Arc;

use matchline_encoder::{Cycles, Figure};
use matchline_tcam::FirstSegment;

use crate::arrivals::{ArrivalClock, Gap};
use crate::summary::{Distribution, Histogram, Timeline, TimelineRecorder};
use crate::timing::Timer;
use crate::{Arrivals, Batch, Classifier, Device, Error, Packet};

/// How many packets take the general path before the idle one is tried again.
const BUSY_RUN: usize = 16;

#[derive(Debug)]
pub(super) struct LatencyTally {
    device: Arc<Device>,
    clock: ArrivalClock,
    /// For each packet of a batch, the cycles before it and the lines that it fired.
    gaps: Vec<Gap>,
    fired: Vec<usize>,
    timer: Timer,
    cycles: Histogram,
    timeline: TimelineRecorder,
    /// Present if the lines are segmented, when their energy depends on the keys.
    first_segment: Option<FirstSegment>,
    /// Over the packets that were served, the lines that passed their first segment.
    survivors: u64,
    /// Over the same packets, the lines that fired.
    hits: u64,
}

impl LatencyTally {
    pub(super) fn new(
        classifier: &Classifier,
        device: Arc<Device>,
        arrivals: Arrivals,
    ) -> Result<Self, Error> {
        let segment_bits = device.array().segment_bits();
        Ok(Self {
            clock: ArrivalClock::new(arrivals, &device)?,
            gaps: Vec::new(),
            fired: Vec::new(),
            timer: Timer::new(&device),
            device,
            cycles: Histogram::default(),
            timeline: TimelineRecorder::default(),
            first_segment: segment_bits.map(|cells| FirstSegment::new(classifier.tcam(), cells)),
            survivors: 0,
            hits: 0,
        })
    }

    /// Fills in the latency of each packet of `batch`.
    pub(super) fn time(&mut self, batch: &mut Batch) {
        self.clock.gaps(&batch.packets, &mut self.gaps);
        batch.cycles.clear();
        batch.cycles.resize(batch.packets.len(), Cycles::default());
        let mut fired = std::mem::take(&mut self.fired);
        fired.clear();
        fired.extend(batch.results.hits.counts());
        let mut next = 0;
        while next < fired.len() {
            next += self.serve_while_idle(next, &fired[next..], &mut batch.cycles[next..]);
            // A device that has been busy is likely to stay so for a while.
            for &fired in fired[next..].iter().take(BUSY_RUN) {
                batch.cycles[next] =
                    self.serve(&batch.packets[next], self.gaps[next], fired).unwrap_or_default();
                next += 1;
            }
        }
        self.fired = fired;
        if let Some(segment) = &self.first_segment {
            let served = batch.records().filter(|record| record.cycles().is_some());
            let headers = served.filter_map(|record| record.packet().header().ok());
            self.survivors +=
                headers.map(|header| u64::from(segment.survivors(header))).sum::<u64>();
        }
    }

    /// Serves the packets at the start of `gaps` that each match something, find the device idle
    /// and fall in the timeline's current period. Returns how many they are.
    ///
    /// Most packets of most captures do, and for them the model comes down to one sum.
    #[inline(never)]
    fn serve_while_idle(&mut self, start: usize, fired: &[usize], out: &mut [Cycles]) -> usize {
        let (mut backlog, mut slack) = (self.timer.backlog(), self.timeline.slack());
        let (mut served, mut hits) = (0, 0);
        let latency = self.device.idle_latencies();
        for ((gap, &fired), out) in self.gaps[start..].iter().zip(fired).zip(out) {
            let Some(gap) = gap.get().filter(|gap| (backlog..=slack).contains(gap) && fired > 0)
            else {
                break;
            };
            *out = latency(fired);
            self.cycles.record(out.get());
            (backlog, slack) = (out.get(), slack - gap);
            (served, hits) = (served + 1, hits + fired);
        }
        if served > 0 {
            self.timer.wait(u64::MAX);
            self.timer.serve(fired[served - 1]);
            self.timeline.wait(self.timeline.slack() - slack);
            self.timeline.record(served as u64, 0, 1);
            self.hits += hits as u64;
        }
        served
    }

    /// Serves any packet. Returns its latency, unless it is skipped or dropped.
    #[inline(always)]
    fn serve(&mut self, packet: &Packet, gap: Gap, fired: usize) -> Option<Cycles> {
        if let Some(gap) = gap.get() {
            self.timer.wait(gap);
            self.timeline.wait(gap);
        }
        packet.header().ok()?;
        let cycles = if gap.get().is_some() {
            let cycles = self.timer.serve(fired);
            self.timeline.record(1, cycles.is_none().into(), self.timer.depth());
            cycles?
        } else {
            self.device.idle_latency(fired)
        };
        self.cycles.record(cycles.get());
        self.hits += fired as u64;
        Some(cycles)
    }

    pub(super) fn steps_back(&self) -> u64 {
        self.clock.steps_back
    }

    pub(super) fn latency_ns(&self) -> Distribution {
        self.cycles.distribution(|cycles| self.device.nanoseconds(Cycles::new(cycles)))
    }

    pub(super) fn timeline(&self) -> Timeline {
        self.timeline.timeline(self.device.period_ns().value())
    }

    pub(super) fn energy_per_packet_pj(&self, served: u64) -> Figure<f64> {
        let total = self.device.array().energy_pj(served, self.survivors, self.hits);
        total.map(|total| total / served.max(1) as f64)
    }
}
