//! When a packet was captured.

use std::fmt;

use jiff::SignedDuration;
use jiff::civil::{DateTime, datetime};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

pub(crate) const NANOS_PER_SECOND: u32 = 1_000_000_000;

/// 0000-01-01T00:00:00Z to 9999-12-31T23:59:59Z: what RFC 3339 can write.
const SECONDS: std::ops::RangeInclusive<i64> = -62_167_219_200..=253_402_300_799;
const EPOCH: DateTime = datetime(1970, 1, 1, 0, 0, 0, 0);

/// An instant in the years 0000 to 9999, to the nanosecond.
///
/// It is displayed and serialised as RFC 3339 in UTC with nine decimals.
///
/// ```
/// let time = matchline_capture::Timestamp::new(1_700_000_000, 5).unwrap();
/// assert_eq!(time.to_string(), "2023-11-14T22:13:20.000000005Z");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp {
    seconds: i64,
    nanos: u32,
}

impl Timestamp {
    /// The instant `seconds` and `nanos` after the Unix epoch, or `None` outside the years 0000 to
    /// 9999. Whole seconds in `nanos` are carried.
    #[inline]
    pub fn new(mut seconds: i64, mut nanos: u32) -> Option<Self> {
        if nanos >= NANOS_PER_SECOND {
            std::hint::cold_path();
            seconds = seconds.checked_add((nanos / NANOS_PER_SECOND).into())?;
            nanos %= NANOS_PER_SECOND;
        }
        SECONDS.contains(&seconds).then_some(Self { seconds, nanos })
    }

    /// Whole seconds since the Unix epoch, rounded down.
    #[inline]
    pub fn seconds(self) -> i64 {
        self.seconds
    }

    /// Nanoseconds since the start of the second.
    #[inline]
    pub fn nanos(self) -> u32 {
        self.nanos
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A civil time, because `jiff::Timestamp` stops a day short of the year 10000.
        let time = EPOCH.saturating_add(SignedDuration::from_secs(self.seconds));
        write!(f, "{time}.{:09}Z", self.nanos)
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Timestamp {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Timestamp {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        parse(&text).ok_or_else(|| {
            de::Error::invalid_value(de::Unexpected::Str(&text), &"an RFC 3339 time ending in Z")
        })
    }
}

fn parse(text: &str) -> Option<Timestamp> {
    let nanos =
        DateTime::strptime("%Y-%m-%dT%H:%M:%S%.fZ", text).ok()?.duration_since(EPOCH).as_nanos();
    let second = i128::from(NANOS_PER_SECOND);
    Timestamp::new(nanos.div_euclid(second) as i64, nanos.rem_euclid(second) as u32)
}

/// A packet's time and lengths in 16 bytes, so that a packet fits one cache line.
#[doc(hidden)]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stamp {
    /// The seconds of a [`Timestamp`] take 39 bits, which leaves room below them.
    ///
    /// ```text
    /// | seconds: 56 bits, signed | length of the frame check sequence: 8 bits |
    /// ```
    seconds_and_fcs: i64,
    nanos: u32,
    pub(crate) length: u32,
}

impl Stamp {
    const NO_TIME: u32 = u32::MAX;

    #[inline]
    pub(crate) fn new(time: Option<Timestamp>, length: u32, fcs_length: u8) -> Self {
        let (seconds, nanos) = match time {
            Some(time) => (time.seconds, time.nanos),
            None => (0, Self::NO_TIME),
        };
        Self { seconds_and_fcs: seconds << 8 | i64::from(fcs_length), nanos, length }
    }

    /// When the packet was captured, if the input says.
    #[inline]
    pub fn time(self) -> Option<Timestamp> {
        if self.nanos == Self::NO_TIME {
            return None;
        }
        Some(Timestamp { seconds: self.seconds_and_fcs >> 8, nanos: self.nanos })
    }

    /// Its length, less any frame check sequence that its capture says is counted in that.
    #[inline]
    pub fn length_without_fcs(self) -> u32 {
        self.length.saturating_sub(self.fcs_length().into())
    }

    #[inline]
    pub(crate) fn fcs_length(self) -> u8 {
        self.seconds_and_fcs as u8
    }

    #[inline]
    pub(crate) fn with_fcs_length(self, bytes: u32) -> Self {
        Self::new(self.time(), self.length, u8::try_from(bytes).unwrap_or(u8::MAX))
    }
}

impl fmt::Debug for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stamp")
            .field("time", &self.time())
            .field("length", &self.length)
            .field("fcs_length", &self.fcs_length())
            .finish()
    }
}
