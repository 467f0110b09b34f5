//! The bytes of an input, with compression and text encoding undone.

mod gzip;
mod lookahead;
mod read_ahead;
mod unpack;
mod zstd;

use std::io::{self, Cursor, ErrorKind, Read};
use std::ops::Range;

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;

use self::lookahead::Lookahead;
use self::read_ahead::HEADROOM;
pub use self::read_ahead::ReadAhead;
use self::unpack::{Halt, Unpacker, payload};
use crate::error::Error;
use crate::limits::READ_SIZE;

/// A download can compress a compressed file again, but a file can also unpack to itself for ever.
const MAX_LAYERS: usize = 2;

pub(crate) struct Source {
    stream: Box<dyn Read + Send>,
    /// Present if `stream` is this file, with nothing to be undone.
    plain_file: Option<ReadAhead>,
    /// Bytes on their way from one of its blocks to the next.
    carried: Vec<u8>,
    /// How many unpackers `stream` goes through.
    layers: usize,
    /// The offset of the next byte that `stream` gives.
    position: u64,
    ended: bool,
    /// Whether compressed data ended before it was complete.
    cut: bool,
    /// Where bytes of no known kind follow the compressed data.
    trailing_bytes: Option<u64>,
}

impl Source {
    pub(crate) fn new(stream: Box<dyn Read + Send>) -> Self {
        Self {
            stream,
            plain_file: None,
            carried: Vec::new(),
            layers: 0,
            position: 0,
            ended: false,
            cut: false,
            trailing_bytes: None,
        }
    }

    pub(crate) fn of_file(file: ReadAhead) -> Self {
        Self { plain_file: Some(file.clone()), ..Self::new(Box::new(file)) }
    }

    /// One read, which goes after the bytes that `buffer` has at `kept`. It may move those, and
    /// forget the rest. Returns where they and the new bytes lie, of which there are none at the end.
    pub(crate) fn read_after(
        &mut self,
        buffer: &mut Vec<u8>,
        kept: Range<usize>,
    ) -> Result<Range<usize>, Error> {
        if let Some(file) = &self.plain_file
            && !self.ended
            && kept.len() <= HEADROOM
        {
            self.carried.clear();
            self.carried.extend_from_slice(&buffer[kept.clone()]);
            let filled = file.exchange(buffer, &self.carried)?;
            self.position += (filled.len() - kept.len()) as u64;
            self.ended = filled.len() == kept.len();
            return Ok(filled);
        }
        // Blocks and comments without packets must not pile up.
        if kept.start > 0 {
            buffer.copy_within(kept.clone(), 0);
        }
        Ok(0..kept.len() + self.read_at_end(buffer, kept.len())?)
    }

    /// One read, into `buffer` from `start` on. Returns 0 at the end of the input.
    pub(crate) fn read_at_end(
        &mut self,
        buffer: &mut Vec<u8>,
        start: usize,
    ) -> Result<usize, Error> {
        let end = start + READ_SIZE;
        if buffer.len() < end {
            buffer.resize(end, 0);
        }
        self.read(&mut buffer[start..end])
    }

    /// One read. Returns 0 at the end of the input.
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        while !self.ended {
            match self.stream.read(buffer) {
                Ok(0) => self.ended = true,
                Ok(count) => {
                    self.position += count as u64;
                    return Ok(count);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => self.end_with(error)?,
            }
        }
        Ok(0)
    }

    /// Reads until `head` has `least` bytes or the input ends.
    pub(crate) fn extend(&mut self, head: &mut Vec<u8>, least: usize) -> Result<(), Error> {
        let mut buffer = [0; 512];
        while head.len() < least && !self.ended {
            let count = self.read(&mut buffer)?;
            head.extend_from_slice(&buffer[..count]);
        }
        Ok(())
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.ended
    }

    pub(crate) fn is_cut(&self) -> bool {
        self.cut
    }

    pub(crate) fn trailing_bytes(&self) -> Option<u64> {
        self.trailing_bytes
    }

    pub(crate) fn is_unpacking(&self) -> bool {
        self.layers > 0
    }

    pub(crate) fn can_unpack(&self) -> bool {
        self.layers < MAX_LAYERS
    }

    /// Takes back `unread`, the bytes that it gave last, and unpacks from there on.
    pub(crate) fn unpack(&mut self, unread: Vec<u8>) -> Result<(), Error> {
        let whole = self.put_back(unread);
        if !self.can_unpack() {
            let found = "compressed data again".to_owned();
            let limit = "2 layers of compression, or 2 changes to it in joined files";
            return Err(Error::Limit { offset: self.position, found, limit });
        }
        self.stream = Box::new(Unpacker::new(Lookahead::new(whole, self.position)));
        self.layers += 1;
        Ok(())
    }

    /// Takes back `unread`, the bytes that it gave last, and turns them and the rest into UTF-8.
    pub(crate) fn decode_text(&mut self, unread: Vec<u8>, encoding: &'static Encoding) {
        let whole = self.put_back(unread);
        self.stream =
            Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(whole));
    }

    /// Rewinds over `unread`, and gives up the stream from there, for the caller to replace.
    fn put_back(&mut self, unread: Vec<u8>) -> Box<dyn Read + Send> {
        self.plain_file = None;
        self.position -= unread.len() as u64;
        let rest = std::mem::replace(&mut self.stream, Box::new(io::empty()));
        // A terminal would wait again if it were read after its end.
        if std::mem::take(&mut self.ended) {
            Box::new(Cursor::new(unread))
        } else {
            Box::new(Cursor::new(unread).chain(rest))
        }
    }

    /// Ends the input, with an error unless everything up to here is sound.
    fn end_with(&mut self, error: io::Error) -> Result<(), Error> {
        self.ended = true;
        let offset = self.position;
        match payload::<Halt>(&error) {
            Some(Halt::Cut) => self.cut = true,
            Some(&Halt::TrailingBytes(at)) => self.trailing_bytes = Some(at),
            Some(halt @ Halt::Damaged(..)) => return Err(Error::damaged(offset, halt.to_string())),
            Some(halt @ Halt::WindowTooLarge(_)) => {
                return Err(Error::Limit { offset, found: halt.to_string(), limit: zstd::LIMIT });
            }
            None => return Err(error.into()),
        }
        Ok(())
    }
}
