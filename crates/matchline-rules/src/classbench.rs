//! ClassBench filter sets: `@src/len dst/len low : high low : high proto/mask [flags/mask]`.
//!
//! Sets of 100,000 rules are ordinary, so this reads each line in one pass and allocates nothing
//! for an IPv4 rule.

use std::net::Ipv6Addr;

use crate::checklist::{self, Complete};
use crate::collector::{Collector, Outcome};
use crate::diagnostic::Diagnostic;
use crate::fault::{Fault, Parsed};
use crate::field::{Family, Field};
use crate::format::Format;
use crate::rule::Rule;
use crate::source::Source;
use crate::term::Term;
use crate::value_set::ValueSet;

/// What may begin a rule. In the files of DPDK's l3fwd-acl, an `R` begins a rule that routes.
const MARKS: [char; 3] = ['@', 'R', 'r'];

/// Whether `line` begins as a ClassBench rule does.
pub(crate) fn claims(line: &str) -> bool {
    let mut words = line.trim_start_matches(MARKS).split_ascii_whitespace();
    words.next().is_some_and(is_like_prefix)
        && (line.starts_with('@') || words.next().is_some_and(is_like_prefix))
}

fn is_like_prefix(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_hexdigit() || c == ':')
        && word.contains(['.', ':'])
        && word.contains('/')
}

pub(crate) fn parse(source: &Source, collector: &mut Collector) -> Result<Complete, Diagnostic> {
    collector.begin(source, Format::ClassBench, source.lines().count())?;
    checklist::each_line(source, |number, line| {
        if line.starts_with('#') {
            return Ok(Outcome::Irrelevant);
        }
        Ok(collector.push(source, number, Columns { line, at: 0 }.rule()))
    })
}

/// A line, and how far it has been read.
struct Columns<'a> {
    line: &'a str,
    at: usize,
}

impl<'a> Columns<'a> {
    #[inline]
    fn rule(&mut self) -> Parsed<'a, Rule> {
        if self.line.starts_with(MARKS) {
            self.at += 1;
        }
        let (family, src) = self.column("a source prefix such as `10.0.0.0/8`", Self::prefix)?;
        let dst = self.column(
            match family {
                Family::V4 => "an IPv4 destination prefix such as `10.0.0.0/8`",
                Family::V6 => "an IPv6 destination prefix such as `2001:db8::/32`",
            },
            |columns| columns.prefix().filter(|(own, _)| *own == family).map(|(_, dst)| dst),
        )?;
        let src_port = self.ports()?;
        let dst_port = self.ports()?;
        let proto = self.column("a protocol and mask such as `0x06/0xFF`", Self::protocol)?;
        self.ignored_columns()?;
        let term = Term::new(Some(family))
            .with(Field::Src, src)
            .with(Field::Dst, dst)
            .with(Field::Proto, proto)
            .with(Field::SrcPort, src_port)
            .with(Field::DstPort, dst_port);
        Ok(Rule::new(term))
    }

    /// Reads one whole column, or marks it as not being `what`.
    #[inline]
    fn column<T>(&mut self, what: &str, read: impl Fn(&mut Self) -> Option<T>) -> Parsed<'a, T> {
        self.skip_spaces();
        let start = self.at;
        match read(self) {
            Some(value) if self.peek().is_none_or(|byte| byte.is_ascii_whitespace()) => Ok(value),
            _ => Err(Fault::expected(what, self.word_at(start))),
        }
    }

    #[inline]
    fn prefix(&mut self) -> Option<(Family, ValueSet)> {
        let start = self.at;
        if let Some(address) = self.ipv4() {
            let length = if self.eat(b'/') { self.digits(10, 32)? } else { 32 };
            let host = u32::MAX.checked_shr(length).unwrap_or(0);
            let range = ValueSet::range((address & !host).into(), (address | host).into());
            return Some((Family::V4, range));
        }
        let address = self.word_at(start).split('/').next()?;
        self.at = start + address.len();
        let address = address.parse::<Ipv6Addr>().ok()?.to_bits();
        let length = if self.eat(b'/') { self.digits(10, 128)? } else { 128 };
        let host = u128::MAX.checked_shr(length).unwrap_or(0);
        Some((Family::V6, ValueSet::range(address & !host, address | host)))
    }

    #[inline]
    fn ipv4(&mut self) -> Option<u32> {
        let mut address = self.digits(10, 255)?;
        for _ in 0..3 {
            if !self.eat(b'.') {
                return None;
            }
            address = address << 8 | self.digits(10, 255)?;
        }
        Some(address)
    }

    #[inline]
    fn ports(&mut self) -> Parsed<'a, ValueSet> {
        const PORT: &str = "a port from 0 to 65535";
        self.skip_spaces();
        let start = self.at;
        let low = self.number(65535).ok_or_else(|| Fault::expected(PORT, self.word_at(start)))?;
        self.skip_spaces();
        if !self.eat(b':') {
            return Err(Fault::expected("`:` between two ports", self.word_at(self.at)));
        }
        let high = self.column(PORT, |columns| columns.number(65535))?;
        if low > high {
            return Err(Fault::new(&self.line[start..self.at], "this range runs backwards"));
        }
        Ok(ValueSet::range(low.into(), high.into()))
    }

    #[inline]
    fn protocol(&mut self) -> Option<ValueSet> {
        let value = self.number(255)?;
        if !self.eat(b'/') {
            return None;
        }
        Some(ValueSet::masked(value.into(), self.number(255)?.into(), 8))
    }

    /// Passes over flags, and the priorities and actions that some tools append. A second rule
    /// here, from joining files that lack a final newline, would be lost without a word.
    #[inline]
    fn ignored_columns(&self) -> Parsed<'a, ()> {
        let rest = &self.line[self.at..];
        // A rule has one of these, and flags and priorities have none.
        if !rest.bytes().any(|byte| matches!(byte, b'@' | b'.' | b':')) {
            return Ok(());
        }
        let before_comment = rest.split_once('#').map_or(rest, |(columns, _)| columns);
        let mut words = before_comment.split_ascii_whitespace();
        match words
            .find(|word| word.contains('@') || is_like_prefix(word.trim_start_matches(MARKS)))
        {
            Some(word) => {
                let fault = Fault::new(word, "a second rule begins on this line");
                Err(fault.help("give each rule a line of its own"))
            }
            None => Ok(()),
        }
    }

    /// A decimal number, or a hexadecimal one after `0x`.
    #[inline]
    fn number(&mut self, max: u32) -> Option<u32> {
        if let Some([b'0', b'x' | b'X']) = self.line.as_bytes().get(self.at..self.at + 2) {
            self.at += 2;
            return self.digits(16, max);
        }
        self.digits(10, max)
    }

    #[inline]
    fn digits(&mut self, radix: u32, max: u32) -> Option<u32> {
        let start = self.at;
        let mut value = 0;
        while let Some(digit) = self.peek().and_then(|byte| char::from(byte).to_digit(radix)) {
            value = value * radix + digit;
            if value > max {
                return None;
            }
            self.at += 1;
        }
        (self.at > start).then_some(value)
    }

    #[inline]
    fn peek(&self) -> Option<u8> {
        self.line.as_bytes().get(self.at).copied()
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    #[inline]
    fn skip_spaces(&mut self) {
        while self.peek().is_some_and(|byte| byte.is_ascii_whitespace()) {
            self.at += 1;
        }
    }

    fn word_at(&self, start: usize) -> &'a str {
        let rest = &self.line[start..];
        &rest[..rest.find(|c: char| c.is_ascii_whitespace()).unwrap_or(rest.len())]
    }
}
