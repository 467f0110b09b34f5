//! A decoded file, and the places in it.

use std::cell::Cell;
use std::sync::Arc;

use crate::fault::Fault;
use crate::{Diagnostic, Location};

/// A file's name and text. Every line of the text ends in `\n` alone, or ends the text.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) name: Arc<str>,
    pub(crate) text: String,
    /// The offset last asked about and its line, so that asking in order costs one pass.
    cursor: Cell<(usize, u32)>,
}

impl Source {
    pub(crate) fn new(name: &str, text: String) -> Self {
        Self { name: name.into(), text, cursor: Cell::new((0, 1)) }
    }

    /// The lines with their numbers, trimmed, but for blank ones and `#` comments.
    pub(crate) fn lines(&self) -> impl Iterator<Item = (u32, &str)> + Clone {
        let lines = (1..).zip(lines(&self.text)).map(|(number, line)| (number, line.trim_ascii()));
        lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
    }

    /// The number of the line on which `part`, a slice of the text, begins.
    pub(crate) fn line_of(&self, part: &str) -> u32 {
        let offset = offset_in(&self.text, part).unwrap_or(0);
        let (from, line) = self.cursor.get();
        let between = &self.text.as_bytes()[from.min(offset)..from.max(offset)];
        let count = memchr::memchr_iter(b'\n', between).count() as u32;
        let line = if offset < from { line - count } else { line + count };
        self.cursor.set((offset, line));
        line
    }

    pub(crate) fn location(&self, line: u32) -> Location {
        Location { file: self.name.clone(), line }
    }

    /// Ties a fault in a slice of the text to its line.
    pub(crate) fn diagnose(&self, fault: Fault<'_>) -> Diagnostic {
        let location = self.location(self.line_of(fault.at));
        let offset = offset_in(&self.text, fault.at).unwrap_or(0);
        let start = self.text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
        let line = lines(&self.text[start..]).next().unwrap_or("");
        let end = line.floor_char_boundary(offset - start + fault.at.len());
        Diagnostic::in_line(fault, line, offset - start..end).at(location)
    }
}

/// Where `part` begins in `whole`, if it is a slice of it.
pub(crate) fn offset_in(whole: &str, part: &str) -> Option<usize> {
    let offset = part.as_ptr().addr().checked_sub(whole.as_ptr().addr())?;
    (offset + part.len() <= whole.len()).then_some(offset)
}

/// The slice of `whole` from the start of its slice `first` to the end of its slice `last`.
pub(crate) fn spanning<'a>(whole: &'a str, first: &str, last: &str) -> &'a str {
    let offset = |part| offset_in(whole, part).unwrap_or(0);
    &whole[offset(first)..offset(last) + last.len()]
}

/// As `str::lines`, but with vector instructions.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    let last = (!text.is_empty() && !text.ends_with('\n')).then_some(text.len());
    memchr::memchr_iter(b'\n', text.as_bytes()).chain(last).scan(0, |start, end| {
        let line = &text[*start..end];
        *start = end + 1;
        Some(line)
    })
}
