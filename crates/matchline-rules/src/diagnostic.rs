//! Errors and warnings as users see them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::fault::{Complaint, Fault, printable};

/// A line of a file. It displays as `file:line`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub(crate) file: Arc<str>,
    pub(crate) line: u32,
}

impl Location {
    /// The file's path as it was given, or the name given to a text.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> u32 {
        self.line
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", printable(&self.file), self.line)
    }
}

/// One error or warning.
///
/// It displays as plain text that begins with `error:` or `warning:` and shows the line at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Parts {
    is_warning: bool,
    complaint: Complaint,
    location: Option<Location>,
    excerpt: Option<Excerpt>,
}

/// The part of a line around a fault, fit to print.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    text: String,
    marked: Range<usize>,
    column: usize,
}

impl Excerpt {
    /// How many bytes are shown before the mark, under it and after it.
    const BEFORE: usize = 64;
    const MARKED: usize = 48;
    const AFTER: usize = 32;

    fn new(line: &str, marked: Range<usize>) -> Self {
        let end = marked.end.min(line.floor_char_boundary(marked.start + Self::MARKED));
        let from = line.ceil_char_boundary(marked.start.saturating_sub(Self::BEFORE));
        let to = line.floor_char_boundary(end + Self::AFTER);
        let mut text = String::from(if from > 0 { "..." } else { "" });
        text += &printable(&line[from..marked.start]);
        let start = text.len();
        text += &printable(&line[marked.start..end]);
        let shown = start..text.len();
        text += &printable(&line[end..to]);
        text += if to < line.len() { "..." } else { "" };
        Self { text, marked: shown, column: line[..marked.start].chars().count() + 1 }
    }
}

impl Diagnostic {
    /// An error that has no place in a file.
    pub(crate) fn new(message: impl Into<String>) -> Self {
        let complaint = Complaint { message: message.into(), ..<_>::default() };
        Self(Box::new(Parts { complaint, ..<_>::default() }))
    }

    /// An error in the bytes `marked` of `line`.
    pub(crate) fn in_line(fault: Fault<'_>, line: &str, marked: Range<usize>) -> Self {
        let excerpt = Some(Excerpt::new(line, marked));
        Self(Box::new(Parts { complaint: *fault.complaint, excerpt, ..<_>::default() }))
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.complaint.help = Some(help.into());
        self
    }

    /// Adds the note that `note` may give, unless there is one already.
    pub(crate) fn or_note(mut self, note: impl FnOnce() -> Option<String>) -> Self {
        if self.0.complaint.note.is_none() {
            self.0.complaint.note = note();
        }
        self
    }

    pub(crate) fn into_warning(mut self) -> Self {
        self.0.is_warning = true;
        self
    }

    /// Puts `context` and a colon before the message.
    pub(crate) fn within(mut self, context: impl fmt::Display) -> Self {
        self.0.complaint.message = format!("{context}: {}", self.0.complaint.message);
        self
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.complaint.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.complaint.help.as_deref()
    }

    /// The file and line at fault, if there is one.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The character of that line where the fault begins, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.column)
    }

    /// Writes a diagnostic that marks no text.
    fn write_briefly(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_warning { "warning: " } else { "error: " })?;
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        f.write_str(&printable(self.message()))?;
        self.help().map_or(Ok(()), |help| write!(f, "\n  = help: {}", printable(help)))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Some(Location { file, line }), Some(excerpt)) = (self.location(), &self.0.excerpt)
        else {
            return self.write_briefly(f);
        };
        let level = if self.0.is_warning { Level::WARNING } else { Level::ERROR };
        // The renderer would count columns in the excerpt, which may lack the line's start.
        let origin = Origin::path(printable(file)).line(*line as usize).char_column(excerpt.column);
        let snippet = Snippet::source(&excerpt.text)
            .line_start(*line as usize)
            .annotation(AnnotationKind::Primary.span(excerpt.marked.clone()));
        let title = level.primary_title(printable(self.message()));
        let mut group = Group::with_title(title).element(origin).element(snippet);
        if let Some(note) = &self.0.complaint.note {
            group = group.element(Level::NOTE.message(printable(note)));
        }
        if let Some(help) = self.help() {
            group = group.element(Level::HELP.message(printable(help)));
        }
        // The renderer gives a snippet with no path of its own a line that holds only `:::`.
        let text = Renderer::plain().term_width(1024).render(&[group]);
        let lines: Vec<&str> = text.lines().filter(|line| line.trim() != ":::").collect();
        f.write_str(&lines.join("\n"))
    }
}

/// Why rules could not be loaded.
///
/// It displays as the whole report for a user: each [`Diagnostic`], then a count of any left out.
#[derive(Clone, PartialEq, Eq)]
pub struct LoadError {
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) count: usize,
    pub(crate) bad_rules_only: bool,
}

impl LoadError {
    /// The first errors, in the order found. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// How many errors there were, with those left out of [`diagnostics`](Self::diagnostics).
    pub fn count(&self) -> usize {
        self.count
    }

    /// Whether [`Loader::skip_bad_rules`](crate::Loader::skip_bad_rules) would get past them all.
    pub fn is_skippable(&self) -> bool {
        self.bad_rules_only
    }
}

impl From<Diagnostic> for LoadError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostics: vec![diagnostic], count: 1, bad_rules_only: false }
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.diagnostics.iter().enumerate() {
            write!(f, "{}{diagnostic}", if index > 0 { "\n\n" } else { "" })?;
        }
        match self.count - self.diagnostics.len() {
            0 => Ok(()),
            1 => write!(f, "\n\nerror: 1 more error is not shown"),
            more => write!(f, "\n\nerror: {more} more errors are not shown"),
        }
    }
}

/// The report again, since this is what `unwrap` and a `main` that returns an error print.
impl fmt::Debug for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the rules did not load\n{self}")
    }
}

impl std::error::Error for LoadError {}

/// Why a short text, such as a header or the name of a format, could not be parsed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ParseError {
    message: String,
}

impl From<Fault<'_>> for ParseError {
    fn from(fault: Fault<'_>) -> Self {
        let Complaint { message, help, .. } = *fault.complaint;
        Self { message: help.map_or(message.clone(), |help| format!("{message}; {help}")) }
    }
}
