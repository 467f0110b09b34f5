//! Traffic, drops and queue depth over modelled time, in bounded memory.
//!
//! A period starts as one cycle. Whenever time outgrows the periods, neighbours are joined in pairs
//! and the length doubles. With room for only four:
//!
//! ```text
//! packets by cycle, up to 3    1 | 0 | 2 | 1        periods of 1 cycle
//! one more at cycle 5          1 | 3 | 1            periods of 2 cycles
//! ```

use serde::{Deserialize, Serialize};

/// When time outgrows this many periods, their length doubles.
pub(super) const MOST_PERIODS: usize = 128;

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
    /// If several runs were merged, their lengths added up. The last period may reach past this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span_ns: Option<f64>,
}

/// One period of a [`Timeline`].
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

fn join_pairs(periods: &mut Vec<Period>) {
    let pairs =
        periods.chunks(2).map(|pair| pair.iter().copied().fold(Period::default(), Period::plus));
    *periods = pairs.collect();
}

impl Timeline {
    /// Adds the periods of `later` from where these end.
    ///
    /// That is seldom at the end of a period. If it were rounded up to one, each run would take a
    /// whole period, and the periods would double after every 64 runs, however short those were.
    pub(super) fn append(&mut self, later: &Self) {
        let Self { period_ns: later_period_ns, periods: later_periods, span_ns: _ } = later;
        if self.periods.is_empty() {
            return self.clone_from(later);
        }
        if later_periods.is_empty() {
            return;
        }
        let start_ns = self.length_ns();
        let span_ns = start_ns + later.length_ns();
        self.span_ns = Some(span_ns);

        // Rounding must not make a span that just fits seem too long.
        let shortest_period_ns = span_ns / MOST_PERIODS as f64 * (1.0 - 1e-9);
        // A period can be joined to others, but never split.
        while self.period_ns < shortest_period_ns.max(*later_period_ns) && self.period_ns > 0.0 {
            join_pairs(&mut self.periods);
            self.period_ns *= 2.0;
        }

        // Counting in whole periods of `later` gives each of these periods equally many of those.
        let first = (start_ns / later_period_ns).round();
        let later_periods_in_one = self.period_ns / later_period_ns;
        for (offset, &period) in later_periods.iter().enumerate() {
            let index = ((first + offset as f64) / later_periods_in_one) as usize;
            let index = index.min(MOST_PERIODS - 1);
            self.periods.resize(self.periods.len().max(index + 1), Period::default());
            self.periods[index] = self.periods[index].plus(period);
        }
    }

    /// The modelled time that it covers.
    pub(super) fn length_ns(&self) -> f64 {
        self.span_ns.unwrap_or(self.periods.len() as f64 * self.period_ns)
    }
}

/// Builds a [`Timeline`] as time passes.
///
/// Time is kept as a countdown, so that most packets need only one subtraction in 64 bits:
/// it is now cycle `countdown_end - left_in_period`.
#[derive(Clone, Debug)]
pub(crate) struct TimelineRecorder {
    cycle_ns: f64,
    /// A period is 2^`doublings` cycles.
    doublings: u32,
    past: Vec<Period>,
    current: Period,
    /// The last cycle of the current period, or an earlier one if that is over 64 bits away.
    countdown_end: u128,
    left_in_period: u64,
}

impl TimelineRecorder {
    /// A recorder at cycle 0.
    pub(crate) fn new(cycle_ns: f64) -> Self {
        Self {
            cycle_ns,
            doublings: 0,
            past: Vec::new(),
            current: Period::default(),
            countdown_end: 0,
            left_in_period: 0,
        }
    }

    /// Lets `cycles` pass.
    #[inline(always)]
    pub(crate) fn wait(&mut self, cycles: u64) {
        match self.left_in_period.checked_sub(cycles) {
            Some(left) => self.left_in_period = left,
            None => self.wait_past_countdown(cycles),
        }
    }

    /// How many cycles can pass within the current period.
    #[inline(always)]
    pub(crate) fn left_in_period(&self) -> u64 {
        self.left_in_period
    }

    /// Notes packets of the current period.
    pub(crate) fn record(&mut self, packets: Period) {
        self.current = self.current.plus(packets);
    }

    #[cold]
    fn wait_past_countdown(&mut self, cycles: u64) {
        let now = self.countdown_end - u128::from(self.left_in_period) + u128::from(cycles);
        self.past.push(self.current);
        while now >> self.doublings >= MOST_PERIODS as u128 {
            join_pairs(&mut self.past);
            self.doublings += 1;
        }

        // The period of `now` may be one that has just been joined, and so not be empty.
        let index = now >> self.doublings;
        debug_assert!(self.past.len() as u128 <= index + 1);
        self.past.resize(index as usize + 1, Period::default());
        self.current = self.past.pop().unwrap_or_default();

        let last_cycle = ((index + 1) << self.doublings) - 1;
        self.left_in_period = (last_cycle - now).try_into().unwrap_or(u64::MAX);
        self.countdown_end = now + u128::from(self.left_in_period);
    }

    pub(crate) fn timeline(&self) -> Timeline {
        let mut periods = [&self.past[..], &[self.current]].concat();
        // Time passes for skipped packets too, but they never reach the device.
        while periods.pop_if(|last| last.packets == 0).is_some() {}
        let period_ns = self.cycle_ns * (1_u128 << self.doublings) as f64;
        Timeline { period_ns, periods, span_ns: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn periods_double_to_hold_any_span() {
        let mut recorder = TimelineRecorder::new(2.0);
        for (gap, dropped, depth) in [(0, false, 1), (7, false, 3), (1, true, 2), (992, false, 1)] {
            recorder.wait(gap);
            recorder.record(Period { packets: 1, dropped: dropped.into(), queue: depth });
        }
        let mut timeline = recorder.timeline();
        assert_eq!((timeline.period_ns, timeline.periods.len()), (16.0, 126));
        assert_eq!(timeline.periods[0], Period { packets: 2, dropped: 0, queue: 3 });
        assert_eq!(timeline.periods[1], Period { packets: 1, dropped: 1, queue: 2 });
        assert_eq!(timeline.periods[125].packets, 1);

        timeline.append(&timeline.clone());
        assert_eq!((timeline.period_ns, timeline.periods.len()), (32.0, 126));
        assert_eq!(timeline.periods[63], Period { packets: 3, dropped: 1, queue: 3 });
    }

    #[test]
    fn thousands_of_runs_take_only_the_time_that_they_took() {
        let period = Period { packets: 1, dropped: 0, queue: 1 };
        let run = Timeline { period_ns: 3.3, periods: vec![period; 100], span_ns: None };
        let mut timeline = Timeline::default();
        for _ in 0..4096 {
            timeline.append(&run);
        }
        assert_eq!(timeline.period_ns, 3.3 * 4096.0);
        assert_eq!(timeline.periods, [Period { packets: 4096, ..period }; 100]);
    }
}
