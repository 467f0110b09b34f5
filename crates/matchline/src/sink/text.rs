//! Spells out a record's values.
//!
//! Going through `serde_json` and `Display` takes several times as long as classifying the packet
//! (the `records` benchmark shows both), so the common values are written directly.

use std::io::{self, Write};
use std::net::IpAddr;

use matchline_capture::Timestamp;
use matchline_encoder::Cycles;

use matchline_sim::Matches;

/// Enough for a record's names, punctuation and single values.
const FIXED_ROOM: usize = 512;
/// Enough for a 32-bit number and a separator.
const ITEM_ROOM: usize = 11;
/// Latencies of fewer cycles than this keep their text.
const KEPT_LATENCIES: usize = 256;

/// Output that is being put together.
#[derive(Debug, Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    len: usize,
    /// The last whole second that was written.
    second: Option<SpelledSecond>,
    /// For each number of cycles, the last latency of that many that was written.
    latencies: Vec<SpelledLatency>,
}

/// A whole second, and its text up to the decimal point, such as `2025-03-03T09:00:00.`.
#[derive(Clone, Copy, Debug)]
struct SpelledSecond {
    second: i64,
    text: [u8; 20],
}

/// A latency, and its text in the first `length` bytes of `text`.
#[derive(Clone, Copy, Debug)]
struct SpelledLatency {
    nanoseconds: f64,
    length: usize,
    text: [u8; 24],
}

impl SpelledLatency {
    /// Equal to no latency, so the first one is spelled afresh.
    const NONE: Self = Self { nanoseconds: f64::NAN, length: 0, text: [0; 24] };
}

/// Adds one record's values to a [`Buffer`] that has room for them. Its place is a plain local
/// variable, so one write need not wait for the last.
pub(super) struct Text<'a> {
    bytes: &'a mut [u8],
    at: usize,
    second: &'a mut Option<SpelledSecond>,
    latencies: &'a mut [SpelledLatency],
}

impl Buffer {
    /// Lets `spell` add values of one record, whose matches are given so that there is room.
    #[inline(always)]
    pub(super) fn add(&mut self, matches: Option<Matches<'_>>, spell: impl FnOnce(&mut Text<'_>)) {
        let items = matches.map_or(0, |it| it.addresses().len() + it.rules().len());
        let end = self.len + FIXED_ROOM + ITEM_ROOM * items;
        if self.bytes.len() < end {
            self.bytes.resize(end, 0);
            self.latencies.resize(KEPT_LATENCIES, SpelledLatency::NONE);
        }
        let Self { bytes, len, second, latencies } = self;
        let mut text = Text { bytes, at: *len, second, latencies };
        spell(&mut text);
        *len = text.at;
    }

    /// Returns what has been added, and starts afresh.
    pub(super) fn take(&mut self) -> &[u8] {
        &self.bytes[..std::mem::take(&mut self.len)]
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }
}

/// For text of any length.
impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = self.len + bytes.len();
        self.bytes.resize(self.bytes.len().max(end), 0);
        self.bytes[self.len..end].copy_from_slice(bytes);
        self.len = end;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The digits of each number below 256 with a dot after them, and how long that is.
static OCTETS: [([u8; 4], u8); 256] = {
    let mut table = [([0; 4], 0); 256];
    let mut n = 0;
    while n < 256 {
        let hundreds = b'0' + (n / 100) as u8;
        let tens = b'0' + (n / 10 % 10) as u8;
        let ones = b'0' + (n % 10) as u8;
        table[n] = match n {
            0..10 => ([ones, b'.', 0, 0], 2),
            10..100 => ([tens, ones, b'.', 0], 3),
            _ => ([hundreds, tens, ones, b'.'], 4),
        };
        n += 1;
    }
    table
};

