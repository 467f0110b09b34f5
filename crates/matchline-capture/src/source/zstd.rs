//! Zstandard frames (RFC 8878), some of them skippable.

use std::io::{self, ErrorKind, Read};

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

/// The most that the `zstd` command accepts without being told otherwise.
const MAX_WINDOW: u64 = 128 << 20;
pub(super) const LIMIT: &str = "128 MiB a zstd window";

/// An empty last block, and room for the checksum that may follow it.
const FRAME_END: [u8; 7] = [1, 0, 0, 0, 0, 0, 0];

#[derive(Debug, thiserror::Error)]
#[error("a window of {0} bytes is too large")]
pub(super) struct WindowTooLarge(pub(super) u64);

pub(super) struct Zstd {
    decoder: FrameDecoder,
    in_frame: bool,
    /// Reported once everything decoded before it has been read.
    failure: Option<io::Error>,
}

impl Zstd {
    pub(super) fn new() -> Self {
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(MAX_WINDOW);
        Self { decoder, in_frame: false, failure: None }
    }

    /// Reads from the frame that `input` is in or at the start of. Returns 0 at that frame's end.
    pub(super) fn read_frame(
        &mut self,
        input: &mut impl Read,
        buffer: &mut [u8],
    ) -> io::Result<usize> {
        if !self.in_frame {
            self.start_frame(input)?;
        }
        while self.in_frame {
            if self.decoder.can_collect() > 0 {
                return self.decoder.read(buffer);
            } else if self.decoder.is_finished() {
                self.end_frame();
            } else {
                self.next_block(input);
            }
        }
        match self.failure.take() {
            Some(failure) => Err(failure),
            None => Ok(0),
        }
    }

    /// Reads a frame's header, or the whole of a skippable frame.
    fn start_frame(&mut self, input: &mut impl Read) -> io::Result<()> {
        match self.decoder.reset(&mut *input) {
            Ok(()) => self.in_frame = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                let skipped = io::copy(&mut input.take(length.into()), &mut io::sink())?;
                if skipped < length.into() {
                    return Err(ErrorKind::UnexpectedEof.into());
                }
            }
            Err(error) => return Err(convert(error)),
        }
        Ok(())
    }

    fn next_block(&mut self, input: &mut impl Read) {
        let one = || BlockDecodingStrategy::UptoBlocks(1);
        if let Err(error) = self.decoder.decode_blocks(input, one()) {
            self.failure = Some(convert(error));
            // The decoder holds back a window of good data until its frame ends, so end it.
            self.in_frame = self.decoder.decode_blocks(&FRAME_END[..], one()).is_ok();
        }
    }

    fn end_frame(&mut self) {
        self.in_frame = false;
        let stored = self.decoder.get_checksum_from_data();
        if stored.is_some() && stored != self.decoder.get_calculated_checksum() {
            let mismatch = io::Error::new(ErrorKind::InvalidData, "the checksum does not match");
            self.failure.get_or_insert(mismatch);
        }
    }
}

/// Keeps the kind of an I/O error underneath, by which a cut is told from damage.
fn convert(error: FrameDecoderError) -> io::Error {
    if let FrameDecoderError::WindowSizeTooBig { requested, .. } = error {
        return io::Error::new(ErrorKind::InvalidData, WindowTooLarge(requested));
    }
    let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |e| e.source());
    let kind = causes.filter_map(|cause| cause.downcast_ref()).map(io::Error::kind).next();
    io::Error::new(kind.unwrap_or(ErrorKind::InvalidData), error.to_string())
}
