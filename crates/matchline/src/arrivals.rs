//! When each packet reaches the device.

use matchline_capture::{Packet, Timestamp};
use serde::{Deserialize, Serialize};

use crate::rate::Ratio;
use crate::{Device, Error, Rate};

/// A longer gap, in cycles, is cut to this.
const LONGEST_WAIT: u64 = 1 << 63;
const NANOS: i64 = 1_000_000_000;
/// The nanoseconds in the years 0000 to 9999, rounded up: no gap between timestamps is longer.
const LONGEST_GAP: u128 = 316 * 10_u128.pow(18);

/// When packets reach the modelled device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Arrivals {
    /// As far apart as their timestamps. A packet that has none finds the device idle.
    #[default]
    Timestamps,
    /// Evenly, at this many packets a second.
    Pps(Rate),
    /// Back to back on an Ethernet link of this many bits a second.
    LineRate(Rate),
}

/// The bits that a frame takes on the wire: with its check sequence, padded to 64 bytes, and then
/// the preamble and the gap.
#[inline]
pub(crate) fn wire_bits(length: u32) -> u64 {
    ((u64::from(length) + 4).max(64) + 20) * 8
}

/// The cycles between two arrivals, if that is known, in one word.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap(u64);

impl Gap {
    const UNKNOWN: Self = Self(u64::MAX);

    #[inline(always)]
    fn new(cycles: Option<u64>) -> Self {
        cycles.map_or(Self::UNKNOWN, Self)
    }

    #[inline(always)]
    pub(crate) fn get(self) -> Option<u64> {
        (self.0 != Self::UNKNOWN.0).then_some(self.0)
    }
}

/// Turns packets into the cycles between their arrivals, each of which is at `ceil(t / T)` exactly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ArrivalClock {
    arrivals: Arrivals,
    /// The cycles in one unit of time: a nanosecond, a packet or a bit.
    per_unit: Ratio,
    /// Fewer units than this can be turned into cycles in 64 bits, which is several times faster.
    narrow_units: u64,
    /// The remainder of `(t * numerator + denominator - 1) / denominator`.
    remainder: u128,
    /// The units that the previous packet takes, if there is a rate.
    slot: u64,
    previous: Option<Timestamp>,
    /// How many timestamps were earlier than the one before.
    pub(crate) steps_back: u64,
}

impl ArrivalClock {
    pub(crate) fn new(arrivals: Arrivals, device: &Device) -> Result<Self, Error> {
        let (units_a_second, most_units) = match arrivals {
            Arrivals::Timestamps => (Ratio::new(NANOS as u128, 1), LONGEST_GAP),
            Arrivals::Pps(rate) => (rate.ratio(), 1),
            Arrivals::LineRate(rate) => (rate.ratio(), wire_bits(u32::MAX).into()),
        };
        let fits = |it: &Ratio| it.numerator.checked_mul(most_units)?.checked_add(it.denominator);
        let per_unit =
            device.hertz().times(units_a_second.inverse()).filter(|it| fits(it).is_some());
        let per_unit = per_unit.ok_or_else(|| {
            Error::Setting("the clock and the rate have too many digits between them".to_owned())
        })?;
        let narrow_units =
            u128::from(LONGEST_WAIT).saturating_sub(per_unit.denominator) / per_unit.numerator;
        Ok(Self {
            arrivals,
            per_unit,
            narrow_units: narrow_units as u64,
            remainder: per_unit.denominator - 1,
            slot: 0,
            previous: None,
            steps_back: 0,
        })
    }

    /// Replaces `gaps` with [the gap](Self::next) before each of `packets`.
    #[inline(never)]
    pub(crate) fn gaps(&mut self, packets: &[Packet], gaps: &mut Vec<Gap>) {
        gaps.resize(packets.len(), Gap::UNKNOWN);
        // A local copy can be kept in registers, and naming the usual case compiles a loop for it.
        let mut clock = *self;
        let pairs = gaps.iter_mut().zip(packets);
        if clock.arrivals == Arrivals::Timestamps {
            for (gap, packet) in pairs {
                *gap = Gap::new(packet.timestamp().map(|time| clock.cycles_to(time)));
            }
        } else {
            pairs.for_each(|(gap, packet)| *gap = Gap::new(clock.next(packet)));
        }
        *self = clock;
    }

