//! One gzip member (RFC 1952).

use std::io::{self, BufRead, ErrorKind};

use flate2::{Decompress, FlushDecompress, Status};

use super::lookahead::Lookahead;

/// The window that gzip has: 2^15 bytes.
const WINDOW_BITS: u8 = 15;

/// The library's own reader is not used, because on meeting damage it throws away what the same
/// read has unpacked.
pub(super) struct GzipMember {
    inflater: Decompress,
    /// How the member ended, once it has. That is reported after all that came before it.
    ending: Option<io::Result<()>>,
}

impl GzipMember {
    pub(super) fn new() -> Self {
        Self { inflater: Decompress::new_gzip(WINDOW_BITS), ending: None }
    }

    /// Reads from the member that `input` is in or at the start of. Returns 0 at its end.
    pub(super) fn read(&mut self, input: &mut Lookahead, buffer: &mut [u8]) -> io::Result<usize> {
        // What has come already is unpacked before any more is waited for.
        let mut count = 0;
        if self.ending.is_none() {
            count = self.inflate(input, buffer);
        }
        while count == 0 && self.ending.is_none() {
            if input.peek(1).is_empty() {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            count = self.inflate(input, buffer);
        }
        match self.ending.take_if(|_| count == 0) {
            Some(Err(damage)) => Err(damage),
            _ => Ok(count),
        }
    }

    /// Unpacks what `input` holds now, and gives how many bytes that made.
    fn inflate(&mut self, input: &mut Lookahead, buffer: &mut [u8]) -> usize {
        let read_before = self.inflater.total_in();
        let made_before = self.inflater.total_out();
        self.ending = match self.inflater.decompress(input.peek(0), buffer, FlushDecompress::None) {
            Ok(Status::Ok | Status::BufError) => None,
            Ok(Status::StreamEnd) => Some(Ok(())),
            Err(error) => {
                let problem = match error.message() {
                    Some("incorrect data check") => "the checksum does not match",
                    other => other.unwrap_or("it cannot be unpacked"),
                };
                Some(Err(io::Error::new(ErrorKind::InvalidData, problem)))
            }
        };
        input.consume((self.inflater.total_in() - read_before) as usize);
        (self.inflater.total_out() - made_before) as usize
    }
}
