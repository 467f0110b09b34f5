//! A gzip stream (RFC 1952): any number of members.
//!
//! flate2's own reader of several members refuses the zeros that tapes and preallocated files leave
//! after the last, which the `gzip` command ignores.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

pub(super) fn is_gzip(head: &[u8]) -> bool {
    head.starts_with(&[0x1f, 0x8b])
}

pub(super) struct Gzip<R> {
    /// `None` after the last.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Gzip<R> {
    pub(super) fn new(input: R) -> Self {
        Self { member: Some(GzDecoder::new(BufReader::with_capacity(64 << 10, input))) }
    }
}

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let input = member.get_mut();
            match input.fill_buf()? {
                [] => self.member = None,
                [0, ..] => {
                    let zeros = input.buffer().iter().take_while(|&&byte| byte == 0).count();
                    input.consume(zeros);
                }
                _ => self.member = self.member.take().map(|done| GzDecoder::new(done.into_inner())),
            }
        }
        Ok(0)
    }
}
