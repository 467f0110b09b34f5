//! A pcapng interface's unit and origin of time.

use crate::timestamp::{NANOS_PER_SECOND, Timestamp};

#[derive(Clone, Copy)]
pub(super) struct Clock {
    /// `if_tsresol`: a tick is 10^-n seconds, or 2^-n if the top bit is set.
    pub(super) resolution: u8,
    /// `if_tsoffset`: seconds to add.
    pub(super) offset: i64,
}

impl Default for Clock {
    fn default() -> Self {
        Self { resolution: 6, offset: 0 }
    }
}

impl Clock {
    /// The time after `ticks`, rounded down to a nanosecond.
    #[inline(always)]
    pub(super) fn time(self, ticks: u64) -> Option<Timestamp> {
        // Division by a constant compiles to a multiplication.
        let (seconds, nanos) = match self.resolution {
            6 => (ticks / 1_000_000, (ticks % 1_000_000) as u32 * 1000),
            9 => (ticks / 1_000_000_000, (ticks % 1_000_000_000) as u32),
            resolution => split(ticks, resolution),
        };
        Timestamp::new(self.offset.checked_add_unsigned(seconds)?, nanos)
    }
}

#[inline(never)]
fn split(ticks: u64, resolution: u8) -> (u64, u32) {
    let ticks = u128::from(ticks);
    let second = u128::from(NANOS_PER_SECOND);
    let exponent = u32::from(resolution & 0x7f);
    let (seconds, nanos) = if resolution & 0x80 != 0 {
        (ticks >> exponent, ((ticks & ((1 << exponent) - 1)) * second) >> exponent)
    } else {
        let per_second = 10u128.saturating_pow(exponent);
        (ticks / per_second, ticks % per_second * second / per_second)
    };
    (seconds as u64, nanos as u32)
}
