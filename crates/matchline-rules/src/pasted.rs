//! What clings to rules that were copied from a page, or saved from a command such as `grep`.

use crate::source::{self, Source};

/// Blanks the two lines of a Markdown code fence, if they enclose the whole text.
pub(crate) fn without_fence(text: String) -> String {
    let fenced = text.trim_ascii().strip_prefix("```").and_then(|rest| rest.strip_suffix("\n```"));
    let Some(body) = fenced.and_then(|inner| inner.find('\n').map(|end| &inner[end..])) else {
        return text;
    };
    // The lines keep their numbers.
    let blank_lines = text[..text.len() - text.trim_ascii_start().len()].matches('\n').count();
    "\n".repeat(blank_lines) + body
}

/// `source` without a terminal's colour codes, if it was coloured.
///
/// Codes that stand only within quotes are their author's text, and stay.
pub(crate) fn without_colours(source: &Source) -> Option<Source> {
    memchr::memchr(b'\x1b', source.text.as_bytes())?;
    let has_unquoted_code = |line: &str| {
        let mut unquoted = line.split('"').step_by(2);
        unquoted.any(|part| part.split('\x1b').skip(1).any(|rest| after_code(rest).is_some()))
    };
    if !source::lines(&source.text).any(has_unquoted_code) {
        return None;
    }
    let mut parts = source.text.split('\x1b');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match after_code(part) {
            Some(rest) => text.push_str(rest),
            None => text.extend(["\x1b", part]),
        }
    }
    Some(source.with_text(text))
}

/// What follows a colour code, given the text after its escape. `grep` adds `[K` to each.
fn after_code(text: &str) -> Option<&str> {
    let parameters = text.strip_prefix('[')?;
    parameters.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').strip_prefix(['m', 'K'])
}
