//! Telling what an input is from its first bytes, waiting for no more of them than that takes.

mod foreign;

use std::ops::Range;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use memchr::memchr2;

use crate::container::File;
use crate::container::pcap::{self, Pcap};
use crate::container::pcapng::Pcapng;
use crate::container::trace::{self, Sign, Trace};
use crate::error::Error;
use crate::signature::Signature;
use crate::source::Source;

/// How many lines of other text may stand above a trace, such as a title or a shell's prompt.
const MAX_TEXT_LINES: usize = 8;

/// Sets `source` to undo any compression or encoding. Returns the kind of file, and the bytes of it
/// that have been read but not yet dealt with.
pub(crate) fn recognize(source: &mut Source) -> Result<(File, Vec<u8>), Error> {
    let mut head = Vec::new();
    source.extend(&mut head, Signature::LENGTH)?;
    while Signature::of(&head).is_some_and(Signature::is_compression) && source.can_unpack() {
        source.unpack(std::mem::take(&mut head))?;
        source.extend(&mut head, Signature::LENGTH)?;
    }
    let file = match Signature::of(&head) {
        Some(Signature::Pcap) => {
            source.extend(&mut head, pcap::FILE_HEADER)?;
            let pcap = Pcap::new(&head, 0)?;
            head.drain(..pcap::FILE_HEADER);
            File::Pcap(pcap)
        }
        Some(Signature::Pcapng) => File::Pcapng(Pcapng::default()),
        Some(Signature::Gzip | Signature::Zstd) => {
            return Err(Error::Unrecognized {
                looks_like: Some("data compressed more than twice"),
            });
        }
        None => {
            if let Some(encoding) = utf16(&head) {
                source.decode_text(std::mem::take(&mut head), encoding);
            }
            expect_trace(source, &mut head)?;
            File::Trace(Trace::default())
        }
    };
    Ok((file, head))
}

/// UTF-16 shows by its byte-order mark, or else by the zero half of each ASCII character.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, b'\t'..=b'~', 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~', 0, b'\t'..=b'~', ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Reads lines into `head` until one shows that they are a trace, or that they are not.
fn expect_trace(source: &mut Source, head: &mut Vec<u8>) -> Result<(), Error> {
    let mut start = 0;
    let mut text_lines = 0;
    loop {
        let line = next_line(source, head, start)?;
        let is_last = line.end >= head.len().min(trace::MAX_LINE);
        if source.is_cut() && line.end == head.len() && text_lines == 0 {
            let problem = "the compressed data ends before its first header";
            return Err(Error::damaged(source.position(), problem));
        }
        let text = &head[line.clone()];
        let looks_like = foreign::identify(head, trace::line::content(text));
        if looks_like.is_some() {
            return Err(Error::Unrecognized { looks_like });
        }
        match trace::sign(text) {
            Sign::Trace => return Ok(()),
            // Below other text, it takes more than a few numbers to make a trace.
            Sign::FaultyHeader if text_lines == 0 => return Ok(()),
            Sign::FaultyHeader | Sign::OtherText => text_lines += 1,
            Sign::None => {}
        }
        if text_lines > MAX_TEXT_LINES || (is_last && text_lines > 0) {
            return Err(Error::Unrecognized { looks_like: None });
        }
        if is_last {
            let is_blank = line.end < trace::MAX_LINE && !head.contains(&b'#');
            return if is_blank { Err(Error::Empty) } else { Ok(()) };
        }
        start = line.end + 1;
    }
}

/// Reads to the end of the line at `start`, which may be the end of the input. `head` is to hold
/// about one line's limit in all, so the line is taken to end there too.
fn next_line(source: &mut Source, head: &mut Vec<u8>, start: usize) -> Result<Range<usize>, Error> {
    let mut searched = start;
    loop {
        let available = head.len().min(trace::MAX_LINE);
        if let Some(at) = memchr2(b'\n', b'\r', &head[searched..available]) {
            return Ok(start..searched + at);
        }
        if source.has_ended() || available == trace::MAX_LINE {
            return Ok(start..available);
        }
        searched = available;
        source.extend(head, searched + 1)?;
    }
}
