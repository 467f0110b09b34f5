//! The bytes of an input, with compression and text encoding undone.

mod foreign;
mod gzip;
mod zstd;

use std::io::{self, Cursor, ErrorKind, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use memchr::memchr2;

use self::gzip::Gzip;
use self::zstd::{WindowTooLarge, Zstd};
use crate::Error;
use crate::container::Container;
use crate::container::pcap::{self, Pcap};
use crate::container::pcapng::{self, Pcapng};
use crate::container::trace::{self, Trace};

/// A download can compress a compressed file again, but a file can also unpack to itself for ever.
const MAX_LAYERS: usize = 2;

pub(crate) struct Source {
    stream: Box<dyn Read + Send>,
    /// The name of the innermost compression.
    compression: Option<&'static str>,
    /// How many bytes `stream` has given.
    position: u64,
    ended: bool,
    /// Whether compressed data ended before it was complete.
    cut: bool,
}

/// An input whose format is known.
pub(crate) struct Opened {
    pub(crate) source: Source,
    pub(crate) container: Box<dyn Container>,
    /// What has been read but not yet given to the container.
    pub(crate) unread: Vec<u8>,
}

/// Recognises an input by its first bytes, waiting for no more of them than that takes.
pub(crate) fn open(stream: Box<dyn Read + Send>) -> Result<Opened, Error> {
    let mut source = Source { stream, compression: None, position: 0, ended: false, cut: false };
    let mut head = Vec::new();
    source.extend(&mut head, 4)?;
    for _ in 0..MAX_LAYERS {
        source = if gzip::is_gzip(&head) {
            source.wrap(&mut head, Some("gzip"), Gzip::new)
        } else if zstd::is_zstd(&head) {
            source.wrap(&mut head, Some("zstd"), Zstd::new)
        } else {
            break;
        };
        source.extend(&mut head, 4)?;
    }
    let container: Box<dyn Container> = if pcap::is_pcap(&head) {
        source.extend(&mut head, pcap::FILE_HEADER)?;
        let pcap = Pcap::new(&head, 0)?;
        head.drain(..pcap::FILE_HEADER);
        Box::new(pcap)
    } else if pcapng::is_pcapng(&head) {
        Box::new(Pcapng::new())
    } else {
        if let Some(encoding) = utf16(&head) {
            let mut builder = DecodeReaderBytesBuilder::new();
            builder.encoding(Some(encoding));
            source = source.wrap(&mut head, None, |stream| builder.build(stream));
        }
        source.expect_trace(&mut head)?;
        Box::new(Trace::default())
    };
    Ok(Opened { source, container, unread: head })
}

/// UTF-16 shows by its byte-order mark, or else by the zero half of each ASCII character.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, b'\t'..=b'~', 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~', 0, b'\t'..=b'~', ..] => Some(UTF_16BE),
        _ => None,
    }
}

impl Source {
    /// One read. Returns 0 at the end of the input.
    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        while !self.ended {
            match self.stream.read(buffer) {
                Ok(0) => self.ended = true,
                Ok(count) => {
                    self.position += count as u64;
                    return Ok(count);
                }
                Err(error) => self.recover(error)?,
            }
        }
        Ok(0)
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    pub(crate) fn is_cut(&self) -> bool {
        self.cut
    }

    fn recover(&mut self, error: io::Error) -> Result<(), Error> {
        let offset = self.position;
        if let Some(window) = error.get_ref().and_then(|e| e.downcast_ref::<WindowTooLarge>()) {
            return Err(Error::Limit { offset, found: window.to_string(), limit: zstd::LIMIT });
        }
        match (error.kind(), self.compression) {
            (ErrorKind::Interrupted, _) => {}
            (ErrorKind::UnexpectedEof, Some(_)) => (self.ended, self.cut) = (true, true),
            (ErrorKind::InvalidData | ErrorKind::InvalidInput, Some(name)) => {
                return Err(Error::damaged(offset, format!("bad {name} data: {error}")));
            }
            _ => return Err(error.into()),
        }
        Ok(())
    }

    /// Reads until `head` has `least` bytes or the input ends.
    fn extend(&mut self, head: &mut Vec<u8>, least: usize) -> Result<(), Error> {
        let mut buffer = [0; 512];
        while head.len() < least && !self.ended {
            let count = self.read(&mut buffer)?;
            head.extend_from_slice(&buffer[..count]);
        }
        Ok(())
    }

    /// Puts `head` back, and starts again through a decoder.
    fn wrap<R: Read + Send + 'static>(
        self,
        head: &mut Vec<u8>,
        compression: Option<&'static str>,
        decoder: impl FnOnce(Box<dyn Read + Send>) -> R,
    ) -> Self {
        let whole = Box::new(Cursor::new(std::mem::take(head)).chain(self.stream));
        let compression = compression.or(self.compression);
        Self { stream: Box::new(decoder(whole)), compression, position: 0, ended: false, ..self }
    }

    /// Reads up to the first line that is no comment, and checks that it is meant as a header.
    fn expect_trace(&mut self, head: &mut Vec<u8>) -> Result<(), Error> {
        let (mut start, mut searched) = (0, 0);
        let line = loop {
            if let Some(at) = memchr2(b'\n', b'\r', &head[searched..]) {
                let line = trace::content(&head[start..searched + at]);
                if !line.is_empty() {
                    break line;
                }
                start = searched + at + 1;
                searched = start;
            } else if self.ended || head.len() > trace::MAX_LINE {
                break trace::content(&head[start..]);
            } else {
                searched = head.len();
                self.extend(head, searched + 1)?;
            }
        };
        let looks_like = foreign::identify(head, line);
        if self.cut && start + line.len() >= head.len() {
            let problem = "the compressed data ends before its first header";
            Err(Error::damaged(self.position, problem))
        } else if self.ended && line.is_empty() && !head.contains(&b'#') {
            Err(Error::Empty)
        } else if looks_like.is_none() && (line.is_empty() || trace::resembles_header(line)) {
            Ok(())
        } else {
            Err(Error::Unrecognized { looks_like })
        }
    }
}
