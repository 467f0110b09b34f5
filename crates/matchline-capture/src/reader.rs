//! Reading an input chunk by chunk.

use std::fmt;
use std::io::Read;
use std::ops::Range;

use crate::chunk::Chunk;
use crate::container::window::Window;
use crate::container::{Container, Need};
use crate::error::{CutShort, Error};
use crate::format::Format;
use crate::recognize::recognize;
use crate::source::{ReadAhead, Source};
use crate::warning::{Cause, Place, Warning, Warnings};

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
        Self::of_source(Source::new(Box::new(input)))
    }

    /// As [`new`](Self::new), for a file that other threads help to read.
    #[doc(hidden)]
    pub fn with_read_ahead(file: ReadAhead) -> Result<Self, Error> {
        Self::of_source(Source::of_file(file))
    }

    fn of_source(mut source: Source) -> Result<Self, Error> {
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

    /// Whether what is being read is compressed.
    #[doc(hidden)]
    pub fn is_unpacking(&self) -> bool {
        self.source.is_unpacking()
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
        // The part of the chunk's buffer that holds input which has not been dealt with.
        let mut pending = 0..self.tail.len();
        chunk.space(pending.clone()).copy_from_slice(&self.tail);
        loop {
            let mut window = Window::new(
                &chunk.buffer,
                pending.clone(),
                self.source.position(),
                &mut self.warnings,
            );
            let need = self.container.scan(&mut window, &mut chunk.contents)?;
            pending.start = window.at;
            if need == Need::Unpacking {
                self.source.unpack(chunk.buffer[pending.clone()].to_vec())?;
                pending.end = pending.start;
            }

            let pending_before = pending.len();
            if chunk.is_empty() {
                pending = self.source.read_after(&mut chunk.buffer, pending)?;
            } else if self.container.unreadable().is_some() && pending.end < MAX_HELD {
                pending.end += self.source.read_at_end(&mut chunk.buffer, pending.end)?;
            } else {
                self.tail.clear();
                self.tail.extend_from_slice(&chunk.buffer[pending]);
                return Ok(());
            }
            if pending.len() == pending_before {
                return self.finish(chunk, pending);
            }
        }
    }

    fn finish(&mut self, chunk: &mut Chunk, pending: Range<usize>) -> Result<(), Error> {
        self.ended = true;
        if let Some(offset) = self.source.trailing_bytes() {
            self.warnings.add(Cause::TrailingBytes, Place::CompressedOffset(offset));
        }
        let mut window =
            Window::new(&chunk.buffer, pending, self.source.position(), &mut self.warnings);
        // Where a trace's compression stops short, its last number may have lost digits.
        if !(self.source.is_cut() && self.container.format() == Format::Trace) {
            self.container.finish(&mut window, &mut chunk.contents)?;
        }
        let offset = window.offset();
        let is_unfinished = window.at < window.bytes.len();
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
