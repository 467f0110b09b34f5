//! A Zstandard stream (RFC 8878): any number of frames, some of them skippable.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

/// The most that the `zstd` command accepts without being told otherwise.
const MAX_WINDOW: u64 = 128 << 20;
pub(super) const LIMIT: &str = "128 MiB a zstd window";

/// An empty last block, and room for the checksum that may follow it.
const FRAME_END: [u8; 7] = [1, 0, 0, 0, 0, 0, 0];

#[derive(Debug, thiserror::Error)]
#[error("a zstd frame asks for {0} bytes")]
pub(super) struct WindowTooLarge(u64);

pub(super) fn is_zstd(head: &[u8]) -> bool {
    matches!(head, [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

pub(super) struct Zstd<R> {
    input: BufReader<R>,
    decoder: FrameDecoder,
    in_frame: bool,
    /// Reported once everything decoded before it has been read.
    failure: Option<io::Error>,
}

impl<R: Read> Zstd<R> {
    pub(super) fn new(input: R) -> Self {
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(MAX_WINDOW);
        Self { input: BufReader::new(input), decoder, in_frame: false, failure: None }
    }

    fn start_frame(&mut self) -> io::Result<()> {
        match self.decoder.reset(&mut self.input) {
            Ok(()) => self.in_frame = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                let mut frame = self.input.by_ref().take(length.into());
                if io::copy(&mut frame, &mut io::sink())? < length.into() {
                    return Err(ErrorKind::UnexpectedEof.into());
                }
            }
            Err(error) => return Err(convert(error)),
        }
        Ok(())
    }

    fn next_block(&mut self) {
        let one = || BlockDecodingStrategy::UptoBlocks(1);
        if let Err(error) = self.decoder.decode_blocks(&mut self.input, one()) {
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

impl<R: Read> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if !self.in_frame {
                if let Some(failure) = self.failure.take() {
                    return Err(failure);
                }
                if self.input.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                self.start_frame()?;
            } else if self.decoder.can_collect() > 0 {
                return self.decoder.read(buffer);
            } else if self.decoder.is_finished() {
                self.end_frame();
            } else {
                self.next_block();
            }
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
