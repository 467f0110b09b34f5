//! The cycles between packets' arrivals at one device.
//!
//! A packet at time t arrives on cycle `ceil(t / T)`. To round each gap would let the error build
//! up, so the part of a cycle that is left over is carried from gap to gap. With T = 2 ns:
//!
//! ```text
//! gap, ns                0   3   3   1   1
//! t, ns                  0   3   6   7   8
//! arrival, ceil(t / T)   0   2   3   4   4
//! gap, cycles            0   2   1   1   0
//! ```

use matchline_capture::Stamp;

use super::divisor::Divisor;
use super::spacing::{Arrivals, Spacing};
use super::timestamps::{Jump, Step};
use crate::error::Error;
use crate::ratio::Ratio;

/// A longer gap, in cycles, is cut to this. Any device is long idle by then.
const LONGEST_WAIT: u64 = 1 << 63;

/// After this many steps back in a row, time is said to stand still.
pub(crate) const STANDSTILL: u64 = 32;

/// Something about a packet's timestamp that suggests a wrong clock.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Oddity {
    Jump(Jump),
    /// It is the last of [`STANDSTILL`] early packets in a row, which all arrive at once.
    Standstill,
}

/// The cycles between two arrivals, if that is known. It is an `Option<u64>` in half the space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap(u64);

impl Gap {
    const UNKNOWN: Self = Self(u64::MAX);

    #[inline(always)]
    pub(crate) fn cycles(self) -> Option<u64> {
        (self.0 != Self::UNKNOWN.0).then_some(self.0)
    }
}

/// Turns gaps in ticks into gaps in cycles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CycleCounter {
    cycles_per_tick: Ratio,
    /// At the last long gap, the part of a cycle that had not been given out, over the ratio's
    /// denominator. It starts just short of a whole cycle, so that dividing rounds the arrivals up.
    remainder: u128,
    /// The time since then. Each arrival is worked out from this sum, and not from the arrival
    /// before it, so the processor can work on several at once.
    recent_ticks: u64,
    recent_cycles: u64,
    /// Fewer ticks than this can be converted in 64 bits, which is several times faster.
    recent_ticks_limit: u64,
    /// The ratio's denominator, if there are such ticks.
    denominator: Divisor,
}

impl CycleCounter {
    /// A counter for a clock of `hertz`.
    pub(crate) fn new(arrivals: Arrivals, hertz: Ratio) -> Result<Self, Error> {
        let fits_any_gap = |ratio: &Ratio| {
            let longest = ratio.numerator.checked_mul(arrivals.longest_gap());
            longest.is_some_and(|longest| longest.checked_add(ratio.denominator).is_some())
        };
        let cycles_per_tick = hertz.times(arrivals.ticks_per_second().inverse());
        let Some(cycles_per_tick) = cycles_per_tick.filter(fits_any_gap) else {
            let problem = "the clock and the rate have too many digits between them; round one";
            return Err(Error::Setting(problem.to_owned()));
        };
        let Ratio { numerator, denominator } = cycles_per_tick;
        let recent_ticks_limit = u128::from(LONGEST_WAIT).saturating_sub(denominator) / numerator;
        Ok(Self {
            cycles_per_tick,
            remainder: denominator - 1,
            recent_ticks: 0,
            recent_cycles: 0,
            recent_ticks_limit: recent_ticks_limit as u64,
            denominator: Divisor::new(denominator.min(LONGEST_WAIT.into()) as u64),
        })
    }

    /// Whether `other` counts cycles of the same length.
    pub(crate) fn has_cycles_of(&self, other: &Self) -> bool {
        self.cycles_per_tick == other.cycles_per_tick
    }

    /// The fewest ticks in which `cycles` are sure to pass.
    fn ticks_for(&self, cycles: u64) -> Option<u64> {
        let Ratio { numerator, denominator } = self.cycles_per_tick;
        denominator.checked_mul(cycles.into())?.div_ceil(numerator).try_into().ok()
    }

    /// The cycles that pass in the next `ticks`.
    #[inline(always)]
    pub(crate) fn advance(&mut self, ticks: u64) -> u64 {
        match self.advance_near(ticks) {
            Some(cycles) => cycles,
            None => self.advance_far(ticks.into()),
        }
    }

