//! Reading an input chunk by chunk.

use std::fmt;
use std::io::Read;

use crate::chunk::Chunk;
use crate::container::window::Window;
use crate::container::{Container, Need};
use crate::error::{CutShort, Error};
use crate::format::Format;
use crate::recognize::recognize;
use crate::source::Source;
use crate::warning::{Cause, Place, Warning, Warnings};

/// Large enough to spread the cost of a system call, and small enough to stay in a core's cache.
const READ_SIZE: usize = 256 << 10;
/// How much of a capture is held back while none of its interfaces can be read, in the hope of
/// either a readable one or a clean refusal before the first packet.
const MAX_HELD: usize = 4 << 20;

/// Reads pcap, pcapng or a ClassBench trace, plain or compressed with gzip or zstd.
///
/// Its memory does not grow with the input. It reads in large pieces, so needs no `BufReader`.
pub struct Reader {
    source: Source,
    container: Container,
    /// The start of a record that the last chunk did not have all of.
    tail: Vec<u8>,
    packets: u64,
    ended: bool,
    /// Reported once the packets before it have been.
    failure: Option<Error>,
    cut_short: Option<CutShort>,
    warnings: Warnings,
}

impl Reader {
    /// Recognises the input by its content, blocking until its first bytes have come.
    ///
    /// # Errors
    ///
    /// If it cannot be read, is empty, is of no known format, or is a pcap file of a link type that
    /// is not supported.
    pub fn new(input: impl Read + Send + 'static) -> Result<Self, Error> {
        let mut source = Source::new(Box::new(input));
        let (file, tail) = recognize(&mut source)?;
        Ok(Self {
            source,
            container: Container::new(file),
            tail,
            packets: 0,
            ended: false,
            failure: None,
            cut_short: None,
            warnings: Warnings::default(),
        })
    }

    /// The input's format, under any compression. Of files joined end to end, it is the first one's.
    pub fn format(&self) -> Format {
        self.container.format()
    }

    /// After the last packet: whether the input stopped part-way through another.
    pub fn cut_short(&self) -> Option<CutShort> {
        self.cut_short
    }

    /// What has been passed over so far that may have held packets. There are only ever a few, as
    /// each counts its own repeats, so they are complete once [`read`](Self::read) has returned
    /// false or an error. A cut is not among them: see [`cut_short`](Self::cut_short).
    pub fn warnings(&self) -> &[Warning] {
        self.warnings.as_slice()
    }

    /// Replaces the contents of `chunk` with the next packets. Returns false, and leaves the chunk
    /// empty, at the end of the input.
    ///
    /// It returns as soon as it has a whole packet, so a slow pipe is not held up.
    ///
    /// # Errors
    ///
    /// If the input fails or is damaged. Every packet before that point has then been returned by
    /// an earlier call, and later calls return false.
    pub fn read(&mut self, chunk: &mut Chunk) -> Result<bool, Error> {
        chunk.clear();
        if !self.ended
            && let Err(error) = self.fill(chunk)
        {
            self.ended = true;
            self.failure = Some(error);
        }
        self.packets += chunk.len() as u64;
        if !chunk.is_empty() {
            return Ok(true);
        }
        match self.failure.take() {
            Some(error) => Err(error),
            None => Ok(false),
        }
    }

    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Error> {
        // The chunk's buffer holds input up to `filled`, which has been dealt with up to `at`.
        let mut at = 0;
        let mut filled = self.tail.len();
        chunk.space(0..filled).copy_from_slice(&self.tail);
        loop {
            let bytes = &chunk.buffer[..filled];
            let base = self.source.position() - filled as u64;
            let mut window = Window { bytes, at, base, warnings: &mut self.warnings };
            let need = self.container.scan(&mut window, &mut chunk.contents)?;
            at = window.at;
            if need == Need::Unpacking {
                self.source.unpack(bytes[at..].to_vec())?;
                filled = at;
            }
            if chunk.is_empty() {
                if at > 0 {
                    // Blocks and comments without packets must not pile up.
                    chunk.buffer.copy_within(at..filled, 0);
                    filled -= at;
                    at = 0;
                }
            } else if self.container.unreadable().is_none() || filled >= MAX_HELD {
                self.tail.clear();
                self.tail.extend_from_slice(&chunk.buffer[at..filled]);
                return Ok(());
            }
            match self.source.read(chunk.space(filled..filled + READ_SIZE))? {
                0 => return self.finish(chunk, at, filled),
                count => filled += count,
            }
        }
    }

    fn finish(&mut self, chunk: &mut Chunk, at: usize, filled: usize) -> Result<(), Error> {
        self.ended = true;
        if let Some(offset) = self.source.trailing_bytes() {
            self.warnings.add(Cause::TrailingBytes, Place::CompressedOffset(offset));
        }
        let bytes = &chunk.buffer[..filled];
        let base = self.source.position() - filled as u64;
        let mut window = Window { bytes, at, base, warnings: &mut self.warnings };
        // Where a trace's compression stops short, its last number may have lost digits.
        if !(self.source.is_cut() && self.container.format() == Format::Trace) {
            self.container.finish(&mut window, &mut chunk.contents)?;
        }
        let offset = window.offset();
        let is_unfinished = window.at < filled;
        if let Some(link) = self.container.unreadable() {
            chunk.clear();
            return Err(Error::UnsupportedLink(link));
        }
        if is_unfinished || self.source.is_cut() {
            self.cut_short = Some(CutShort { offset, packets: self.packets + chunk.len() as u64 });
        }
        Ok(())
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("format", &self.format())
            .field("packets", &self.packets)
            .finish_non_exhaustive()
    }
}
