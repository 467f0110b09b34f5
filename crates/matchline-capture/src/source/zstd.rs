//! Zstandard frames (RFC 8878), some of them skippable.

use std::io::{self, BufRead, ErrorKind};

use zstd::stream::raw::{Decoder, Operation};
use zstd::zstd_safe::get_frame_content_size;

use super::lookahead::Lookahead;

/// The most that the `zstd` command accepts without being told otherwise.
const MAX_WINDOW: u64 = 128 << 20;
pub(super) const LIMIT: &str = "128 MiB a zstd window";

const MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];
const SINGLE_SEGMENT: u8 = 1 << 5;
const LONGEST_FRAME_HEADER: usize = 18;

#[derive(Debug, thiserror::Error)]
#[error("a window of {0} bytes is too large")]
pub(super) struct WindowTooLarge(pub(super) u64);

/// A call of the library that meets damage throws away what it has unpacked. So each call either
/// feeds it, which unpacks at most one block into its window, or drains it, which cannot fail.
#[derive(Default)]
pub(super) struct Zstd {
    /// Made for the first frame, and kept with its window for the others.
    decoder: Option<Decoder<'static>>,
    place: Place,
}

/// Where the decoder is in a frame.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    #[default]
    Start,
    Inside,
    /// All of the frame has been given out, but its end has not been reported.
    End,
}

impl Zstd {
    /// Reads from the frame that `input` is in or at the start of. Returns 0 at that frame's end.
    pub(super) fn read_frame(
        &mut self,
        input: &mut Lookahead,
        buffer: &mut [u8],
    ) -> io::Result<usize> {
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            none => none.insert(Decoder::new()?),
        };
        if self.place == Place::Start {
            if let Some(size) = window_size(input).filter(|&size| size > MAX_WINDOW) {
                return Err(io::Error::new(ErrorKind::InvalidData, WindowTooLarge(size)));
            }
            self.place = Place::Inside;
        }

        // The library has no more of a frame to take or give when it says that 0 remains.
        while self.place == Place::Inside {
            let drained = decoder.run_on_buffers(&[], buffer)?;
            if drained.remaining == 0 {
                self.place = Place::End;
            }
            if drained.bytes_written > 0 {
                return Ok(drained.bytes_written);
            }
            if self.place == Place::Inside {
                if input.peek(1).is_empty() {
                    return Err(ErrorKind::UnexpectedEof.into());
                }
                let fed = decoder.run_on_buffers(input.peek(1), &mut [])?;
                input.consume(fed.bytes_read);
                if fed.remaining == 0 {
                    self.place = Place::End;
                }
            }
        }
        self.place = Place::Start;
        Ok(0)
    }
}

/// The memory that the frame at the start of `input` asks for (RFC 8878, 3.1.1.1.2). The library
/// refuses too much, but does not say how much it was.
fn window_size(input: &mut Lookahead) -> Option<u64> {
    let &[descriptor, window] = input.peek(MAGIC.len() + 2).strip_prefix(&MAGIC)?.first_chunk()?;
    if descriptor & SINGLE_SEGMENT != 0 {
        return get_frame_content_size(input.peek(LONGEST_FRAME_HEADER)).ok()?;
    }
    let base = 1_u64 << (10 + (window >> 3));
    Some(base + base / 8 * u64::from(window & 7))
}