    /// As [`advance`](Self::advance), unless that needs over 64 bits. Then nothing changes.
    #[inline(always)]
    fn advance_near(&mut self, ticks: u64) -> Option<u64> {
        if ticks >= self.recent_ticks_limit - self.recent_ticks {
            std::hint::cold_path();
            return None;
        }
        self.recent_ticks += ticks;
        let numerator = self.cycles_per_tick.numerator as u64;
        let cycles = self.denominator.divide(self.recent_ticks * numerator + self.remainder as u64);
        Some(cycles - std::mem::replace(&mut self.recent_cycles, cycles))
    }

    #[inline(always)]
    fn advance_far(&mut self, ticks: u128) -> u64 {
        let Ratio { numerator, denominator } = self.cycles_per_tick;
        self.remainder = (u128::from(self.recent_ticks) * numerator + self.remainder) % denominator;
        self.recent_ticks = 0;
        self.recent_cycles = 0;
        let scaled = ticks * numerator + self.remainder;
        self.remainder = scaled % denominator;
        (scaled / denominator).min(LONGEST_WAIT.into()) as u64
    }
}

/// Turns packets into the cycles between their arrivals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ArrivalClock {
    spacing: Spacing,
    pub(crate) counter: CycleCounter,
}

impl ArrivalClock {
    pub(crate) fn new(arrivals: Arrivals, counter: CycleCounter) -> Self {
        Self { spacing: Spacing::new(arrivals), counter }
    }

    /// Says that the next packet is the first of another input.
    pub(crate) fn begin_input(&mut self) {
        self.spacing.timestamps.begin_input();
    }

    /// How many packets were stamped earlier than the latest before them.
    pub(crate) fn steps_back(&self) -> u64 {
        self.spacing.timestamps.steps_back()
    }

    /// The cycles until the last of `stamps` arrives, and the clock as it would then be, if their
    /// timestamps put each at least `least_gap` cycles after the one before. That is quicker to find
    /// than their [`gaps`](Self::gaps), since only the sum is turned into cycles.
    #[inline(never)]
    pub(crate) fn after_spaced(&self, stamps: &[Stamp], least_gap: u64) -> Option<(u64, Self)> {
        if self.spacing.arrivals != Arrivals::Timestamps {
            return None;
        }
        let mut after = *self;
        let least_gap = self.counter.ticks_for(least_gap)?;
        let nanoseconds = after.spacing.timestamps.move_past_spaced(stamps, least_gap)?;
        Some((after.counter.advance(nanoseconds), after))
    }

    /// Replaces `gaps` with the gap before each of `stamps`, and tells `on_oddity` the index of
    /// each packet whose timestamp is odd, unless a rate takes the timestamps' place.
    #[inline(never)]
    pub(crate) fn gaps(
        &mut self,
        stamps: &[Stamp],
        gaps: &mut Vec<Gap>,
        mut on_oddity: impl FnMut(usize, Oddity),
    ) {
        gaps.resize(stamps.len(), Gap::UNKNOWN);
        let follows_timestamps = self.spacing.arrivals == Arrivals::Timestamps;
        let mut next = 0;
        while next < stamps.len() {
            if follows_timestamps {
                next += self.gaps_while_ordinary(&stamps[next..], &mut gaps[next..]);
            }
            let Some(&stamp) = stamps.get(next) else { break };
            gaps[next] = match self.spacing.step_to(stamp) {
                Some(Step::Gap(ticks)) => Gap(self.counter.advance(ticks)),
                Some(Step::Jump(jump)) => {
                    on_oddity(next, Oddity::Jump(jump));
                    Gap(self.counter.advance_far(jump.nanoseconds()))
                }
                None => Gap::UNKNOWN,
            };
            if follows_timestamps && self.spacing.timestamps.steps_back_in_a_row() == STANDSTILL {
                on_oddity(next, Oddity::Standstill);
            }
            next += 1;
        }
    }

