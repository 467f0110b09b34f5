//! How far apart packets are, whatever device they come to.

use matchline_capture::Stamp;
use serde::{Deserialize, Serialize};

use super::timestamps::{Step, Timestamps};
use crate::rate::Rate;
use crate::ratio::Ratio;

/// The nanoseconds in the years 0000 to 9999, rounded up: no gap between timestamps is longer.
const LONGEST_GAP_NS: u128 = 316 * 10_u128.pow(18);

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

// Time is first counted in whole *ticks*, so that no rounding builds up. A tick is a nanosecond
// under timestamps, a packet under a rate of packets, and a bit under a line rate.
impl Arrivals {
    pub(super) fn ticks_per_second(self) -> Ratio {
        match self {
            Self::Timestamps => Ratio::new(1_000_000_000, 1),
            Self::Pps(rate) | Self::LineRate(rate) => rate.ratio(),
        }
    }

    /// The most ticks between two packets.
    pub(super) fn longest_gap(self) -> u128 {
        match self {
            Self::Timestamps => LONGEST_GAP_NS,
            Self::Pps(_) | Self::LineRate(_) => self.ticks_taken(u32::MAX).into(),
        }
    }

    /// Under a rate, the ticks from a frame of this [length](Stamp::length_without_fcs) to the next.
    #[inline(always)]
    pub(crate) fn ticks_taken(self, length: u32) -> u64 {
        match self {
            Self::Timestamps => 0,
            Self::Pps(_) => 1,
            Self::LineRate(_) => wire_bits(length),
        }
    }
}

/// The bits that a frame of this [length](Stamp::length_without_fcs) takes on an Ethernet link.
#[inline]
pub fn wire_bits(length: u32) -> u64 {
    const CHECK_SEQUENCE: u64 = 4;
    const SHORTEST_FRAME: u64 = 64;
    const PREAMBLE_AND_GAP: u64 = 20;
    ((u64::from(length) + CHECK_SEQUENCE).max(SHORTEST_FRAME) + PREAMBLE_AND_GAP) * 8
}

/// Turns packets into the ticks between them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    pub(super) arrivals: Arrivals,
    /// Followed under a rate too, where it only counts the steps back.
    pub(super) timestamps: Timestamps,
    /// Under a rate, the ticks that the previous packet takes.
    previous_takes: u64,
}

impl Spacing {
    pub(super) fn new(arrivals: Arrivals) -> Self {
        Self { arrivals, timestamps: Timestamps::default(), previous_takes: 0 }
    }

    /// The step in ticks from the previous packet to this one; `None` if nothing says when it comes.
    #[inline(always)]
    pub(super) fn step_to(&mut self, stamp: Stamp) -> Option<Step> {
        let by_timestamp = stamp.time().map(|time| self.timestamps.step_to(time));
        if self.arrivals == Arrivals::Timestamps {
            return by_timestamp;
        }
        let gap = self.previous_takes;
        self.previous_takes = self.arrivals.ticks_taken(stamp.length_without_fcs());
        Some(Step::Gap(gap))
    }
}
