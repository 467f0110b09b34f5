//! Time as a capture's timestamps give it, though they may be out of order or simply wrong.
//!
//! Time follows the latest timestamp so far. A card with several queues delivers packets a little
//! out of order, and to count each way forward again would spread them out and hide their drops.
//! One packet with a stray early stamp must not move the clock, but a clock that was set back must.
//!
//! ```text
//! stamp, s   100  103  102.5  104  0   105  7   9   10
//! gap, s     0    3    0      1    0   1    0   2   1
//!                      |           |        |   `- far early again: the clock was reset to 7
//!                      |           |        `- far early
//!                      |           `- far early, but only this one: a stray
//!                      `- a little early: from another queue
//! ```

use matchline_capture::{Stamp, Timestamp};

const SECOND: i64 = 1_000_000_000;
const SECONDS_IN_A_DAY: i64 = 24 * 60 * 60;

/// A step forward of over a day. It is more often a wrong clock than a silent link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Jump {
    pub(crate) from: Timestamp,
    pub(crate) to: Timestamp,
}

impl Jump {
    pub(crate) fn nanoseconds(self) -> u128 {
        nanoseconds_between(self.from, self.to).unsigned_abs()
    }

    pub(crate) fn days(self) -> f64 {
        self.nanoseconds() as f64 / (SECONDS_IN_A_DAY * SECOND) as f64
    }
}

/// How far a packet moves time on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// By this many nanoseconds, a day at most; or under a rate, by this many ticks.
    Gap(u64),
    Jump(Jump),
}

/// What the packet before says about a timestamp that is earlier than the latest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Previous {
    /// Nothing.
    #[default]
    Ordinary,
    /// It had this stamp, over a second early. If the next is too, the clock was reset.
    FarEarly(Timestamp),
    /// It was the last of its input, and the next input has a clock of its own.
    EndedInput,
}

/// Turns timestamps into steps of time.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Timestamps {
    /// The latest stamp since the clock was last reset.
    latest: Option<Timestamp>,
    previous: Previous,
    steps_back: u64,
    /// How many of them came since time last moved on.
    steps_back_in_a_row: u64,
}

impl Timestamps {
    /// Whether any packet has had a timestamp.
    pub(super) fn has_begun(&self) -> bool {
        self.latest.is_some()
    }

    /// How many packets were stamped earlier than the latest before them.
    pub(super) fn steps_back(&self) -> u64 {
        self.steps_back
    }

    pub(super) fn steps_back_in_a_row(&self) -> u64 {
        self.steps_back_in_a_row
    }

    /// Says that the next timestamp is the first of another input or file.
    pub(super) fn begin_input(&mut self) {
        self.previous = Previous::EndedInput;
    }

    /// The step from the packets so far to one that is stamped `time`.
    #[inline(always)]
    pub(super) fn step_to(&mut self, time: Timestamp) -> Step {
        match self.ordinary_gap_to(time) {
            Some(gap) => {
                self.move_on_to(time);
                Step::Gap(gap)
            }
            None => self.any_step(self.latest.unwrap_or(time), time),
        }
    }

    /// The gap before a packet that is in order and within the day. Nearly all are, and need only 64
    /// bits. For any other it gives `None`.
    #[inline(always)]
    pub(super) fn ordinary_gap_to(&self, time: Timestamp) -> Option<u64> {
        let latest = self.latest?;
        let seconds = time.seconds() - latest.seconds();
        let nanos = i64::from(time.nanos()) - i64::from(latest.nanos());
        if !(0..SECONDS_IN_A_DAY).contains(&seconds) {
            return None;
        }
        u64::try_from(seconds * SECOND + nanos).ok()
    }

    /// Takes the step to a packet that has an [ordinary gap](Self::ordinary_gap_to).
    #[inline(always)]
    pub(super) fn move_on_to(&mut self, time: Timestamp) {
        self.latest = Some(time);
        self.previous = Previous::Ordinary;
        self.steps_back_in_a_row = 0;
    }

