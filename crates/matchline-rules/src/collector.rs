//! Where parsers put their rules, errors and warnings.

use crate::fault::{Complaint, Fault, Parsed};
use crate::source::Source;
use crate::{Condition, Diagnostic, Format, LoadError, Rule, RuleSet, limits};

/// How many errors, or warnings of one kind, are shown. The rest are counted.
const SHOWN: usize = 10;

/// Numbers the rules of a load, and keeps what went wrong with them.
#[derive(Default)]
pub(crate) struct Collector {
    set: RuleSet,
    skip_bad_rules: bool,
    bad: Vec<Diagnostic>,
    shared_causes: Vec<Complaint>,
    never_shown: Vec<Diagnostic>,
    never_matching: usize,
}

impl Collector {
    pub(crate) fn new(skip_bad_rules: bool) -> Self {
        Self { skip_bad_rules, ..Self::default() }
    }

    /// Begins the rules of a file. There will be `count` of them, if that is within the limit.
    pub(crate) fn begin(
        &mut self,
        source: &Source,
        format: Format,
        count: usize,
    ) -> Result<(), Diagnostic> {
        if self.set.len() + count > limits::RULES {
            return Err(limits::too_many_rules(&source.name));
        }
        self.set.files.push((self.set.len(), source.name.clone()));
        self.set.rules.reserve(count);
        self.set.lines.reserve(count);
        if !self.has_read(format) {
            self.set.formats.push(format);
        }
        Ok(())
    }

    /// Gives the next number to the rule on `line`, good or bad.
    #[inline]
    pub(crate) fn push(&mut self, source: &Source, line: u32, rule: Parsed<'_, Rule>) {
        self.set.lines.push(line);
        match rule {
            Ok(rule) => {
                if rule.condition().terms().is_empty() {
                    self.note_never_matching(source, line);
                }
                self.set.rules.push(rule);
            }
            Err(fault) => self.push_bad(source, fault),
        }
    }

    #[cold]
    fn push_bad(&mut self, source: &Source, fault: Fault<'_>) {
        self.set.rules.push(Rule::new(Condition::default()));
        self.set.skipped += 1;
        if self.bad.len() == SHOWN || self.shared_causes.contains(&fault.complaint) {
            return;
        }
        if fault.complaint.is_shared {
            self.shared_causes.push((*fault.complaint).clone());
        }
        let diagnostic = source.diagnose(fault);
        self.bad.push(if self.skip_bad_rules {
            diagnostic.within(format_args!("rule {} is skipped", self.set.len()))
        } else {
            diagnostic
        });
    }

    #[cold]
    fn note_never_matching(&mut self, source: &Source, line: u32) {
        self.never_matching += 1;
        if self.never_matching <= SHOWN {
            let message = format!("rule {} can never match", self.set.len() + 1);
            self.never_shown.push(Diagnostic::new(message).at(source.location(line)));
        }
    }

    pub(crate) fn has_read(&self, format: Format) -> bool {
        self.set.formats.contains(&format)
    }

    pub(crate) fn warn(&mut self, diagnostic: Diagnostic) {
        self.set.warnings.push(diagnostic.into_warning());
    }

    /// The rules, unless one was bad or something `fatal` stopped the load.
    pub(crate) fn finish(mut self, fatal: Option<Diagnostic>) -> Result<RuleSet, LoadError> {
        let (bad, skipped) = (std::mem::take(&mut self.bad), self.set.skipped);
        if fatal.is_some() || skipped > 0 && !self.skip_bad_rules {
            let (mut diagnostics, count) =
                if self.skip_bad_rules { (Vec::new(), 0) } else { (bad, skipped) };
            let (count, bad_rules_only) = (count + usize::from(fatal.is_some()), fatal.is_none());
            diagnostics.extend(fatal);
            return Err(LoadError { diagnostics, count, bad_rules_only });
        }
        if self.set.is_empty() && self.set.warnings.is_empty() {
            self.warn(Diagnostic::new("there are no rules, so no packet can match"));
        }
        let mut never = with_the_rest(self.never_shown, self.never_matching, "can never match");
        if let Some(last) = never.pop() {
            never.push(last.with_help(
                "a rule never matches if a list is empty, its addresses are of different IP \
                 families, or its tests contradict each other",
            ));
        }
        let warnings = with_the_rest(bad, skipped, "had to be skipped").into_iter().chain(never);
        self.set.warnings.extend(warnings.map(Diagnostic::into_warning));
        Ok(self.set)
    }
}

/// `shown`, and a count of the rest of `total` rules in the same `state`.
fn with_the_rest(mut shown: Vec<Diagnostic>, total: usize, state: &str) -> Vec<Diagnostic> {
    match total - shown.len() {
        0 => {}
        1 => shown.push(Diagnostic::new(format!("1 more rule {state}"))),
        more => shown.push(Diagnostic::new(format!("{more} more rules {state}"))),
    }
    shown
}
