//! Cutting the items of a list from its text.

use crate::fault::{Fault, Parsed, Quoted};

/// A use of a variable: `$NAME`, or Snort 2's `$(NAME)`, `$(NAME:-default)` or `$(NAME:?message)`.
pub(crate) struct Reference<'a> {
    pub(crate) written: &'a str,
    pub(crate) name: &'a str,
    /// What stands in for the variable if it is not defined.
    pub(crate) default: Option<&'a str>,
}

impl<'a> Reference<'a> {
    /// The reference that `text` begins with, if that is one in parentheses.
    pub(crate) fn in_parentheses(text: &'a str) -> Option<Self> {
        let (inner, after) = text.strip_prefix("$(")?.split_once(')')?;
        let (name, default) = match inner.split_once(':') {
            Some((name, modifier)) if modifier.starts_with(['-', '?']) => {
                (name, modifier.strip_prefix('-'))
            }
            _ => (inner, None),
        };
        Some(Self { written: taken(text, after), name, default })
    }

    /// Takes a reference, which must be a whole item, from a text that begins with `$`.
    pub(super) fn take(rest: &mut &'a str) -> Parsed<'a, Self> {
        let Some(reference) = Self::in_parentheses(rest) else {
            let written = take(rest, ends_atom);
            return Ok(Self { written, name: &written[1..], default: None });
        };
        *rest = &rest[reference.written.len()..];
        match take(rest, ends_atom) {
            "" => Ok(reference),
            joined => {
                let message = format!("{} is joined to a variable", Quoted(joined));
                Err(Fault::new(joined, message).help("a variable stands for whole items"))
            }
        }
    }
}

pub(super) fn ends_atom(c: char) -> bool {
    matches!(c, ',' | '[' | ']') || c.is_ascii_whitespace()
}

/// Takes the text before the first character that `stops`.
pub(super) fn take<'a>(rest: &mut &'a str, stops: impl Fn(char) -> bool) -> &'a str {
    let (before, after) = rest.split_at(rest.find(stops).unwrap_or(rest.len()));
    *rest = after;
    before
}

/// What has been taken from `start`, of which `rest` is left.
pub(super) fn taken<'a>(start: &'a str, rest: &str) -> &'a str {
    &start[..start.len() - rest.len()]
}

/// Takes a value or a range. Spaces separate items, but for those in `1 - 9`, and in `80: 82` if
/// a colon joins.
pub(super) fn take_atom<'a>(rest: &mut &'a str, colon_joins: bool) -> &'a str {
    let start = *rest;
    let joiners: &[char] = if colon_joins { &['-', ':'] } else { &['-'] };
    loop {
        let word = take(rest, ends_atom);
        let next = rest.trim_ascii_start();
        let goes_on = next.starts_with(joiners)
            || word.ends_with(joiners) && next.starts_with(|c: char| c.is_ascii_hexdigit());
        if !goes_on {
            return taken(start, rest);
        }
        *rest = next;
    }
}
