//! When each packet is sent.
//!
//! Bursts start at even intervals, and the packets of a burst follow back to back. At a million
//! packets a second in bursts of 3, on a 10 Gb/s link where the least frame takes 67.2 ns:
//!
//! ```text
//! packet     0    1     2      3       4
//! sent at    0    67    134    3000    3067    ns
//! ```

use matchline_capture::Timestamp;
use matchline_sim::internal::wire_bits;

use super::error::Error;

/// Traffic starts at 2025-01-01T00:00:00Z, so that a seed always gives the same file.
const START_SECONDS: i64 = 1_735_689_600;
const PICOS_PER_SECOND: u128 = 1_000_000_000_000;
const PICOS_PER_NANO: u128 = 1000;

/// Packet and bit rates and the size of a burst, as they were set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    /// The mean rate, or `None` for back to back.
    pub(super) pps: Option<f64>,
    pub(super) bits_per_second: f64,
    pub(super) burst: u32,
}

/// A link that sends packets at a [`Pace`].
#[derive(Clone, Debug)]
pub(super) struct Link {
    pps: Option<u64>,
    bits_per_second: u64,
    burst: u32,
    packets_sent: u64,
    /// When the link was last idle, in picoseconds from the start.
    busy_since_ps: u128,
    /// The bits sent since then. Counting bits, and not time, keeps rounding from adding up.
    busy_bits: u128,
}

/// The setting called `name`, if it has no fraction.
fn whole(rate: f64, name: &'static str) -> Result<u64, Error> {
    if rate.fract() != 0.0 {
        return Err(Error::setting(name, "a whole number"));
    }
    Ok(rate as u64)
}

impl Link {
    /// A link for packets of at least `length` bytes.
    pub(super) fn new(pace: Pace, length: u32) -> Result<Self, Error> {
        let pps = match pace.pps {
            Some(pps) => Some(whole(pps, "the packet rate")?),
            None => None,
        };
        let bits_per_second = whole(pace.bits_per_second, "the line rate")?;
        if bits_per_second < 1000 {
            return Err(Error::setting("the line rate", "at least 1,000 bits a second"));
        }
        if pace.burst == 0 {
            return Err(Error::setting("a burst", "at least 1 packet"));
        }
        let most = bits_per_second / wire_bits(length);
        if pps.is_some_and(|pps| pps > most) {
            return Err(Error::TooFast { most });
        }
        Ok(Self {
            pps,
            bits_per_second,
            burst: pace.burst,
            packets_sent: 0,
            busy_since_ps: 0,
            busy_bits: 0,
        })
    }

    /// Sends a packet of `length` bytes, and gives its time unless no timestamp can hold that.
    pub(super) fn send(&mut self, length: u32) -> Option<Timestamp> {
        let busy_ps = self.busy_bits * PICOS_PER_SECOND / u128::from(self.bits_per_second);
        let mut send_ps = self.busy_since_ps + busy_ps;
        let starts_burst = self.packets_sent.is_multiple_of(self.burst.into());
        if starts_burst && let Some(pps) = self.pps {
            let due_ps = u128::from(self.packets_sent) * PICOS_PER_SECOND / u128::from(pps);
            // A burst is late only if long headers have kept the link busy.
            if due_ps >= send_ps {
                send_ps = due_ps;
                self.busy_since_ps = due_ps;
                self.busy_bits = 0;
            }
        }
        self.packets_sent += 1;
        self.busy_bits += u128::from(wire_bits(length));

        let seconds = i64::try_from(send_ps / PICOS_PER_SECOND).ok()?;
        let nanos = send_ps % PICOS_PER_SECOND / PICOS_PER_NANO;
        Timestamp::new(START_SECONDS.checked_add(seconds)?, nanos as u32)
    }
}