    /// The cycles since the last arrival, or `None` if nothing says when `packet` comes.
    ///
    /// A gap of more than 2^63 cycles is cut to that, since any device is long idle by then.
    #[inline(always)]
    pub(crate) fn next(&mut self, packet: &Packet) -> Option<u64> {
        let slot = match self.arrivals {
            Arrivals::Timestamps => return Some(self.cycles_to(packet.timestamp()?)),
            Arrivals::Pps(_) => 1,
            Arrivals::LineRate(_) => wire_bits(packet.length()),
        };
        if let Some(time) = packet.timestamp() {
            self.steps_back += u64::from(self.previous.replace(time) > Some(time));
        }
        let units = std::mem::replace(&mut self.slot, slot);
        Some(self.cycles_in(units))
    }

    /// The cycles from the previous timestamp to `time`; 0 if that is a step back.
    #[inline(always)]
    fn cycles_to(&mut self, time: Timestamp) -> u64 {
        let previous = self.previous.replace(time).unwrap_or(time);
        let seconds = time.seconds() - previous.seconds();
        let nanos = i64::from(time.nanos()) - i64::from(previous.nanos());
        if let Ok(seconds) = u32::try_from(seconds)
            && let Ok(gap) = u64::try_from(i64::from(seconds) * NANOS + nanos)
        {
            return self.cycles_in(gap);
        }
        std::hint::cold_path();
        let gap = i128::from(seconds) * i128::from(NANOS) + i128::from(nanos);
        self.steps_back += u64::from(gap < 0);
        self.cycles_in_many(gap.max(0) as u128)
    }

    #[inline(always)]
    fn cycles_in(&mut self, units: u64) -> u64 {
        if units >= self.narrow_units {
            std::hint::cold_path();
            return self.cycles_in_many(units.into());
        }
        let (numerator, denominator) =
            (self.per_unit.numerator as u64, self.per_unit.denominator as u64);
        let scaled = units * numerator + self.remainder as u64;
        self.remainder = (scaled % denominator).into();
        scaled / denominator
    }

    #[inline(always)]
    fn cycles_in_many(&mut self, units: u128) -> u64 {
        let scaled = units * self.per_unit.numerator + self.remainder;
        self.remainder = scaled % self.per_unit.denominator;
        (scaled / self.per_unit.denominator).min(LONGEST_WAIT.into()) as u64
    }
}

#[cfg(test)]
mod tests {
    use matchline_capture::Skip;

    use super::*;
    use crate::DeviceSettings;

    fn cycles(
        arrivals: Arrivals,
        mhz: &str,
        packets: &[(u32, Option<(i64, u32)>)],
    ) -> (Vec<Option<u128>>, u64) {
        let settings = DeviceSettings::new().clock_mhz(mhz.parse().unwrap());
        let mut clock =
            ArrivalClock::new(arrivals, &Device::new(&settings, 4, 8).unwrap()).unwrap();
        let packets = packets.iter().map(|&(length, time)| {
            Packet::new(Err(Skip::NotIp), length, time.and_then(|(s, ns)| Timestamp::new(s, ns)))
        });
        let mut now = 0;
        let cycles = packets.map(|packet| {
            now += u128::from(clock.next(&packet)?);
            Some(now)
        });
        (cycles.collect(), clock.steps_back)
    }

    #[test]
    fn timestamps_round_up_and_never_step_back() {
        let times = [Some((9, 0)), Some((9, 4)), None, Some((9, 5)), Some((3, 0)), Some((3, 1))];
        let (cycles, steps_back) =
            cycles(Arrivals::Timestamps, "500", &times.map(|time| (60, time)));
        assert_eq!(cycles, [Some(0), Some(2), None, Some(3), Some(3), Some(3)]);
        assert_eq!(steps_back, 1);
    }

    #[test]
    fn eight_thousand_years_are_exact() {
        let times = [(60, Some((0, 0))), (60, Some((253_402_300_799, 1)))];
        let (cycles, _) = cycles(Arrivals::Timestamps, "33.33333333333333", &times);
        let exact =
            (253_402_300_799_000_000_001_u128 * 3_333_333_333_333_333).div_ceil(10_u128.pow(17));
        assert_eq!(cycles[1], Some(exact));
    }

    #[test]
    fn rates_do_not_drift() {
        let (thirds, _) =
            cycles(Arrivals::Pps("300M".parse().unwrap()), "100", &[(60, None); 3001]);
        assert_eq!(thirds[..5], [0, 1, 1, 1, 2].map(Some));
        assert_eq!(thirds[3000], Some(1000));

        let frames = [(54, None), (61, None), (1514, None), (0, None)];
        let (wire, _) = cycles(Arrivals::LineRate("8G".parse().unwrap()), "1000", &frames);
        assert_eq!(wire, [0, 84, 84 + 85, 84 + 85 + 1538].map(Some));
    }
}
