//! Runs packets through the timing model, and totals what they cost the device.

use std::sync::Arc;

use matchline_encoder::{Cycles, Figure};
use matchline_tcam::FirstSegment;

use crate::arrivals::{ArrivalClock, Gap};
use crate::summary::{Distribution, Histogram, Timeline, TimelineRecorder};
use crate::timing::Timer;
use crate::{Arrivals, Batch, Classifier, Device, Error};

#[derive(Debug)]
pub(super) struct LatencyTally {
    device: Arc<Device>,
    clock: ArrivalClock,
    gaps: Vec<Gap>,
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
        self.serve(batch);
        if let Some(segment) = &self.first_segment {
            let served = batch.records().filter(|record| record.cycles().is_some());
            let headers = served.filter_map(|record| record.packet().header().ok());
            self.survivors +=
                headers.map(|header| u64::from(segment.survivors(header))).sum::<u64>();
        }
    }

    #[inline(never)]
    fn serve(&mut self, batch: &mut Batch) {
        let Self { timer, timeline, .. } = self;
        let packets = self.gaps.iter().zip(batch.results.hits.counts()).zip(&batch.packets);
        for (((&gap, fired), packet), out) in packets.zip(&mut batch.cycles) {
            // Only a packet with no hits can have been skipped, so most need not be looked at.
            let skipped = fired == 0 && packet.header().is_err();
            let cycles = if let Some(gap) = gap.get() {
                timer.wait(gap);
                timeline.wait(gap);
                if skipped {
                    continue;
                }
                let cycles = timer.serve(fired);
                timeline.record(cycles.is_none(), timer.depth());
                cycles
            } else {
                (!skipped).then(|| self.device.idle_latency(fired))
            };
            if let Some(cycles) = cycles {
                *out = cycles;
                self.cycles.record(cycles.get());
                self.hits += fired as u64;
            }
        }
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
