//! A rule's options, of which only `msg` and `sid` are read.

use memchr::{memchr_iter, memchr2_iter, memchr3};

use super::statements::{self, Kind};
use crate::fault::{Fault, Parsed};

#[derive(Default)]
pub(super) struct Naming {
    pub(super) msg: Option<String>,
    pub(super) sid: Option<u64>,
}

/// Reads `body`, which is the rule from its `(` on, or empty.
pub(super) fn naming(body: &str) -> Parsed<'_, Naming> {
    let mut naming = Naming::default();
    let Some(mut rest) = body.strip_prefix('(') else { return Ok(naming) };
    let mut quotes_close = true;
    loop {
        rest = past_comments(rest);
        let name = &rest[..memchr3(b':', b';', b')', rest.as_bytes()).unwrap_or(rest.len())];
        let after = &rest[name.len()..];
        let value = after.strip_prefix(':').unwrap_or(after).trim_ascii_start();
        // A quoted value may hold `;` in Snort 3, and in old rules a `"` with no backslash.
        let mut quoted = 0;
        if quotes_close && value.trim_start_matches(['!', ' ']).starts_with('"') {
            let end = closing_quote(value);
            (quoted, quotes_close) = (end.unwrap_or(0), end.is_some());
        }
        // The last option may lack its `;`.
        let mut stops = memchr2_iter(b';', b')', &value.as_bytes()[quoted..]).map(|at| quoted + at);
        let stop = stops.find_map(|at| Some((at, stop_at(value, at)?)));
        let Some((end, stop)) = stop else {
            let fault = Fault::new(&body[..1], "these options have no closing `)`");
            return Err(fault.help("is the file cut short?"));
        };
        naming.note(name.trim_ascii_end(), value[..end].trim_ascii_end());
        match stop {
            Stop::Option => rest = &value[end + 1..],
            Stop::Rule => return Ok(naming),
            Stop::BeforeRule(next) => return Err(Fault::new(next, "a second rule begins here")),
        }
    }
}

/// What a `;` or a `)` ends.
enum Stop<'a> {
    Option,
    Rule,
    /// The rule, though another follows, as when files with no final newline are joined.
    BeforeRule(&'a str),
}

fn stop_at(text: &str, at: usize) -> Option<Stop<'_>> {
    // Enough to know a rule by, and little enough that many `)` do not take quadratic time.
    const GLIMPSE: usize = 32;
    if text[at..].starts_with(';') {
        return (!is_escaped(text, at)).then_some(Stop::Option);
    }
    let after = text[at + 1..].trim_ascii_start();
    let glimpse = &after[..after.floor_char_boundary(GLIMPSE)];
    if matches!(after, "" | ";") || after.starts_with('#') || after.starts_with("/*") {
        Some(Stop::Rule)
    } else {
        (statements::kind_of(glimpse) == Some(Kind::Rule)).then_some(Stop::BeforeRule(after))
    }
}

impl Naming {
    fn note(&mut self, name: &str, value: &str) {
        if name.eq_ignore_ascii_case("sid") {
            self.sid = value.trim_matches('"').parse().ok();
        } else if name.eq_ignore_ascii_case("msg") {
            let inner = value.strip_prefix('"').and_then(|value| value.strip_suffix('"'));
            self.msg = Some(unescape(inner.unwrap_or(value))).filter(|msg| !msg.is_empty());
        }
    }
}

fn past_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_ascii_start();
        let end = match text.as_bytes() {
            [b'#', ..] => "\n",
            [b'/', b'*', ..] => "*/",
            _ => return text,
        };
        text = text.split_once(end).map_or("", |(_, after)| after);
    }
}

/// Where the first `"` after the opening one is that could end the value.
fn closing_quote(value: &str) -> Option<usize> {
    let ends = |&at: &usize| value[at + 1..].trim_ascii_start().starts_with([';', ',', ')']);
    let quotes = memchr_iter(b'"', value.as_bytes());
    quotes.filter(|&at| !is_escaped(value, at)).skip(1).find(ends)
}

fn is_escaped(text: &str, at: usize) -> bool {
    text[..at].bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1
}

fn unescape(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let escaped = chars.next_if(|next| c == '\\' && matches!(next, '\\' | '"' | ';' | ':'));
        plain.push(escaped.unwrap_or(c));
    }
    plain
}
