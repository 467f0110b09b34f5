//! ClassBench traces: a header a line.
//!
//! A line is a header, or is known not to matter (a comment, column titles), or is reported. Text
//! above the first header gets a warning. After it, a line that is not understood may be a damaged
//! header, so is an error.

pub(crate) mod line;
mod tidy;
mod titles;

use matchline_rules::Header;
use memchr::memchr2;

use self::line::{COLUMNS, COLUMNS_OF_A_SECOND, Line};
use self::tidy::tidy;
use self::titles::{Titles, titles};
use super::window::{Step, Window};
use crate::error::Error;
use crate::warning::{Cause, Place, Warnings};

pub(crate) const MAX_LINE: usize = 1 << 20;

#[derive(Default)]
pub(crate) struct Trace {
    /// How many lines have ended.
    lines: u64,
    /// How much of the unfinished line is known to hold no line end.
    searched: usize,
    /// Whether the last line ended in CR, so that an LF may still belong to it.
    after_cr: bool,
    /// How many numeric columns the first header had.
    first_columns: Option<usize>,
    /// Whether any header so far had no columns after its protocol.
    any_without_extra: bool,
}

/// What a line near the start of an input says about whether that is a trace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sign {
    /// It is blank or a comment.
    None,
    /// It is a header, or a row of column titles.
    Trace,
    /// It has the look of a header, with something wrong.
    FaultyHeader,
    OtherText,
}

pub(crate) fn sign(text: &[u8]) -> Sign {
    let content = tidy(text);
    if content.is_empty() {
        Sign::None
    } else if line::parse(&content).is_ok() || titles(text).is_some() {
        Sign::Trace
    } else if line::resembles_header(&content) {
        Sign::FaultyHeader
    } else {
        Sign::OtherText
    }
}

impl Trace {
    /// Takes every whole line.
    pub(super) fn step(
        &mut self,
        window: &mut Window<'_>,
        out: &mut Vec<Header>,
    ) -> Result<Step, Error> {
        loop {
            if window.rest().first() == Some(&0) {
                window.pass_padding(window.leading_zeros());
            }
            let rest = window.rest();
            let end = memchr2(b'\n', b'\r', &rest[self.searched..]).map(|at| self.searched + at);
            if end.unwrap_or(rest.len()) > MAX_LINE {
                return Err(self.error(rest, "longer than the limit of 1 MiB a line"));
            }
            let Some(end) = end else {
                self.searched = rest.len();
                return Ok(Step::NeedsInput);
            };
            let is_second_half_of_crlf = self.after_cr && rest[0] == b'\n';
            if !is_second_half_of_crlf {
                self.line(&rest[..end], window.warnings, out)?;
                self.lines += 1;
            }
            self.searched = 0;
            self.after_cr = rest[end] == b'\r';
            window.at += end + 1;
        }
    }

    /// Takes a last line that has no line end.
    pub(super) fn finish(
        &mut self,
        window: &mut Window<'_>,
        out: &mut Vec<Header>,
    ) -> Result<(), Error> {
        let text = window.rest();
        let expects_extra = self.first_columns > Some(COLUMNS) && !self.any_without_extra;
        self.line(text, window.warnings, out)?;
        // A cut is seen only if it took whole columns, and matters only if it reached the protocol.
        let ends_in_protocol = line::numeric_columns(&tidy(text)) == COLUMNS
            && text.last().is_some_and(u8::is_ascii_hexdigit)
            && !text.contains(&b'#');
        if expects_extra && ends_in_protocol {
            window.warnings.add(Cause::ShortLastLine, self.place());
        }
        window.at = window.bytes.len();
        Ok(())
    }

    #[inline]
    fn line(
        &mut self,
        text: &[u8],
        warnings: &mut Warnings,
        out: &mut Vec<Header>,
    ) -> Result<(), Error> {
        let content = line::content(text);
        if self.first_columns.is_some()
            && !content.is_empty()
            && let Ok(Line { header, extra_columns }) = line::parse(content)
            && extra_columns < COLUMNS_OF_A_SECOND
        {
            self.any_without_extra |= extra_columns == 0;
            out.push(header);
            return Ok(());
        }
        self.unusual_line(text, warnings, out)
    }

    #[inline(never)]
    fn unusual_line(
        &mut self,
        text: &[u8],
        warnings: &mut Warnings,
        out: &mut Vec<Header>,
    ) -> Result<(), Error> {
        let content = tidy(text);
        let problem = match line::parse(&content) {
            Ok(Line { header, extra_columns }) => {
                self.any_without_extra |= extra_columns == 0;
                let columns = line::numeric_columns(&content).max(COLUMNS);
                let first_columns = *self.first_columns.get_or_insert(columns);
                if columns >= 2 * first_columns - 1 {
                    warnings.add(Cause::JoinedLines, self.place());
                }
                out.push(header);
                return Ok(());
            }
            Err(problem) => problem,
        };
        match titles(text) {
            // Joined files repeat their titles.
            Some(Titles::InOrder) => Ok(()),
            Some(Titles::OutOfOrder) => Err(self.error(
                text,
                "put the columns in the order source, destination, source port, destination port, \
                 protocol",
            )),
            None if content.is_empty() => Ok(()),
            None if self.first_columns.is_none() && !line::resembles_header(&content) => {
                warnings.add(Cause::TextBeforeHeaders, self.place());
                Ok(())
            }
            None => Err(self.error(text, problem)),
        }
    }

    /// The line that is being read.
    fn place(&self) -> Place {
        Place::Line(self.lines + 1)
    }

    fn error(&self, text: &[u8], problem: impl Into<String>) -> Error {
        Error::TraceLine { line: self.lines + 1, text: line::quote(text), problem: problem.into() }
    }
}
