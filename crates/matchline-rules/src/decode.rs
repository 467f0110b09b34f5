//! From bytes, as any editor or operating system saves them, to plain text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::pasted;
use crate::source::{self, Source};
use crate::terminal;

/// How much of a file decides what kind of file it is.
const HEAD: usize = 4096;

const GZIP: &[u8] = b"\x1f\x8b";

/// Files that get mistaken for rules: the offset of their magic number, the number, their kind.
const NOT_TEXT: &[(usize, &[u8], &str)] = &[
    (0, b"\xd4\xc3\xb2\xa1", "a packet capture"),
    (0, b"\xa1\xb2\xc3\xd4", "a packet capture"),
    (0, b"\x4d\x3c\xb2\xa1", "a packet capture"),
    (0, b"\xa1\xb2\x3c\x4d", "a packet capture"),
    (0, b"\x34\xcd\xb2\xa1", "a packet capture"),
    (0, b"\xa1\xb2\xcd\x34", "a packet capture"),
    (8, b"\x4d\x3c\x2b\x1a", "a packet capture"),
    (8, b"\x1a\x2b\x3c\x4d", "a packet capture"),
    (0, b"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it first"),
    (0, b"\xfd7zXZ\0", "compressed with xz; decompress it first"),
    (4, b"1AY&SY", "compressed with bzip2; decompress it first"),
    (0, b"PK\x03\x04", "a zip archive; unpack it and name its folder of rules"),
    (257, b"ustar\0", "a tar archive; unpack it and name its folder of rules"),
    (257, b"ustar  \0", "a tar archive; unpack it and name its folder of rules"),
    (0, b"\xff\xfe\0\0", "in UTF-32; save it as UTF-8"),
    (0, b"\0\0\xfe\xff", "in UTF-32; save it as UTF-8"),
];

/// Reads a text file as rule files are read, however an editor or an operating system saved it.
///
/// The file may be UTF-8, UTF-16 or Latin-1, with or without a byte-order mark, and may be
/// compressed with gzip. In the result every line ends in `\n` but the last, and characters that
/// only look like a space, or like nothing, have become that. A Markdown code fence around
/// the whole text is left out.
///
/// ```no_run
/// let text = matchline_rules::read_text("device.toml")?;
/// assert!(!text.contains('\r'));
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
///
/// If the file cannot be read, is no text, or is past 256 MiB, or a line past 1 MiB. The error's
/// message names the file.
pub fn read_text(path: impl AsRef<Path>) -> io::Result<String> {
    let source = file(path.as_ref()).map_err(|error| match error.location() {
        Some(location) => io::Error::other(format!("{location}: {}", error.message())),
        None => io::Error::other(error.message()),
    })?;
    Ok(source.text)
}

/// Reads and decodes a file, which may be a pipe.
pub(crate) fn file(path: &Path) -> Result<Source, Diagnostic> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    let mut source = stream(&name, file, usize::try_from(size).unwrap_or(usize::MAX))?;
    source.path = Some(path.into());
    Ok(source)
}

/// Decodes the first few lines of a file, of which the last may be cut short.
pub(crate) fn head(path: &Path) -> Option<Source> {
    stream("", File::open(path).ok()?.take(HEAD as u64), HEAD).ok()
}

/// Decodes bytes that are in memory.
pub(crate) fn bytes(name: &str, bytes: &[u8]) -> Result<Source, Diagnostic> {
    stream(name, bytes, bytes.len())
}

pub(crate) fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot read {name}: {error}"))
}

fn stream(name: &str, mut reader: impl Read, size: usize) -> Result<Source, Diagnostic> {
    let mut head = Vec::new();
    read_more(name, &mut reader, &mut head, HEAD)?;
    let text = if head.starts_with(GZIP) {
        decode_all(name, MultiGzDecoder::new(head.chain(reader)), 0)?
    } else {
        decode_all(name, head.chain(reader), size)?
    };
    let source = Source::new(name, pasted::without_fence(plain(text)));
    if let Some(line) = long_line(&source.text) {
        let location = source.location(source.line_of(line));
        return Err(Diagnostic::new("this line is longer than the limit of 1 MiB").at(location));
    }
    Ok(source)
}

/// Appends up to `most` bytes, and tells whether there may be more.
fn read_more(
    name: &str,
    reader: impl Read,
    bytes: &mut Vec<u8>,
    most: usize,
) -> Result<bool, Diagnostic> {
    bytes.reserve_exact(most);
    let count = reader.take(most as u64).read_to_end(bytes);
    Ok(count.map_err(|error| unreadable(name, &error))? == most)
}

