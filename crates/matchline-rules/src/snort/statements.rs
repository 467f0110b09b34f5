//! Cutting a file into rules and directives, which may span lines.

use std::borrow::Cow;
use std::iter::{self, Peekable};

use super::actions::{self, without_hook};
use super::{header, protocols};
use crate::fault::{Fault, Parsed};
use crate::limits;
use crate::source::{self, offset_in, spanning};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Rule,
    Variable,
    RuleType,
    Include,
    /// A setting that has no bearing on headers.
    Setting,
    /// All that stands between two other statements.
    Comment,
    /// A line that begins nothing, and continues nothing.
    Unknown,
}

#[rustfmt::skip]
const SETTINGS: &[&str] = &[
    "config", "preprocessor", "output", "dynamicpreprocessor", "dynamicengine", "dynamicdetection",
    "dynamicoutput", "threshold", "event_filter", "rate_filter", "suppress", "attribute_table",
    "file", "rule_state", "sidechannel", "dynamicsidechannel",
];

/// A rule or a directive as it stands in the file, with any comment lines within it.
pub(super) struct Statement<'a> {
    pub(super) kind: Kind,
    pub(super) written: &'a str,
    blocks_are_comments: bool,
}

/// What a statement that begins with `line` is, if one plainly does.
pub(super) fn kind_of(line: &str) -> Option<Kind> {
    let is = |word: &str, names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(word));
    let head = head(line);
    let has_direction = header::direction(head).is_some();
    let mut words = head.split_ascii_whitespace();
    let word = words.next()?;
    // `react` and `config` are also options, and may begin a line within a rule.
    let is_option = !has_direction && line[head.len()..].starts_with([';', '"']);
    if is(word, &["var", "ipvar", "portvar"]) {
        Some(Kind::Variable)
    } else if is(word, &["ruletype"]) {
        Some(Kind::RuleType)
    } else if is(word, &["include"]) {
        Some(Kind::Include)
    } else if is(word, SETTINGS) && !has_direction {
        Some(Kind::Setting)
    } else {
        let has_action = is(without_hook(word), actions::BUILT_IN) && !is_option;
        (has_action || has_direction && words.next().is_some_and(protocols::is_known))
            .then_some(Kind::Rule)
    }
}

/// As much of `line` as could be a rule's header.
fn head(line: &str) -> &str {
    let head = split_at_options(line).0;
    &head[..memchr::memchr2(b';', b'"', head.as_bytes()).unwrap_or(head.len())]
}

pub(super) fn has_direction(line: &str) -> bool {
    header::direction(head(line)).is_some()
}

/// A rule's header, and the rest from the `(` on. `$(` is a variable and begins no options.
pub(super) fn split_at_options(rule: &str) -> (&str, &str) {
    let mut opens = memchr::memchr_iter(b'(', rule.as_bytes());
    rule.split_at(opens.find(|&at| !rule[..at].ends_with('$')).unwrap_or(rule.len()))
}

/// The statements of `text`, which together hold every line that is not blank.
pub(super) fn split(text: &str, blocks_are_comments: bool) -> impl Iterator<Item = Statement<'_>> {
    let mut lines = Uncommented::new(text, blocks_are_comments).peekable();
    // Where the last statement ended.
    let mut end = 0;
    iter::from_fn(move || {
        let next_start = lines.peek().and_then(|line| offset_in(text, line)).unwrap_or(text.len());
        let comment = text[end..next_start].trim_ascii();
        if !comment.is_empty() {
            end = next_start;
            return Some(Statement { kind: Kind::Comment, written: comment, blocks_are_comments });
        }
        let first = lines.next()?;
        let begun = kind_of(first);
        let mut last = first;
        while let Some(next) = continuation(begun, last, &mut lines) {
            last = next;
        }
        let written = spanning(text, first, last);
        end = next_start + written.len();
        Some(Statement { kind: begun.unwrap_or(Kind::Unknown), written, blocks_are_comments })
    })
}

/// The text from the last statement that plainly begins at or before `written`, up to the next one.
///
/// It is more than `written` where a stray line has cut a rule in two.
pub(super) fn surroundings<'a>(text: &'a str, written: &'a str) -> &'a str {
    const MOST_LINES: usize = 64;
    let start = offset_in(text, written).unwrap_or(0);
    let begins_statement = |line: &&str| kind_of(line.trim_ascii()).is_some();
    let own_first = source::lines(written).take(1);
    let mut above = own_first.chain(text[..start].rsplit('\n')).take(MOST_LINES);
    let below = source::lines(&text[start + written.len()..]).take(MOST_LINES);
    let first = above.find(begins_statement).unwrap_or(written);
    let last = below.take_while(|line| !begins_statement(line)).last().unwrap_or(written);
    spanning(text, first, last)
}

/// The line after `last`, if it belongs to a statement that has `begun`.
fn continuation<'a>(
    begun: Option<Kind>,
    last: &str,
    lines: &mut Peekable<Uncommented<'a>>,
) -> Option<&'a str> {
    match begun {
        Some(Kind::RuleType) if !last.ends_with('}') => {
            lines.next_if(|next| matches!(kind_of(next), None | Some(Kind::Setting)))
        }
        // A line that is not understood must not take a definition with it.
        None if last.ends_with('\\') => lines.next_if(|next| kind_of(next).is_none()),
        // No rule continues another, though a stray backslash may seem to say so.
        _ if last.ends_with('\\') => {
            lines.next_if(|next| !(kind_of(next) == Some(Kind::Rule) && has_direction(next)))
        }
        // Snort 3 needs no backslash. A line that is no rule's start stays a bad rule of its own.
        Some(Kind::Rule) if !(last.ends_with(";)") || closes(last)) => {
            lines.next_if(|next| kind_of(next).is_none())
        }
        _ => None,
    }
}

