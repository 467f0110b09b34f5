//! Compressed input: any sequence of gzip members (RFC 1952) and zstd frames (RFC 8878).
//!
//! The libraries' own readers of several members refuse whatever else follows the last: the zeros
//! that tapes and preallocated files leave, a signature, or a file that was joined on.

use std::io::{self, BufRead, ErrorKind, Read};

use super::gzip::GzipMember;
use super::lookahead::Lookahead;
use super::zstd::{WindowTooLarge, Zstd};
use crate::signature::Signature;

/// Why unpacking ends early. It travels as the payload of an [`io::Error`].
#[derive(Debug, thiserror::Error)]
pub(super) enum Halt {
    #[error("the compressed data is cut short")]
    Cut,
    #[error("bad {0} data: {1}")]
    Damaged(&'static str, io::Error),
    #[error("a zstd frame asks for {0} bytes")]
    WindowTooLarge(u64),
    /// The data is whole, but what lies at this offset after it is of no known kind.
    #[error("there are other bytes after the compressed data")]
    TrailingBytes(u64),
}

pub(super) struct Unpacker {
    state: State,
    /// Kept from frame to frame, with its window.
    zstd: Zstd,
}

enum State {
    BetweenMembers(Lookahead),
    Gzip(GzipMember, Lookahead),
    Zstd(Lookahead),
    /// A capture that is not compressed, which is passed on as it is.
    Plain(Lookahead),
    Ended,
}

impl Unpacker {
    pub(super) fn new(input: Lookahead) -> Self {
        Self { state: State::BetweenMembers(input), zstd: Zstd::default() }
    }
}

impl Read for Unpacker {
    /// After an error, it is at its end.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        while count == 0 && !buffer.is_empty() {
            self.state = match std::mem::replace(&mut self.state, State::Ended) {
                State::Ended => break,
                State::BetweenMembers(input) => next_member(input)?,
                State::Gzip(mut member, mut input) => {
                    let read = member.read(&mut input, buffer);
                    count = read.map_err(|error| explain("gzip", error, &mut input))?;
                    if count > 0 {
                        State::Gzip(member, input)
                    } else {
                        State::BetweenMembers(input)
                    }
                }
                State::Zstd(mut input) => {
                    let read = self.zstd.read_frame(&mut input, buffer);
                    count = read.map_err(|error| explain("zstd", error, &mut input))?;
                    if count > 0 { State::Zstd(input) } else { State::BetweenMembers(input) }
                }
                State::Plain(mut input) => {
                    count = input.read(buffer)?;
                    if count > 0 { State::Plain(input) } else { State::BetweenMembers(input) }
                }
            };
        }
        Ok(count)
    }
}

fn next_member(mut input: Lookahead) -> io::Result<State> {
    // Every member before the zeros has passed its own checks, so they need no warning.
    while input.peek(1).first() == Some(&0) {
        let zeros = input.peek(1).iter().take_while(|&&byte| byte == 0).count();
        input.consume(zeros);
    }
    let position = input.position();
    let start = input.peek(Signature::LENGTH);
    let halt = match Signature::of(start) {
        Some(Signature::Gzip) => return Ok(State::Gzip(GzipMember::new(), input)),
        Some(Signature::Zstd) => return Ok(State::Zstd(input)),
        Some(Signature::Pcap | Signature::Pcapng) => return Ok(State::Plain(input)),
        None => match start {
            [] => None,
            [0x1f] | [0x1f, 0x8b] | [0x1f, 0x8b, 0x08] => Some(Halt::Cut),
            [0x28] | [0x28, 0xb5] | [0x28, 0xb5, 0x2f] => Some(Halt::Cut),
            _ => Some(Halt::TrailingBytes(position)),
        },
    };
    match input.take_failure().or(halt.map(io::Error::other)) {
        Some(error) => Err(error),
        None => Ok(State::Ended),
    }
}

/// The true cause of a decompressor's error: a failure under it looks to it like a cut.
fn explain(compression: &'static str, error: io::Error, input: &mut Lookahead) -> io::Error {
    if let Some(&WindowTooLarge(size)) = payload(&error) {
        return io::Error::other(Halt::WindowTooLarge(size));
    }
    if error.kind() != ErrorKind::UnexpectedEof {
        return io::Error::other(Halt::Damaged(compression, error));
    }
    match input.take_failure() {
        Some(failure) if !matches!(payload(&failure), Some(Halt::TrailingBytes(_))) => failure,
        _ => io::Error::other(Halt::Cut),
    }
}

pub(super) fn payload<T: std::error::Error + 'static>(error: &io::Error) -> Option<&T> {
    error.get_ref()?.downcast_ref()
}
