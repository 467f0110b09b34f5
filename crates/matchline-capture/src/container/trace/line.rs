//! One line of a trace: two addresses, two ports and a protocol.

use std::net::{IpAddr, Ipv4Addr};

use matchline_rules::Header;

/// The columns that make a header.
pub(super) const COLUMNS: usize = 5;
/// What a second header adds to a line, as its first column fuses with the line's last.
pub(super) const COLUMNS_OF_A_SECOND: usize = COLUMNS - 1;
/// How many characters of a bad line an error repeats.
const QUOTED: usize = 120;

/// A line without its indentation, or nothing if it is a comment. Joining files leaves byte-order
/// marks at the start of any line.
pub(crate) fn content(line: &[u8]) -> &[u8] {
    match line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii_start() {
        [b'#', ..] => &[],
        content => content,
    }
}

/// Whether a line was meant as a header, even if something in it is wrong.
pub(super) fn resembles_header(content: &[u8]) -> bool {
    let numeric = columns(content).take(COLUMNS).filter(|column| address(column).is_some()).count();
    numeric >= 3 || content.iter().all(u8::is_ascii_digit)
}

/// How many columns there are before the first that is neither a number nor an address.
pub(super) fn numeric_columns(content: &[u8]) -> usize {
    columns(content).take_while(|column| address(column).is_some()).count()
}

pub(super) fn columns(content: &[u8]) -> impl Iterator<Item = &[u8]> {
    content.split(u8::is_ascii_whitespace).filter(|column| !column.is_empty())
}

pub(super) struct Line {
    pub(super) header: Header,
    /// How many more columns it has, counting no further than [`COLUMNS_OF_A_SECOND`].
    pub(super) extra_columns: usize,
}

pub(super) fn parse(content: &[u8]) -> Result<Line, String> {
    let mut columns = columns(content);
    let src = column(columns.next(), address, "a source address")?;
    let dst = column(columns.next(), address, "a destination address")?;
    let src_port = column(columns.next(), number, "a source port from 0 to 65535")?;
    let dst_port = column(columns.next(), number, "a destination port from 0 to 65535")?;
    let before_comment = columns.next().and_then(|last| last.split(|&byte| byte == b'#').next());
    let proto = column(before_comment, number, "a protocol number from 0 to 255")?;
    let header = Header::new(src, dst, proto).ok_or("one address is IPv4 and the other IPv6")?;
    Ok(Line {
        header: header.with_ports(src_port, dst_port),
        extra_columns: columns.take(COLUMNS_OF_A_SECOND).count(),
    })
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
pub(super) fn quote(text: &[u8]) -> String {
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
