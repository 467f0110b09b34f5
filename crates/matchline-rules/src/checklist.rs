//! The proof that a parser has passed over no line in silence.
//!
//! Every line that is not blank ends as one [`Outcome`]: understood, known not to matter, or
//! reported. A parser must return a [`Complete`], and only this module makes one.
//!
//! A language with one statement a line uses [`each_line`]. Any other keeps a [`Checklist`], whose
//! lines it may settle in any order, as when it must scan a whole configuration before it knows
//! which list was picked:
//!
//! ```text
//! let mut checklist = Checklist::new(source);
//! checklist.settle(1, Outcome::Irrelevant);                       // hostname edge
//! checklist.settle(3, collector.push(source, 3, rule));           //  10 permit ip any any
//! checklist.settle(4, collector.report(source, fault));           //  --More--
//! checklist.settle(2, Outcome::Understood);                       // ip access-list extended IN
//! checklist.finish()
//! ```

use std::ops::RangeInclusive;

use crate::collector::Outcome;
use crate::diagnostic::Diagnostic;
use crate::fault::Fault;
use crate::source::{self, Source};

/// Shows that every line of a file has an outcome.
#[derive(Debug)]
pub(crate) struct Complete(());

/// Asks `read` for the outcome of each line that is not blank. It is given the line's number and
/// its trimmed text.
#[inline]
pub(crate) fn each_line<'a>(
    source: &'a Source,
    mut read: impl FnMut(u32, &'a str) -> Result<Outcome, Diagnostic>,
) -> Result<Complete, Diagnostic> {
    for (number, line) in (1..).zip(source::lines(&source.text)) {
        let line = line.trim_ascii();
        if !line.is_empty() && !read(number, line)?.fits(source, &(number..=number)) {
            return Err(not_understood(source, line));
        }
    }
    Ok(Complete(()))
}

/// Which lines of a file have an outcome so far.
pub(crate) struct Checklist<'a> {
    source: &'a Source,
    /// A bit for each line number, set once the line is settled.
    settled: Vec<u64>,
}

impl<'a> Checklist<'a> {
    pub(crate) fn new(source: &'a Source) -> Self {
        let last_line = memchr::memchr_iter(b'\n', source.text.as_bytes()).count() + 1;
        Self { source, settled: vec![0; last_line / 64 + 1] }
    }

    /// Gives one line its outcome. To settle a line twice is harmless.
    pub(crate) fn settle(&mut self, line: u32, outcome: Outcome) {
        self.settle_lines(line..=line, outcome);
    }

    /// Gives one outcome to every line that `statement`, a slice of the file's text, touches.
    pub(crate) fn settle_text(&mut self, statement: &str, outcome: Outcome) {
        let first = self.source.line_of(statement);
        let body = statement.trim_end_matches('\n');
        let further = memchr::memchr_iter(b'\n', body.as_bytes()).count() as u32;
        self.settle_lines(first..=first + further, outcome);
    }

    /// Gives one outcome to a statement of several lines. A report that names none of them settles
    /// nothing.
    pub(crate) fn settle_lines(&mut self, lines: RangeInclusive<u32>, outcome: Outcome) {
        if outcome.fits(self.source, &lines) {
            for line in lines {
                self.settled[line as usize / 64] |= 1 << (line % 64);
            }
        }
    }

    fn is_settled(&self, line: u32) -> bool {
        self.settled[line as usize / 64] & 1 << (line % 64) != 0
    }

    /// Ends the file. A line that has no outcome is an error, since any answer would be a guess.
    pub(crate) fn finish(self) -> Result<Complete, Diagnostic> {
        for (number, line) in (1..).zip(source::lines(&self.source.text)) {
            if !self.is_settled(number) && !line.trim_ascii().is_empty() {
                return Err(not_understood(self.source, line.trim_ascii()));
            }
        }
        Ok(Complete(()))
    }
}

#[cold]
fn not_understood(source: &Source, line: &str) -> Diagnostic {
    let fault = Fault::new(line, "this line is not understood");
    source.diagnose(fault.help("correct it, delete it, or make it a comment"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::collector::Collector;

    fn source(name: &str) -> Source {
        Source::new(name, "one\n\nthree\nfour".into())
    }

    fn refused_line(result: Result<Complete, Diagnostic>) -> u32 {
        result.unwrap_err().location().unwrap().line()
    }

    #[test]
    fn lines_may_be_settled_in_any_order_and_blank_ones_need_not_be() {
        let source = source("a");
        let mut checklist = Checklist::new(&source);
        checklist.settle_text(&source.text[5..], Outcome::Understood);
        checklist.settle(1, Outcome::Irrelevant);
        assert!(checklist.finish().is_ok());
    }

    #[test]
    fn a_forgotten_line_is_an_error() {
        let source = source("a");
        let mut checklist = Checklist::new(&source);
        checklist.settle_text(&source.text[..11], Outcome::Understood);
        assert_eq!(refused_line(checklist.finish()), 4);
    }

    #[test]
    fn a_report_settles_only_the_line_and_the_file_that_it_names() {
        let own = source("a");
        let other = source("b");
        let mut collector = Collector::new(false);
        let mut report_first_line =
            |source: &Source| collector.report(source, Fault::new(&source.text[..3], "odd"));
        assert_eq!(refused_line(each_line(&own, |_, _| Ok(report_first_line(&own)))), 3);
        assert_eq!(refused_line(each_line(&own, |_, _| Ok(report_first_line(&other)))), 1);
    }
}
