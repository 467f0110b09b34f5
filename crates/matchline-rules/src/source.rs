//! A decoded file, and the places in it.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Location};
use crate::fault::Fault;

/// A file's name and text. Every line of the text ends in `\n` alone, or ends the text.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) name: Arc<str>,
    pub(crate) text: String,
    /// Where the file is, unless it was given as a text.
    pub(crate) path: Option<PathBuf>,
    /// The offset last asked about and its line, so that asking in order costs one pass.
    cursor: Cell<(usize, u32)>,
}

impl Source {
    pub(crate) fn new(name: &str, text: String) -> Self {
        Self { name: name.into(), text, path: None, cursor: Cell::new((0, 1)) }
    }

    /// The same file with another text.
    pub(crate) fn with_text(&self, text: String) -> Self {
        Self { path: self.path.clone(), ..Self::new(&self.name, text) }
    }

    /// The line with this number, or else the end of the text. It takes a pass over the text.
    pub(crate) fn line(&self, number: u32) -> &str {
        let line = lines(&self.text).nth(number.saturating_sub(1) as usize);
        line.unwrap_or(&self.text[self.text.len()..])
    }

    /// Whether a space or a tab stands before `part`, a slice of the text.
    pub(crate) fn is_indented(&self, part: &str) -> bool {
        self.text[..offset_in(&self.text, part).unwrap_or(0)].ends_with([' ', '\t'])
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
