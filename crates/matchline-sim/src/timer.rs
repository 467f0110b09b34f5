//! Takes packets through the modelled device in order, and totals what they cost it.

mod oddities;
mod running;

use std::ops::Range;
use std::sync::Arc;

use matchline_encoder::{Cycles, Figure};

use self::oddities::Oddities;
use self::running::{RunningDevice, Traffic};
use crate::arrivals::{ArrivalClock, Arrivals, CycleCounter, Gap};
use crate::batch::{Batch, NOT_SERVED};
use crate::classifier::Classifier;
use crate::device::Device;
use crate::error::Error;
use crate::place::Place;
use crate::setup::Setup;
use crate::summary::{Distribution, Timeline, TimelineRecorder};

/// How many packets are timed together. They stay in the nearest cache from one pass to the next.
const PIECE: usize = 256;

/// The half of a [`Simulator`](crate::Simulator) that times packets. Of their matches it needs only
/// how many lines fired.
#[derive(Debug)]
pub struct Timer {
    setup: Setup,
    place: Place,
    clock: ArrivalClock,
    running: RunningDevice,
    /// The totals of the devices of earlier rules.
    earlier_latency_ns: Distribution,
    earlier_energy_pj: f64,
    /// It counts in cycles of the run's first device, whatever devices come later.
    timeline: TimelineRecorder,
    /// The first device's counter, from the moment that a later device has another clock.
    timeline_counter: Option<CycleCounter>,
    oddities: Oddities,
}

/// The memory in which a [`Timer`] works on one batch. It suits any timer.
#[derive(Debug, Default)]
pub struct TimerScratch {
    gaps: Vec<Gap>,
    timeline_gaps: Vec<Gap>,
    /// Afterwards, each packet's latency or [`NOT_SERVED`].
    pub(crate) latencies: Vec<Cycles>,
}

impl Timer {
    /// A timer whose device holds the entries of `classifier`, and is idle.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or the device cannot be built for these rules.
    pub fn new(classifier: &Classifier, setup: Setup) -> Result<Self, Error> {
        let (device, counter) = setup.build(classifier)?;
        Ok(Self {
            place: Place::default(),
            clock: ArrivalClock::new(setup.arrivals, counter),
            timeline: TimelineRecorder::new(device.period_ns().value()),
            running: RunningDevice::new(device, classifier.tcam()),
            earlier_latency_ns: Distribution::default(),
            earlier_energy_pj: 0.0,
            timeline_counter: None,
            oddities: Oddities::default(),
            setup,
        })
    }

    /// The device that holds the current rules.
    pub fn device(&self) -> &Arc<Device> {
        self.running.device()
    }

    /// Times the packets of a classified batch, which come after all that were timed before.
    pub fn time(&mut self, batch: &Batch, scratch: &mut TimerScratch) {
        debug_assert!(batch.is_classified());
        self.place.enter(batch);
        if batch.beginning().is_some() {
            self.clock.begin_input();
        }
        scratch.latencies.resize(batch.len(), NOT_SERVED);
        for start in (0..batch.len()).step_by(PIECE) {
            let piece = start..batch.len().min(start + PIECE);
            if !self.time_if_spaced(batch, piece.clone(), &mut scratch.latencies) {
                self.time_each(batch, piece, scratch);
            }
        }
        self.running.count_survivors(batch, &scratch.latencies);
    }

    /// A short cut for a piece of a batch whose packets are so far apart that none waits for another.
    /// Then it does not matter on which cycle each arrives. Says whether the piece was such.
    fn time_if_spaced(
        &mut self,
        batch: &Batch,
        piece: Range<usize>,
        latencies: &mut [Cycles],
    ) -> bool {
        let stamps = &batch.stamps()[piece.clone()];
        let idle_gap = self.running.idle_gap(batch.outcomes().most_hits().unwrap_or(0));
        let Some((cycles, clock)) = self.clock.after_spaced(stamps, idle_gap) else {
            return false;
        };
        if self.timeline_counter.is_some() || cycles > self.timeline.left_in_period() {
            return false;
        }
        self.clock = clock;
        let outcomes = &batch.outcomes().packets()[piece.clone()];
        self.running.serve_alone(outcomes, cycles, &mut self.timeline, &mut latencies[piece]);
        true
    }

    fn time_each(&mut self, batch: &Batch, piece: Range<usize>, scratch: &mut TimerScratch) {
        let TimerScratch { gaps, timeline_gaps, latencies } = scratch;
        let stamps = &batch.stamps()[piece.clone()];
        if let Some(counter) = &mut self.timeline_counter {
            // A copy of the clock sees the same timestamps, and counts them in the other cycles.
            let mut timeline_clock = self.clock;
            timeline_clock.counter = *counter;
            timeline_clock.gaps(stamps, timeline_gaps, |_, _| ());
            *counter = timeline_clock.counter;
        }
        let on_oddity = |index, oddity| self.oddities.add(oddity, &self.place, piece.start + index);
        self.clock.gaps(stamps, gaps, on_oddity);
        let timeline_gaps = if self.timeline_counter.is_some() { &*timeline_gaps } else { &*gaps };

        let outcomes = &batch.outcomes().packets()[piece.clone()];
        let traffic = Traffic { outcomes, gaps, timeline_gaps };
        self.running.serve(traffic, &mut self.timeline, &mut latencies[piece]);
    }

    /// Goes on with a device for other rules, which starts idle. Time and the totals run on.
    ///
    /// If that device cannot be built, nothing changes.
    pub(crate) fn change_rules(&mut self, classifier: &Classifier) -> Result<(), Error> {
        let (device, counter) = self.setup.build(classifier)?;
        self.earlier_latency_ns = self.latency_ns();
        self.earlier_energy_pj = self.energy_pj().value();
        self.running = RunningDevice::new(device, classifier.tcam());
        if !counter.has_cycles_of(&self.clock.counter) {
            self.timeline_counter.get_or_insert(self.clock.counter);
            self.clock.counter = counter;
        }
        Ok(())
    }

    /// What was amiss with the timestamps.
    pub fn warnings(&self) -> Vec<String> {
        self.oddities.warnings()
    }

    pub(crate) fn setup(&self) -> &Setup {
        &self.setup
    }

    pub(crate) fn arrivals(&self) -> Arrivals {
        self.setup.arrivals
    }

    pub(crate) fn steps_back(&self) -> u64 {
        self.clock.steps_back()
    }

    /// The latency of each packet that was served.
    pub(crate) fn latency_ns(&self) -> Distribution {
        let mut latency_ns = self.earlier_latency_ns.clone();
        latency_ns.merge(&self.running.latency_ns());
        latency_ns
    }

    /// The energy of all the packets that were served.
    pub(crate) fn energy_pj(&self) -> Figure<f64> {
        self.running.energy_pj().map(|energy_pj| self.earlier_energy_pj + energy_pj)
    }

    pub(crate) fn timeline(&self) -> Timeline {
        self.timeline.timeline()
    }
}
