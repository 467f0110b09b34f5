//! Spells out a record's values.
//!
//! Going through `serde_json` and `Display` takes several times as long as classifying the packet
//! (the `records` benchmark shows both), so the common values are written directly.

use std::io::Write;
use std::net::IpAddr;

use matchline_capture::Timestamp;

/// A growing piece of output.
#[derive(Debug, Default)]
pub(super) struct Text {
    pub(super) bytes: Vec<u8>,
    /// The last whole second that was written, and its text up to the decimal point.
    second: Option<(i64, [u8; 20])>,
}

/// The digits of each number below 256, then how many there are.
static OCTETS: [[u8; 4]; 256] = {
    let mut table = [[0; 4]; 256];
    let mut n = 0;
    while n < 256 {
        let (a, b, c) = (b'0' + (n / 100) as u8, b'0' + (n / 10 % 10) as u8, b'0' + (n % 10) as u8);
        table[n] = match n {
            0..10 => [c, 0, 0, 1],
            10..100 => [b, c, 0, 2],
            _ => [a, b, c, 3],
        };
        n += 1;
    }
    table
};

impl Text {
    #[inline(always)]
    pub(super) fn raw(&mut self, text: &str) -> &mut Self {
        self.bytes.extend_from_slice(text.as_bytes());
        self
    }

    /// Appends the first `length` of `bytes`. A copy of fixed size needs no call and no branch.
    #[inline(always)]
    fn first<const N: usize>(&mut self, length: usize, bytes: [u8; N]) {
        let end = self.bytes.len() + length;
        self.bytes.extend_from_slice(&bytes);
        self.bytes.truncate(end);
    }

    #[inline(always)]
    pub(super) fn number(&mut self, number: impl Into<u64>) -> &mut Self {
        match number.into() {
            number @ 0..100_000_000 => {
                let digits = eight_digits(number as u32);
                let zeros = (digits | 1 << 56).trailing_zeros() / 8;
                let text = (digits | ASCII_ZEROS) >> (8 * zeros);
                self.first(8 - zeros as usize, text.to_le_bytes());
                self
            }
            number => self.raw(itoa::Buffer::new().format(number)),
        }
    }

    #[inline(always)]
    pub(super) fn list(&mut self, numbers: impl Iterator<Item = u32>, separator: u8) -> &mut Self {
        let start = self.bytes.len();
        for number in numbers {
            self.number(number).bytes.push(separator);
        }
        self.bytes.truncate(start.max(self.bytes.len().saturating_sub(1)));
        self
    }

    #[inline(always)]
    pub(super) fn float(&mut self, number: f64) -> &mut Self {
        self.raw(zmij::Buffer::new().format(number))
    }

    #[inline(always)]
    pub(super) fn address(&mut self, address: IpAddr) -> &mut Self {
        match address {
            IpAddr::V4(address) => {
                for octet in address.octets() {
                    let mut digits = OCTETS[usize::from(octet)];
                    let length = usize::from(digits[3]);
                    digits[length % 4] = b'.';
                    self.first(length + 1, digits);
                }
                self.bytes.pop();
            }
            IpAddr::V6(address) => {
                write!(self.bytes, "{address}").expect("a vector takes any write")
            }
        }
        self
    }

    #[inline(always)]
    pub(super) fn timestamp(&mut self, time: Timestamp) -> &mut Self {
        let whole = match self.second {
            Some((second, whole)) if second == time.seconds() => whole,
            _ => {
                let text = time.to_string();
                self.second
                    .insert((time.seconds(), std::array::from_fn(|at| text.as_bytes()[at])))
                    .1
            }
        };
        self.bytes.extend_from_slice(&whole);
        self.bytes.push(b'0' + (time.nanos() / 100_000_000) as u8);
        let rest = eight_digits(time.nanos() % 100_000_000) | ASCII_ZEROS;
        self.bytes.extend_from_slice(&rest.to_le_bytes());
        self.raw("Z")
    }
}

const ASCII_ZEROS: u64 = u64::from_ne_bytes([b'0'; 8]);

/// The eight decimal digits of `number`, one in each byte, the first in the lowest.
///
/// The halves, quarters and eighths of a word are divided at once, by multiplying.
#[inline(always)]
fn eight_digits(number: u32) -> u64 {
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
        let halves = (0..10_000).flat_map(|n| [n, n * 10_000 + (9_999 - n)]);
        for number in halves.chain([99_999_999, 100_000_000, u64::MAX]) {
            assert_eq!(Text::default().number(number).bytes, number.to_string().as_bytes());
        }
    }
}
