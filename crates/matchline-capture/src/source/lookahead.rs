//! The input of a decompressor.

use std::io::{self, BufRead, ErrorKind, Read};

const CAPACITY: usize = 64 << 10;

/// A buffered reader that can look a few bytes ahead, and that keeps its failure to itself.
///
/// A decompressor that meets an error returns it at once, though it may still hold good output. One
/// that meets the end of its input gives that output first. So a failure shows as the end, and is
/// asked for afterwards.
pub(super) struct Lookahead {
    input: Box<dyn Read + Send>,
    buffer: Box<[u8]>,
    /// The unread bytes are `buffer[start..end]`.
    start: usize,
    end: usize,
    /// How many bytes have been consumed.
    position: u64,
    ended: bool,
    failure: Option<io::Error>,
}

impl Lookahead {
    /// `position` is the offset of the first byte of `input`.
    pub(super) fn new(input: Box<dyn Read + Send>, position: u64) -> Self {
        let buffer = vec![0; CAPACITY].into();
        Self { input, buffer, start: 0, end: 0, position, ended: false, failure: None }
    }

    /// The unread bytes, of which there are fewer than `least` only at the end.
    pub(super) fn peek(&mut self, least: usize) -> &[u8] {
        while self.end - self.start < least && !self.ended {
            self.buffer.copy_within(self.start..self.end, 0);
            self.end -= self.start;
            self.start = 0;
            match self.input.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.ended = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    self.ended = true;
                    self.failure = Some(error);
                }
            }
        }
        &self.buffer[self.start..self.end]
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// Why the input ended, if it has and that was not its true end.
    pub(super) fn take_failure(&mut self) -> Option<io::Error> {
        self.failure.take()
    }
}

impl BufRead for Lookahead {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.peek(1))
    }

    fn consume(&mut self, count: usize) {
        debug_assert!(count <= self.end - self.start);
        self.start += count;
        self.position += count as u64;
    }
}

impl Read for Lookahead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.peek(1).read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
