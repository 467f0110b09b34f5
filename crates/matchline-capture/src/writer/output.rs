//! Where a capture is written, and in which byte order.

use std::io::{self, ErrorKind, Write};

use crate::byte_order::Order;

pub(super) struct Output<'a, W> {
    pub(super) sink: &'a mut W,
    pub(super) order: Order,
}

impl<W: Write> Output<'_, W> {
    pub(super) fn words<const N: usize>(&mut self, words: [u32; N]) -> io::Result<()> {
        let bytes = match self.order {
            Order::Little => words.map(u32::to_le_bytes),
            Order::Big => words.map(u32::to_be_bytes),
        };
        self.sink.write_all(bytes.as_flattened())
    }

    /// Two 16-bit fields that share a word.
    pub(super) fn halves(&mut self, first: u16, second: u16) -> io::Result<()> {
        let (low, high) = match self.order {
            Order::Little => (first, second),
            Order::Big => (second, first),
        };
        self.words([u32::from(high) << 16 | u32::from(low)])
    }

    pub(super) fn i64(&mut self, value: i64) -> io::Result<()> {
        match self.order {
            Order::Little => self.sink.write_all(&value.to_le_bytes()),
            Order::Big => self.sink.write_all(&value.to_be_bytes()),
        }
    }

    /// The bytes, and zeros to fill their last word.
    pub(super) fn padded(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.sink.write_all(bytes)?;
        self.sink.write_all(&[0; 3][..bytes.len().next_multiple_of(4) - bytes.len()])
    }
}

/// The error for a frame that a format cannot hold.
pub(super) fn refusal(reason: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, reason)
}
