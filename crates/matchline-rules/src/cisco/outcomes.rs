//! What has become of each line of a configuration.

use crate::checklist::{Checklist, Complete};
use crate::collector::{Collector, Outcome};
use crate::diagnostic::Diagnostic;
use crate::fault::Fault;
use crate::source::Source;

/// A [`Checklist`] that holds warnings back, to give them in the order of their lines.
pub(super) struct Outcomes<'a> {
    source: &'a Source,
    checklist: Checklist<'a>,
    warnings: Vec<Fault<'a>>,
}

impl<'a> Outcomes<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        Self { source, checklist: Checklist::new(source), warnings: Vec::new() }
    }

    pub(super) fn settle(&mut self, line: u32, outcome: Outcome) {
        self.checklist.settle(line, outcome);
    }

    /// Settles the line that `fault` marks, with a warning.
    pub(super) fn warn(&mut self, fault: Fault<'a>) {
        self.warnings.push(fault);
    }

    pub(super) fn warning_count(&self) -> usize {
        self.warnings.len()
    }

    /// Gives the warnings to `collector`. A line with no outcome is an error.
    pub(super) fn finish(mut self, collector: &mut Collector) -> Result<Complete, Diagnostic> {
        self.warnings.sort_by_key(|fault| fault.at.as_ptr());
        self.warnings.dedup_by(|a, b| std::ptr::eq(a.at, b.at) && a.complaint == b.complaint);
        for fault in self.warnings {
            let line = self.source.line_of(fault.at);
            self.checklist.settle(line, collector.report(self.source, fault));
        }
        self.checklist.finish()
    }
}
