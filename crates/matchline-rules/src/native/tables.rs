//! Cutting a TOML file into its tables.
//!
//! A parsed document takes tens of times the memory of its text, and its first syntax error ends
//! it. Parsed a table at a time, a large file stays small and each bad rule gets its own error.

use std::iter;

use toml_parser::lexer::TokenKind;

use crate::fault::{Fault, Parsed};

/// How many tokens and bytes one table may have. A token that opens a table counts for more.
const TOKENS: usize = 5_000_000;
const INNER_TABLE: usize = 16;
const BYTES: usize = 16 << 20;

/// A table from its heading up to the next, or what comes before the first.
pub(super) struct Table<'a> {
    pub(super) text: &'a str,
    pub(super) is_rule: bool,
}

pub(super) fn split(text: &str) -> impl Iterator<Item = Parsed<'_, Table<'_>>> {
    let mut tokens = toml_parser::Source::new(text).lex();
    let mut start = 0;
    // Whether the next token is the first of its line, but for spaces.
    let mut begins_line = true;
    iter::from_fn(move || {
        let mut end = text.len();
        let mut weight = 0;
        for token in tokens.by_ref() {
            let at = token.span().start();
            let was_first = begins_line;
            begins_line = token.kind() == TokenKind::Newline
                || begins_line && token.kind() == TokenKind::Whitespace;
            match token.kind() {
                TokenKind::LeftSquareBracket
                    if was_first && at > start && is_heading(&text[at..]) =>
                {
                    end = at;
                    break;
                }
                TokenKind::Dot | TokenKind::LeftCurlyBracket => weight += INNER_TABLE,
                _ => weight += 1,
            }
            if weight > TOKENS || at - start > BYTES {
                let message = "one table goes on past the limit of 5 million tokens or 16 MiB";
                let fault = Fault::new(&text[at..at], message);
                return Some(Err(fault.help("give each rule its own `[[rule]]` table")));
            }
        }
        let text = &text[std::mem::replace(&mut start, end)..end];
        (!text.is_empty()).then(|| Ok(Table { text, is_rule: is_rule(text) }))
    })
}

/// Whether a line that begins with `[` is a heading, and not an array within an array.
fn is_heading(line: &str) -> bool {
    let key = line.trim_start_matches(['[', ' ', '\t']);
    key.starts_with(|c: char| c.is_ascii_alphabetic()) || is_rule(line) || is(line, "[sets]")
}

fn is_rule(table: &str) -> bool {
    table.starts_with("[[rule]]") || is(table, "[[rule]]")
}

/// Whether `text` begins with `heading`, however that is spaced, quoted or capitalised.
fn is(text: &str, heading: &str) -> bool {
    let bytes = text.bytes().filter(|byte| !b" \t\"'".contains(byte));
    bytes.map(|byte| byte.to_ascii_lowercase()).take(heading.len()).eq(heading.bytes())
}
