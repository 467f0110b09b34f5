//! A rule's options, of which only those that name it or switch it off are read.

use memchr::{memchr_iter, memchr2_iter, memchr3};

use super::statements::{self, Kind};
use crate::fault::{Fault, Parsed};

#[derive(Default)]
pub(super) struct Options<'a> {
    pub(super) msg: Option<String>,
    pub(super) gid: Option<u64>,
    pub(super) sid: Option<u64>,
    pub(super) rev: Option<u64>,
    /// Snort 3's `enable`, which is true unless it is `no`.
    pub(super) enable: Option<bool>,
    /// The rest of the text, if another rule follows this one's `)`.
    pub(super) next_rule: Option<&'a str>,
}

/// The options that are read.
const READ: &[&str] = &["msg", "gid", "sid", "rev", "enable"];

/// Reads `body`, which is the rule after its header. Suricata needs neither parenthesis.
pub(super) fn read(body: &str) -> Parsed<'_, Options<'_>> {
    let mut options = Options::default();
    if body.is_empty() {
        return Ok(options);
    }
    let spans_lines = body.contains('\n');
    let mut rest = body.strip_prefix('(').unwrap_or(body);
    // Once a quote is found to have no end, none is sought again.
    let mut quotes_close = true;
    loop {
        rest = past_comments(rest);
        // Suricata loads no rule without a `sid`, so one that lacks its `)` too was cut short.
        if rest.is_empty() && options.sid.is_some() {
            return Ok(options);
        }
        let name = &rest[..memchr3(b':', b';', b')', rest.as_bytes()).unwrap_or(rest.len())];
        let after = &rest[name.len()..];
        let name = name.trim_ascii_end();
        let value = after.strip_prefix(':').unwrap_or(after).trim_ascii_start();
        if spans_lines && !name.chars().all(is_in_name) {
            return Err(stray_line(name));
        }
        // A quoted value may hold `;` in Snort 3, and in old rules a `"` with no backslash.
        let mut quoted = 0;
        if quotes_close && value.trim_start_matches(['!', ' ']).starts_with('"') {
            match closing_quote(value) {
                Some(end) => quoted = end,
                None => quotes_close = false,
            }
        }
        // The last option may lack its `;`.
        let mut stops = memchr2_iter(b';', b')', &value.as_bytes()[quoted..]).map(|at| quoted + at);
        let Some((end, stop)) = stops.find_map(|at| Some((at, stop_at(value, at)?))) else {
            let last_line_is_stray = spans_lines && !name.is_empty();
            let at = if last_line_is_stray { rest } else { &body[..1] };
            let fault = Fault::new(at, "these options have no closing `)`");
            return Err(fault.help("is the file cut short?"));
        };
        if spans_lines && runs_into_an_option(&rest[..rest.len() - value.len() + end], quoted > 0) {
            return Err(stray_line(rest));
        }
        if spans_lines && options.sid.is_some() && name.eq_ignore_ascii_case("sid") {
            return Err(Fault::new(name, "the rule above this line has a `sid` already"));
        }
        options.note(name, value[..end].trim_ascii_end());
        match stop {
            Stop::Option => rest = &value[end + 1..],
            Stop::Rule => return Ok(options),
            Stop::BeforeRule(next) => return Ok(Options { next_rule: Some(next), ..options }),
        }
    }
}

fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_-.".contains(c)
}

/// Whether an option with no quotes has taken in a later line, which begins one that is read.
fn runs_into_an_option(option: &str, is_quoted: bool) -> bool {
    let is_read = |line: &str| {
        let name = line.split_once(':').map_or("", |(name, _)| name.trim_ascii());
        READ.iter().any(|read| read.eq_ignore_ascii_case(name))
    };
    !is_quoted && option.lines().skip(1).any(is_read)
}

/// The fault of the line that `text` begins on, in a rule of several lines.
fn stray_line(text: &str) -> Fault<'_> {
    let fault = Fault::expected("an option such as `sid:1;`", text.lines().next().unwrap_or(text));
    fault.help("is this line part of the rule above it, and does it end with `;`?")
}

/// What a `;` or a `)` ends.
enum Stop<'a> {
    Option,
    Rule,
    /// The rule, though another follows on the same line.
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
    // A `#` right after a `)` within a value is part of that, as in a URL.
    let begins_comment = after.starts_with("/*")
        || after.starts_with('#') && (at == 0 || !text[at + 1..].starts_with('#'));
    let is_last = after.len() < GLIMPSE && after.chars().all(|c| matches!(c, ')' | ';' | ' '));
    if is_last || begins_comment {
        Some(Stop::Rule)
    } else {
        (statements::kind_of(glimpse) == Some(Kind::Rule)).then_some(Stop::BeforeRule(after))
    }
}

impl Options<'_> {
    fn note(&mut self, name: &str, value: &str) {
        let is = |known: &str| name.eq_ignore_ascii_case(known);
        let number = || value.trim_matches(['"', ' ']).parse().ok();
        if is("sid") {
            self.sid = number();
        } else if is("gid") {
            self.gid = number();
        } else if is("rev") {
            self.rev = number();
        } else if is("enable") {
            self.enable = Some(!value.eq_ignore_ascii_case("no"));
        } else if is("msg") {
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
