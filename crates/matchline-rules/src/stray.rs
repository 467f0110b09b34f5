//! Finding the stray line behind a syntax error.
//!
//! A parser may only trip some way after it. Given the line `exit` and then `HOME_NET = 'any'`,
//! Lua complains of `HOME_NET`. So the lines near a fault are left out one at a time, and the
//! fault gets a note of each one without which the text is valid.

use crate::fault::Fault;
use crate::source::{self, Source};

/// How many of a load's bad rules get this search. No more are shown.
pub(crate) const SEARCHES: usize = 10;

/// How many bytes one search may parse, and how many lines it may try within that.
const BYTES: usize = 8 << 20;
const LINES: usize = 64;

/// How many lines a note names.
const SHOWN: usize = 3;

/// `fault` with a note of the lines that may be its cause. It is in `text`, a slice of `source`.
#[cold]
pub(crate) fn with_suspects<'a>(
    mut fault: Fault<'a>,
    source: &Source,
    text: &str,
    is_valid: impl FnMut(&str) -> bool,
) -> Fault<'a> {
    if fault.complaint.note.is_none() {
        fault.complaint.note = suspects(source, text, source.line_of(fault.at), is_valid);
    }
    fault
}

/// A note of the lines near the line `marked` without which `text`, a slice of `source`, is valid.
pub(crate) fn suspects(
    source: &Source,
    text: &str,
    marked: u32,
    mut is_valid: impl FnMut(&str) -> bool,
) -> Option<String> {
    let numbered = (source.line_of(text)..).zip(source::lines(text));
    let mut lines: Vec<(u32, &str)> = numbered
        .filter(|&(number, line)| number != marked && !line.trim_ascii().is_empty())
        .collect();
    lines.sort_by_key(|(number, _)| number.abs_diff(marked));
    lines.truncate((BYTES / text.len().max(1)).clamp(2, LINES));

    let mut suspects = Vec::new();
    for (number, line) in lines {
        let start = source::offset_in(text, line).unwrap_or(0);
        let after = &text[start + line.len()..];
        if is_valid(&[&text[..start], after.strip_prefix('\n').unwrap_or(after)].concat()) {
            suspects.push(source.location(number).to_string());
        }
    }
    if suspects.is_empty() {
        return None;
    }
    suspects.truncate(SHOWN);
    Some(format!("it is valid without {}", suspects.join(", or without ")))
}