/// Whether `line` ends with the `)` of a rule's options, or with that and a comment.
fn closes(line: &str) -> bool {
    let code = uncommented(line).trim_ascii_end();
    let code = code
        .strip_suffix("*/")
        .and_then(|code| code.rsplit_once("/*"))
        .map_or(code, |(code, _)| code.trim_ascii_end());
    code.ends_with(')') && !code.rsplit('(').nth(1).is_some_and(|before| before.ends_with('$'))
}

/// `line` without a `#` comment at its end. A `#` within quotes or a word begins none.
fn uncommented(line: &str) -> &str {
    let mut is_quoted = false;
    let mut escaped = None;
    for at in memchr::memchr3_iter(b'#', b'"', b'\\', line.as_bytes()) {
        match line.as_bytes()[at] {
            _ if escaped == Some(at) => {}
            b'\\' => escaped = Some(at + 1),
            b'"' => is_quoted = !is_quoted,
            _ if !is_quoted && line[..at].ends_with([' ', '\t', ')', ';']) => return &line[..at],
            _ => {}
        }
    }
    line
}

/// Whether `text` begins with `#begin`. Like Snort 3, this looks no further and ignores case.
pub(super) fn begins_block(text: &str) -> bool {
    text.get(..6).is_some_and(|start| start.eq_ignore_ascii_case("#begin"))
}

pub(super) fn ends_block(line: &str) -> bool {
    line.trim_ascii_start().get(..4).is_some_and(|start| start.eq_ignore_ascii_case("#end"))
}

/// The trimmed lines of a text that are neither blank nor in a comment.
struct Uncommented<'a> {
    rest: &'a str,
    /// Whether `/*` and `#begin` begin comments. Each stops doing so once one is found to have no
    /// end, so that no end is sought twice.
    slash_star_begins: bool,
    hash_begin_begins: bool,
}

impl<'a> Uncommented<'a> {
    fn new(text: &'a str, blocks_are_comments: bool) -> Self {
        Self { rest: text, slash_star_begins: true, hash_begin_begins: blocks_are_comments }
    }

    /// Passes over one of Snort 3's block comments, if one begins here.
    fn skip_block(&mut self) -> bool {
        if self.slash_star_begins
            && let Some(inner) = self.rest.strip_prefix("/*")
        {
            if let Some((_, after)) = inner.split_once("*/") {
                self.rest = after;
                return true;
            }
            self.slash_star_begins = false;
        }
        if self.hash_begin_begins && begins_block(self.rest) {
            if let Some(last) = source::lines(self.rest).find(|line| ends_block(line)) {
                self.rest = &self.rest[spanning(self.rest, self.rest, last).len()..];
                return true;
            }
            self.hash_begin_begins = false;
        }
        false
    }
}

impl<'a> Iterator for Uncommented<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let mut in_comment = false;
        loop {
            self.rest = self.rest.trim_ascii_start();
            if self.skip_block() {
                continue;
            }
            let line = source::lines(self.rest).next()?;
            self.rest = &self.rest[line.len()..];
            let line = line.trim_ascii_end();
            // A continued rule is often disabled by a `#` on its first line alone.
            let is_comment = line.starts_with('#') || in_comment && kind_of(line).is_none();
            if !is_comment {
                return Some(line);
            }
            in_comment = line.ends_with('\\')
                && (!line.starts_with('#') || kind_of(line[1..].trim_ascii_start()).is_some());
        }
    }
}

impl<'a> Statement<'a> {
    /// The statement as one text, without comment lines and backslashes.
    pub(super) fn text(&self) -> Parsed<'a, Cow<'a, str>> {
        if self.kind == Kind::Comment {
            return Ok(self.written.into());
        }
        if self.written.len() > limits::LINE {
            let message = "with its continuations, this line is longer than the limit of 1 MiB";
            return Err(Fault::new(self.written, message));
        }
        if !self.written.contains('\n') && !self.written.ends_with('\\') {
            return Ok(self.written.into());
        }
        Ok(self.pieces().flat_map(|(piece, joint)| [piece, joint]).collect::<String>().into())
    }

    /// Each line's part of the text, and what joins it to the next.
    fn pieces(&self) -> impl Iterator<Item = (&'a str, &'static str)> {
        let written = self.written;
        Uncommented::new(written, self.blocks_are_comments).map(move |line| {
            let start = offset_in(written, line).unwrap_or(0);
            let indent = written[..start].trim_end_matches([' ', '\t']).len();
            let line = &written[indent..start + line.len()];
            line.strip_suffix('\\').map_or((uncommented(line), "\n"), |continued| (continued, ""))
        })
    }

    /// The place in the file of `part`, which is a slice of `text`, which is [`Self::text`].
    pub(super) fn locate(&self, text: &str, part: &str) -> &'a str {
        let mut offset = offset_in(text, part).unwrap_or(0);
        if std::ptr::eq(text, self.written) {
            return &self.written[offset..offset + part.len()];
        }
        for (piece, joint) in self.pieces() {
            if offset < piece.len() + joint.len() {
                return &piece[offset..piece.len().min(offset + part.len())];
            }
            offset -= piece.len() + joint.len();
        }
        &self.written[self.written.len()..]
    }
}
