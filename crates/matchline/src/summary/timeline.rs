//! Traffic, drops and queue depth over modelled time, in bounded memory.

use serde::{Deserialize, Serialize};

/// When time outgrows this many periods, their length doubles.
const MOST_PERIODS: usize = 128;

/// Traffic, drops and queue depth over modelled time, in at most 128 periods of equal length.
///
/// Packets that have no time are left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timeline {
    /// The length of each period.
    pub period_ns: f64,
    /// The periods, from the first packet's arrival.
    pub periods: Vec<Period>,
}

/// One stretch of a [`Timeline`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Period {
    /// The packets that reached the device.
    pub packets: u64,
    /// Those that it had no room for.
    pub dropped: u64,
    /// The most packets that it held.
    pub queue: u64,
}

impl Period {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self {
            packets: self.packets + other.packets,
            dropped: self.dropped + other.dropped,
            queue: self.queue.max(other.queue),
        }
    }
}

fn halve(periods: &mut Vec<Period>) {
    let pairs =
        periods.chunks(2).map(|pair| pair.iter().copied().fold(Period::default(), Period::plus));
    *periods = pairs.collect();
}

impl Timeline {
    pub(super) fn append(&mut self, later: &Self) {
        if self.periods.is_empty() {
            return self.clone_from(later);
        }
        let start_ns = self.periods.len() as f64 * self.period_ns;
        for (at, &period) in later.periods.iter().enumerate() {
            let time_ns = start_ns + at as f64 * later.period_ns;
            while time_ns / self.period_ns >= MOST_PERIODS as f64 && self.period_ns > 0.0 {
                halve(&mut self.periods);
                self.period_ns *= 2.0;
            }
            let at = ((time_ns / self.period_ns) as usize).min(MOST_PERIODS - 1);
            self.periods.resize(self.periods.len().max(at + 1), Period::default());
            self.periods[at] = self.periods[at].plus(period);
        }
    }
}

/// Builds a [`Timeline`] as time passes.
#[derive(Clone, Debug, Default)]
pub(crate) struct TimelineRecorder {
    /// A period is `1 << shift` cycles.
    shift: u32,
    past: Vec<Period>,
    current: Period,
    /// The time is `horizon - slack` cycles, and the current period lasts at least to `horizon`.
    horizon: u128,
    slack: u64,
}

impl TimelineRecorder {
    /// Lets `cycles` pass.
    #[inline(always)]
    pub(crate) fn wait(&mut self, cycles: u64) {
        match self.slack.checked_sub(cycles) {
            Some(slack) => self.slack = slack,
            None => *self = std::mem::take(self).moved_on(cycles),
        }
    }

    /// How many cycles can pass within the current period.
    pub(crate) fn slack(&self) -> u64 {
        self.slack
    }

    /// Notes packets that arrive in the current period.
    #[inline(always)]
    pub(crate) fn record(&mut self, packets: u64, dropped: u64, depth: usize) {
        self.current = self.current.plus(Period { packets, dropped, queue: depth as u64 });
    }

    #[cold]
    fn moved_on(self, cycles: u64) -> Self {
        let Self { mut shift, mut past, current, horizon, slack } = self;
        let now = horizon - u128::from(slack) + u128::from(cycles);
        past.push(current);
        while now >> shift >= MOST_PERIODS as u128 {
            halve(&mut past);
            shift += 1;
        }
        let at = now >> shift;
        past.resize(at as usize + 1, Period::default());
        let current = past.pop().unwrap_or_default();
        let slack = (((at + 1) << shift) - 1 - now).try_into().unwrap_or(u64::MAX);
        Self { shift, past, current, horizon: now + u128::from(slack), slack }
    }

    pub(crate) fn timeline(&self, cycle_ns: f64) -> Timeline {
        let mut periods = [&self.past[..], &[self.current]].concat();
        // Time passes for skipped packets too, but they never reach the device.
        while periods.pop_if(|last| last.packets == 0).is_some() {}
        Timeline { period_ns: cycle_ns * (1_u128 << self.shift) as f64, periods }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn periods_double_to_hold_any_span() {
        let mut recorder = TimelineRecorder::default();
        for (gap, dropped, depth) in [(0, false, 1), (7, false, 3), (1, true, 2), (992, false, 1)] {
            recorder.wait(gap);
            recorder.record(1, dropped.into(), depth);
        }
        let mut timeline = recorder.timeline(2.0);
        assert_eq!((timeline.period_ns, timeline.periods.len()), (16.0, 126));
        assert_eq!(timeline.periods[0], Period { packets: 2, dropped: 0, queue: 3 });
        assert_eq!(timeline.periods[1], Period { packets: 1, dropped: 1, queue: 2 });
        assert_eq!(timeline.periods[125].packets, 1);

        timeline.append(&timeline.clone());
        assert_eq!((timeline.period_ns, timeline.periods.len()), (32.0, 126));
        assert_eq!(timeline.periods[63], Period { packets: 3, dropped: 1, queue: 3 });
    }
}