fn decode_all(name: &str, mut reader: impl Read, size: usize) -> Result<String, Diagnostic> {
    let too_large = || {
        Diagnostic::new(format!("{name} holds more text than the limit of 256 MiB a file"))
            .with_help("that is room for the limit of 2 million rules")
    };
    let mut bytes = Vec::new();
    let mut more = read_more(name, &mut reader, &mut bytes, HEAD)?;
    let (encoding, mark) = encoding_of(&bytes)
        .map_err(|kind| Diagnostic::new(format!("{name} is no text file: it is {kind}")))?;
    bytes.drain(..mark);
    while more {
        if size.max(bytes.len()) > limits::FILE {
            return Err(too_large());
        }
        let total = (size + 1).max(2 * bytes.len()).min(limits::FILE + 1);
        let most = total - bytes.len();
        more = read_more(name, &mut reader, &mut bytes, most)?;
    }
    let text = if encoding == UTF_8 {
        String::from_utf8(bytes).unwrap_or_else(|error| mixed_with_latin1(error.as_bytes()))
    } else {
        let mut text = encoding.decode_without_bom_handling(&bytes).0.into_owned();
        text.shrink_to_fit();
        text
    };
    if text.len() > limits::FILE { Err(too_large()) } else { Ok(text) }
}

/// The encoding and the length of its byte-order mark, or else what kind of file this is.
fn encoding_of(head: &[u8]) -> Result<(&'static Encoding, usize), &'static str> {
    for &(offset, magic, kind) in NOT_TEXT {
        if head.get(offset..).is_some_and(|rest| rest.starts_with(magic)) {
            return Err(kind);
        }
    }
    if let Some(marked) = Encoding::for_bom(head) {
        return Ok(marked);
    }
    // Rules are mostly ASCII, so in UTF-16 every other byte is 0.
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let most = head.len() / 4;
    let few = head.len() / 64;
    match (zeros(0), zeros(1)) {
        (even, odd) if even + odd <= few => Ok((UTF_8, 0)),
        (even, odd) if even <= few && odd > most => Ok((UTF_16LE, 0)),
        (even, odd) if odd <= few && even > most => Ok((UTF_16BE, 0)),
        _ => Err("binary data"),
    }
}

/// Reads what is not UTF-8 as Windows-1252, which extends Latin-1. Files that several people
/// edited hold both. Stops once the text is past the limit.
fn mixed_with_latin1(bytes: &[u8]) -> String {
    let upper_half: Vec<u8> = (0x80..=0xff).collect();
    let table: Vec<char> =
        WINDOWS_1252.decode_without_bom_handling(&upper_half).0.chars().collect();
    let mut text = String::with_capacity(bytes.len() + bytes.len() / 8);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| table[usize::from(byte & 0x7f)]));
        if text.len() > limits::FILE {
            break;
        }
    }
    text
}

/// Ends every line with `\n`, and turns what only looks like a space, or like nothing, into that.
fn plain(mut text: String) -> String {
    if !text.is_ascii() {
        text.retain(|c| !matches!(c, '\u{feff}' | '\u{200b}' | '\u{2060}'));
        let is_odd_space = |c: char| !c.is_ascii() && c.is_whitespace();
        if text.contains(is_odd_space) {
            text = text.replace(is_odd_space, " ");
        }
    }
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        let mut unix = String::with_capacity(text.len() + 1);
        for line in source::lines(&text) {
            // Converting a file twice leaves two returns before each line feed.
            let mut parts = line.trim_end_matches('\r').split('\r').peekable();
            let mut is_after_pager = false;
            while let Some(part) = parts.next() {
                unix.push_str(part);
                // A pager returns to the start of the line to wipe out its prompt, and ends no line.
                is_after_pager = parts.peek().is_some() && terminal::is_pager(part, is_after_pager);
                if !is_after_pager {
                    unix.push('\n');
                }
            }
        }
        text = unix;
    }
    // DOS ends a file with Ctrl-Z.
    text.truncate(text.trim_end_matches(['\x1a', '\0', '\n']).len());
    text
}

/// The start of the first line that is past the limit, found without visiting every line.
fn long_line(mut text: &str) -> Option<&str> {
    while let Some(window) = text.as_bytes().get(..=limits::LINE) {
        match memchr::memrchr(b'\n', window) {
            Some(newline) => text = &text[newline + 1..],
            None => return Some(text),
        }
    }
    None
}
