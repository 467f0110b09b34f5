//! When each packet reaches the device.

use matchline_capture::{Packet, Timestamp};
use serde::{Deserialize, Serialize};

use crate::rate::Ratio;
use crate::{Device, Error, Rate};

const NANOS: i128 = 1_000_000_000;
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
            u128::from(u64::MAX).saturating_sub(per_unit.denominator) / per_unit.numerator;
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

    /// The cycles since the last arrival, or `None` if nothing says when `packet` comes.
    ///
    /// A gap of more than 2^64 cycles is cut to that, since any device is long idle by then.
    #[inline(always)]
    pub(crate) fn next(&mut self, packet: &Packet) -> Option<u64> {
        let gap = packet.timestamp().map(|time| self.gap_to(time));
        let units = match self.arrivals {
            Arrivals::Timestamps => gap?,
            Arrivals::Pps(_) => std::mem::replace(&mut self.slot, 1).into(),
            Arrivals::LineRate(_) => {
                std::mem::replace(&mut self.slot, wire_bits(packet.length())).into()
            }
        };
        let Ratio { numerator, denominator } = self.per_unit;
        if units < self.narrow_units.into() {
            let scaled = units as u64 * numerator as u64 + self.remainder as u64;
            self.remainder = (scaled % denominator as u64).into();
            return Some(scaled / denominator as u64);
        }
        std::hint::cold_path();
        let scaled = units * numerator + self.remainder;
        self.remainder = scaled % denominator;
        Some((scaled / denominator).try_into().unwrap_or(u64::MAX))
    }

    /// The nanoseconds from the previous timestamp to `time`; 0 if that is a step back.
    #[inline(always)]
    fn gap_to(&mut self, time: Timestamp) -> u128 {
        let previous = self.previous.replace(time).unwrap_or(time);
        let nanos = i64::from(time.nanos()) - i64::from(previous.nanos());
        let gap = i128::from(time.seconds() - previous.seconds()) * NANOS + i128::from(nanos);
        if gap < 0 {
            std::hint::cold_path();
            self.steps_back += 1;
            return 0;
        }
        gap as u128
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
