//! When each packet is sent.

use matchline_capture::Timestamp;

use super::Error;

/// Traffic starts at 2025-01-01T00:00:00Z, so that a seed always gives the same file.
const START_SECONDS: i64 = 1_735_689_600;
const PICOS_PER_SECOND: u128 = 1_000_000_000_000;

/// Packet and bit rates, and the size of a burst.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    /// The mean rate, or `None` for back to back.
    pub(super) pps: Option<f64>,
    pub(super) bits_per_second: f64,
    pub(super) burst: u32,
}

/// A link on which bursts start at even intervals, and their packets follow back to back.
#[derive(Clone, Debug)]
pub(super) struct Link {
    pps: Option<u64>,
    bits_per_second: u64,
    burst: u32,
    sent: u64,
    /// When the link was last idle, and the bits since. Counting bits keeps rounding from adding up.
    busy_since_ps: u128,
    bits: u128,
}

/// A frame with its check sequence, preamble and gap.
fn wire_bits(length: u32) -> u64 {
    (u64::from(length).max(60) + 24) * 8
}

impl Link {
    /// A link for packets of at least `length` bytes.
    pub(super) fn new(pace: Pace, length: u32) -> Result<Self, Error> {
        let whole = |rate: f64, name| {
            Error::unless(rate.fract() == 0.0, name, "a whole number").map(|()| rate as u64)
        };
        let pps = pace.pps.map(|pps| whole(pps, "the packet rate")).transpose()?;
        let bits_per_second = whole(pace.bits_per_second, "the line rate")?;
        Error::unless(bits_per_second >= 1000, "the line rate", "at least 1,000 bits a second")?;
        Error::unless(pace.burst > 0, "a burst", "at least 1 packet")?;
        let most = bits_per_second / wire_bits(length);
        if pps.is_some_and(|pps| pps > most) {
            return Err(Error::TooFast { most });
        }
        Ok(Self { pps, bits_per_second, burst: pace.burst, sent: 0, busy_since_ps: 0, bits: 0 })
    }

    /// The time of the next packet, which is `length` bytes long.
    pub(super) fn send(&mut self, length: u32) -> Option<Timestamp> {
        let Self { pps, bits_per_second, burst, .. } = *self;
        let mut ps =
            self.busy_since_ps + self.bits * PICOS_PER_SECOND / u128::from(bits_per_second);
        if let Some(pps) = pps
            && self.sent.is_multiple_of(burst.into())
        {
            let due = u128::from(self.sent) * PICOS_PER_SECOND / u128::from(pps);
            if due >= ps {
                (ps, self.busy_since_ps, self.bits) = (due, due, 0);
            }
        }
        self.sent += 1;
        self.bits += u128::from(wire_bits(length));
        let seconds = i64::try_from(ps / PICOS_PER_SECOND).ok()?.checked_add(START_SECONDS)?;
        Timestamp::new(seconds, (ps % PICOS_PER_SECOND / 1000) as u32)
    }
}