    /// A short cut under timestamps. It fills in gaps from the first packet for as long as each is
    /// in order and not long after the last, and gives how many it filled in.
    #[inline(never)]
    fn gaps_while_ordinary(&mut self, stamps: &[Stamp], gaps: &mut [Gap]) -> usize {
        // Local copies can stay in registers.
        let mut timestamps = self.spacing.timestamps;
        let mut counter = self.counter;
        let mut filled = 0;
        for (stamp, gap) in stamps.iter().zip(gaps) {
            let Some(time) = stamp.time() else { break };
            let Some(nanoseconds) = timestamps.ordinary_gap_to(time) else { break };
            let Some(cycles) = counter.advance_near(nanoseconds) else { break };
            timestamps.move_on_to(time);
            *gap = Gap(cycles);
            filled += 1;
        }
        self.spacing.timestamps = timestamps;
        self.counter = counter;
        filled
    }
}

#[cfg(test)]
mod tests {
    use matchline_capture::{Packet, Skip, Timestamp};

    use super::*;
    use crate::rate::Rate;

    fn stamped(seconds: i64, nanos: u32) -> Packet {
        Packet::new(Err(Skip::NotIp), 60, Timestamp::new(seconds, nanos))
    }

    fn of_length(length: u32) -> Packet {
        Packet::new(Err(Skip::NotIp), length, None)
    }

    /// The cycle of each packet's arrival.
    fn arrival_cycles(arrivals: Arrivals, hertz: &str, packets: &[Packet]) -> Vec<Option<u128>> {
        let counter = CycleCounter::new(arrivals, hertz.parse::<Rate>().unwrap().ratio()).unwrap();
        let mut gaps = Vec::new();
        let stamps: Vec<Stamp> = packets.iter().map(Packet::stamp).collect();
        ArrivalClock::new(arrivals, counter).gaps(&stamps, &mut gaps, |_, _| ());
        let mut now = 0;
        let cycles = gaps.iter().map(|gap| {
            now += u128::from(gap.cycles()?);
            Some(now)
        });
        cycles.collect()
    }

    #[test]
    fn the_worked_example() {
        let packets = [0, 3, 6, 7, 8].map(|nanos| stamped(9, nanos));
        assert_eq!(
            arrival_cycles(Arrivals::Timestamps, "500M", &packets),
            [0, 2, 3, 4, 4].map(Some)
        );
    }

    #[test]
    fn a_packet_without_a_timestamp_has_no_arrival() {
        let packets = [stamped(9, 0), of_length(60), stamped(9, 4)];
        assert_eq!(
            arrival_cycles(Arrivals::Timestamps, "500M", &packets),
            [Some(0), None, Some(2)]
        );
    }

    #[test]
    fn eight_thousand_years_are_exact() {
        let packets = [stamped(0, 0), stamped(253_402_300_799, 1)];
        let cycles = arrival_cycles(Arrivals::Timestamps, "33.33333333333333M", &packets);
        let exact =
            (253_402_300_799_000_000_001_u128 * 3_333_333_333_333_333).div_ceil(10_u128.pow(17));
        assert_eq!(cycles[1], Some(exact));
    }

    #[test]
    fn rates_do_not_drift() {
        let three_a_cycle = Arrivals::Pps("300M".parse().unwrap());
        let thirds = arrival_cycles(three_a_cycle, "100M", &[of_length(60); 3001]);
        assert_eq!(thirds[..5], [0, 1, 1, 1, 2].map(Some));
        assert_eq!(thirds[3000], Some(1000));
    }

    #[test]
    fn a_check_sequence_takes_wire_time_once() {
        let a_byte_a_cycle = Arrivals::LineRate("8G".parse().unwrap());
        let frames = [54, 61, 1514, 0].map(of_length);
        let cycles = [0, 84, 84 + 85, 84 + 85 + 1538].map(Some);
        assert_eq!(arrival_cycles(a_byte_a_cycle, "1G", &frames), cycles);
        let with_fcs = [58, 65, 1518, 4].map(|length| of_length(length).with_fcs_length(4));
        assert_eq!(arrival_cycles(a_byte_a_cycle, "1G", &with_fcs), cycles);
    }
}
