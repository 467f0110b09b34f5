//! ClassBench traces: a header a line, as two addresses, two ports and a protocol.

use std::net::{IpAddr, Ipv4Addr};

use matchline_rules::Header;
use memchr::memchr2;

use super::{Container, Format, Window};
use crate::Error;
use crate::chunk::Contents;

pub(crate) const MAX_LINE: usize = 1 << 20;
/// How many characters of a bad line an error repeats.
const QUOTED: usize = 120;

#[derive(Default)]
pub(crate) struct Trace {
    /// How many lines have ended.
    lines: u64,
    /// How much of the unfinished line is known to hold no line end.
    searched: usize,
    /// Whether the last line ended in CR, so that an LF may still belong to it.
    after_cr: bool,
}

impl Trace {
    fn line(&mut self, text: &[u8], out: &mut Vec<Header>) -> Result<(), Error> {
        let content = content(text);
        if !content.is_empty() {
            out.push(header(content).map_err(|problem| self.error(text, problem))?);
        }
        self.lines += 1;
        Ok(())
    }

    fn error(&self, text: &[u8], problem: String) -> Error {
        Error::TraceLine { line: self.lines + 1, text: quote(text), problem }
    }
}

impl Container for Trace {
    fn format(&self) -> Format {
        Format::Trace
    }

    fn scan(&mut self, window: &mut Window<'_>, out: &mut Contents) -> Result<(), Error> {
        loop {
            let rest = window.rest();
            let end = memchr2(b'\n', b'\r', &rest[self.searched..]).map(|at| self.searched + at);
            if end.unwrap_or(rest.len()) > MAX_LINE {
                return Err(self.error(rest, "longer than the limit of 1 MiB a line".to_owned()));
            }
            let Some(end) = end else {
                self.searched = rest.len();
                return Ok(());
            };
            if !(self.after_cr && rest[0] == b'\n') {
                self.line(&rest[..end], &mut out.headers)?;
            }
            (self.searched, self.after_cr) = (0, rest[end] == b'\r');
            window.at += end + 1;
        }
    }

    fn finish(&mut self, window: &mut Window<'_>, out: &mut Contents) -> Result<(), Error> {
        self.line(window.rest(), &mut out.headers)?;
        window.at = window.bytes.len();
        Ok(())
    }
}

/// A line without its indentation, or nothing if it is a comment. Joining files leaves byte-order
/// marks at the start of any line.
pub(crate) fn content(line: &[u8]) -> &[u8] {
    match line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii_start() {
        [b'#', ..] => &[],
        content => content,
    }
}

/// Whether a line was meant as a header, even if something in it is wrong.
pub(crate) fn resembles_header(content: &[u8]) -> bool {
    let numeric = columns(content).take(5).filter(|column| address(column).is_some()).count();
    numeric >= 3 || content.iter().all(u8::is_ascii_digit)
}

fn columns(content: &[u8]) -> impl Iterator<Item = &[u8]> {
    content.split(u8::is_ascii_whitespace).filter(|column| !column.is_empty())
}

fn header(content: &[u8]) -> Result<Header, String> {
    let mut columns = columns(content);
    let src = column(columns.next(), address, "a source address")?;
    let dst = column(columns.next(), address, "a destination address")?;
    let src_port = column(columns.next(), number, "a source port from 0 to 65535")?;
    let dst_port = column(columns.next(), number, "a destination port from 0 to 65535")?;
    let before_comment = columns.next().and_then(|last| last.split(|&byte| byte == b'#').next());
    let proto = column(before_comment, number, "a protocol number from 0 to 255")?;
    let header = Header::new(src, dst, proto).ok_or("one address is IPv4 and the other IPv6")?;
    Ok(header.with_ports(src_port, dst_port))
}

#[inline]
fn column<T>(
    text: Option<&[u8]>,
    parse: impl Fn(&[u8]) -> Option<T>,
    expected: &str,
) -> Result<T, String> {
    let text = text.ok_or_else(|| format!("expected {expected}, found the end of the line"))?;
    parse(text).ok_or_else(|| format!("expected {expected}, found `{}`", quote(text)))
}

fn address(text: &[u8]) -> Option<IpAddr> {
    match number(text) {
        Some(bits) => Some(Ipv4Addr::from_bits(bits).into()),
        None => str::from_utf8(text).ok()?.parse().ok(),
    }
}

/// A decimal number, or a hexadecimal one after `0x`.
fn number<T: TryFrom<u32>>(text: &[u8]) -> Option<T> {
    let value = match text {
        [b'0', b'x' | b'X', hex @ ..] => digits::<16>(hex),
        decimal => digits::<10>(decimal),
    };
    value?.try_into().ok()
}

fn digits<const RADIX: u32>(text: &[u8]) -> Option<u32> {
    text.first()?;
    text.iter().try_fold(0u32, |value, &digit| {
        value.checked_mul(RADIX)?.checked_add(char::from(digit).to_digit(RADIX)?)
    })
}

/// The start of `text`, safe to print.
fn quote(text: &[u8]) -> String {
    let text = String::from_utf8_lossy(text);
    let mut chars = text.trim_start_matches('\u{feff}').trim().chars();
    let mut quoted = String::new();
    for c in chars.by_ref().take(QUOTED) {
        match c {
            '\t' => quoted.push(' '),
            '"' | '\'' | '\\' => quoted.push(c),
            _ => quoted.extend(c.escape_debug()),
        }
    }
    if chars.next().is_some() {
        quoted.push_str("...");
    }
    quoted
}