impl Text<'_> {
    /// Adds a short text.
    #[inline(always)]
    pub(super) fn raw(&mut self, text: &str) -> &mut Self {
        self.bytes[self.at..self.at + text.len()].copy_from_slice(text.as_bytes());
        self.at += text.len();
        self
    }

    /// Adds the first `length` of `bytes`. A copy of fixed size needs no call and no branch.
    #[inline(always)]
    fn first<const N: usize>(&mut self, length: usize, bytes: [u8; N]) -> &mut Self {
        self.bytes[self.at..self.at + N].copy_from_slice(&bytes);
        self.at += length;
        self
    }

    #[inline(always)]
    pub(super) fn number(&mut self, number: impl Into<u64>) -> &mut Self {
        match number.into() {
            number @ 0..100_000_000 => {
                let digits = eight_digits(number as u32);
                // The bit in the last digit's byte keeps that digit, so that 0 is written as `0`.
                let leading_zeros = (digits | 1 << 56).trailing_zeros() / 8;
                let text = (digits | ASCII_ZEROS) >> (8 * leading_zeros);
                self.first(8 - leading_zeros as usize, text.to_le_bytes())
            }
            number => self.raw(itoa::Buffer::new().format(number)),
        }
    }

    #[inline(always)]
    pub(super) fn list(&mut self, numbers: impl Iterator<Item = u32>, separator: u8) -> &mut Self {
        let start = self.at;
        for number in numbers {
            self.number(number).first(1, [separator]);
        }
        // The last number has no separator after it.
        self.at -= usize::from(self.at > start);
        self
    }

    #[inline(always)]
    pub(super) fn latency(&mut self, (cycles, nanoseconds): (Cycles, f64)) -> &mut Self {
        let Some(kept) = self.latencies.get_mut(cycles.get() as usize) else {
            return self.raw(zmij::Buffer::new().format(nanoseconds));
        };
        if kept.nanoseconds != nanoseconds {
            let mut buffer = zmij::Buffer::new();
            let text = buffer.format(nanoseconds).as_bytes();
            kept.text[..text.len()].copy_from_slice(text);
            kept.length = text.len();
            kept.nanoseconds = nanoseconds;
        }
        let SpelledLatency { length, text, .. } = *kept;
        self.first(length, text)
    }

    #[inline(always)]
    pub(super) fn address(&mut self, address: IpAddr) -> &mut Self {
        match address {
            IpAddr::V4(address) => {
                for octet in address.octets() {
                    let (digits, length) = OCTETS[usize::from(octet)];
                    self.first(length.into(), digits);
                }
                // The last octet has no dot after it.
                self.at -= 1;
            }
            IpAddr::V6(address) => {
                let mut rest = &mut self.bytes[self.at..];
                write!(rest, "{address}").expect("there is room for an address");
                let left = rest.len();
                self.at = self.bytes.len() - left;
            }
        }
        self
    }

    #[inline(always)]
    pub(super) fn timestamp(&mut self, time: Timestamp) -> &mut Self {
        let whole = match *self.second {
            Some(kept) if kept.second == time.seconds() => kept.text,
            _ => {
                let spelled = time.to_string();
                let text = std::array::from_fn(|at| spelled.as_bytes()[at]);
                *self.second = Some(SpelledSecond { second: time.seconds(), text });
                text
            }
        };
        // The nine decimals are written as one digit and then eight.
        let tenths = b'0' + (time.nanos() / 100_000_000) as u8;
        let rest = eight_digits(time.nanos() % 100_000_000) | ASCII_ZEROS;
        self.first(20, whole).first(1, [tenths]);
        self.first(8, rest.to_le_bytes()).raw("Z")
    }
}

const ASCII_ZEROS: u64 = u64::from_ne_bytes([b'0'; 8]);

/// The eight decimal digits of `number`, one in each byte, the first in the lowest.
///
/// The halves, quarters and eighths of a word are divided at once, by multiplying: 10,486 / 2^20
/// is close enough to 1 / 100 for four digits, and 103 / 2^10 to 1 / 10 for two. For 12,345,678,
/// from the lowest bits up:
///
/// ```text
/// fours  | 1234          | 5678          |
/// twos   | 12    | 34    | 56    | 78    |
/// result | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 |
/// ```
#[inline(always)]
fn eight_digits(number: u32) -> u64 {
    debug_assert!(number < 100_000_000);
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let twos = hundreds | (fours - hundreds * 100) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | (twos - tens * 10) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_spelled_as_the_standard_library_spells_them() {
        let mut buffer = Buffer::default();
        let halves = (0..10_000).flat_map(|n| [n, n * 10_000 + (9_999 - n)]);
        for number in halves.chain([99_999_999, 100_000_000, u64::MAX]) {
            buffer.add(None, |text| _ = text.number(number));
            assert_eq!(buffer.take(), number.to_string().as_bytes());
        }
    }
}