    /// Moves past all of `stamps`, and gives the nanoseconds to the last, if that is within the day
    /// and each is at least `least_gap` after the one before. Otherwise nothing changes.
    #[inline(always)]
    pub(super) fn move_past_spaced(&mut self, stamps: &[Stamp], least_gap: u64) -> Option<u64> {
        let last = stamps.last()?.time()?;
        let total = self.ordinary_gap_to(last)?;
        if least_gap > total {
            return None;
        }
        let mut earliest = least_gap;
        for stamp in stamps {
            let since_start = self.ordinary_gap_to(stamp.time()?)?;
            if since_start < earliest {
                return None;
            }
            earliest = since_start + least_gap;
        }
        self.move_on_to(last);
        Some(total)
    }

    #[cold]
    fn any_step(&mut self, latest: Timestamp, time: Timestamp) -> Step {
        let previous = std::mem::take(&mut self.previous);
        let ahead = nanoseconds_between(latest, time);
        if ahead >= 0 {
            self.latest = Some(time);
            self.steps_back_in_a_row = 0;
            if ahead > (SECONDS_IN_A_DAY * SECOND).into() {
                return Step::Jump(Jump { from: latest, to: time });
            }
            return Step::Gap(ahead as u64);
        }

        let is_far_early = ahead < (-SECOND).into();
        match previous {
            Previous::FarEarly(reset_to) if is_far_early => {
                self.latest = Some(reset_to);
                return self.any_step(reset_to, time);
            }
            Previous::EndedInput => self.latest = Some(time),
            _ if is_far_early => self.previous = Previous::FarEarly(time),
            _ => {}
        }
        self.steps_back += 1;
        self.steps_back_in_a_row += 1;
        Step::Gap(0)
    }
}

fn nanoseconds_between(from: Timestamp, to: Timestamp) -> i128 {
    let seconds = i128::from(to.seconds() - from.seconds());
    seconds * i128::from(SECOND) + i128::from(to.nanos()) - i128::from(from.nanos())
}

#[cfg(test)]
mod tests {
    use super::*;

    const DAY_MS: u64 = 86_400_000;

    fn at(millis: u64) -> Timestamp {
        Timestamp::new((millis / 1000) as i64, (millis % 1000) as u32 * 1_000_000).unwrap()
    }

    /// The gaps and the steps back of these inputs, in milliseconds.
    fn gaps(inputs: &[&[u64]]) -> (Vec<u64>, u64) {
        let mut timestamps = Timestamps::default();
        let mut gaps = Vec::new();
        for input in inputs {
            timestamps.begin_input();
            gaps.extend(input.iter().map(|&millis| match timestamps.step_to(at(millis)) {
                Step::Gap(nanoseconds) => nanoseconds / 1_000_000,
                Step::Jump(jump) => panic!("{jump:?}"),
            }));
        }
        (gaps, timestamps.steps_back())
    }

    #[test]
    fn the_worked_example() {
        let stamps = [100_000, 103_000, 102_500, 104_000, 0, 105_000, 7000, 9000, 10_000];
        assert_eq!(gaps(&[&stamps]), (vec![0, 3000, 0, 1000, 0, 1000, 0, 2000, 1000], 3));
    }

    #[test]
    fn a_reset_needs_two_packets_that_are_each_over_a_second_early() {
        assert_eq!(gaps(&[&[5000, 3999, 4000, 5001]]), (vec![0, 0, 0, 1], 2));
        assert_eq!(gaps(&[&[5000, 3998, 3999, 5001]]), (vec![0, 0, 1, 1002], 1));
    }

    #[test]
    fn the_second_packet_of_a_reset_may_itself_be_early() {
        assert_eq!(gaps(&[&[9000, 5000, 4990, 5020]]), (vec![0, 0, 0, 20], 2));
        assert_eq!(gaps(&[&[9000, 5000, 10, 30]]), (vec![0, 0, 0, 20], 2));
    }

    #[test]
    fn an_input_that_starts_early_has_its_own_clock() {
        assert_eq!(gaps(&[&[10, 20], &[15, 17], &[30, 29, 31]]), (vec![0, 10, 0, 2, 13, 0, 1], 2));
    }

    #[test]
    fn only_more_than_a_day_is_a_jump() {
        assert_eq!(gaps(&[&[5, DAY_MS + 5]]), (vec![0, DAY_MS], 0));
        let mut timestamps = Timestamps::default();
        timestamps.step_to(at(5));
        let jump = Jump { from: at(5), to: at(DAY_MS + 6) };
        assert_eq!(timestamps.step_to(jump.to), Step::Jump(jump));
    }
}
