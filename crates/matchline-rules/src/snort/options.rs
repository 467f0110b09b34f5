//! A rule's options, of which only `msg` and `sid` are read.

use memchr::{memchr_iter, memrchr};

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
        if let Some(after) = rest.strip_prefix(')').map(past_comments) {
            if after.is_empty() || after == ";" {
                return Ok(naming);
            }
            if statements::kind_of(after) == Some(Kind::Rule) {
                return Err(Fault::new(after, "a second rule begins on this line"));
            }
        }
        let (name, after) = rest.split_at(rest.find([':', ';']).unwrap_or(rest.len()));
        let value = after.strip_prefix(':').unwrap_or(after).trim_ascii_start();
        // A quoted value may hold `;` in Snort 3, and in old rules a `"` with no backslash.
        let mut quoted = 0;
        if quotes_close && value.trim_start_matches(['!', ' ']).starts_with('"') {
            let end = closing_quote(value);
            (quoted, quotes_close) = (end.unwrap_or(0), end.is_some());
        }
        let semicolon = unescaped(b';', &value[quoted..]).next().map(|at| quoted + at);
        // The last option may lack its `;`.
        let end = semicolon.or_else(|| memrchr(b')', value.as_bytes())).unwrap_or(value.len());
        naming.note(name.trim_ascii_end(), value[..end].trim_ascii_end());
        match semicolon {
            Some(_) => rest = &value[end + 1..],
            None if rest.contains(')') => return Ok(naming),
            None => {
                let fault = Fault::new(&body[..1], "these options have no closing `)`");
                return Err(fault.help("is the file cut short?"));
            }
        }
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
    unescaped(b'"', value).skip(1).find(ends)
}

/// Where `byte` is in `text` with no backslash to escape it.
fn unescaped(byte: u8, text: &str) -> impl Iterator<Item = usize> {
    let backslashes = |at: usize| text[..at].bytes().rev().take_while(|&b| b == b'\\').count();
    memchr_iter(byte, text.as_bytes()).filter(move |&at| backslashes(at) % 2 == 0)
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
