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
        if !self.set.formats.contains(&format) {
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
            diagnostic.within(format_args!("rule {} is skipped", self.set.len())).into_warning()
        } else {
            diagnostic
        });
    }

    #[cold]
    fn note_never_matching(&mut self, source: &Source, line: u32) {
        self.never_matching += 1;
        if self.never_matching <= SHOWN {
            let message = format!("rule {} can never match", self.set.len() + 1);
            self.warn(Diagnostic::new(message).at(source.location(line)));
        }
    }

    pub(crate) fn warn(&mut self, diagnostic: Diagnostic) {
        self.set.warnings.push(diagnostic.into_warning());
    }

    /// The rules, unless one was bad or something `fatal` stopped the load.
    pub(crate) fn finish(mut self, fatal: Option<Diagnostic>) -> Result<RuleSet, LoadError> {
        let (mut diagnostics, mut count) = (std::mem::take(&mut self.bad), self.set.skipped);
        if self.skip_bad_rules {
            let unseen = count - diagnostics.len();
            self.set.warnings.append(&mut diagnostics);
            self.warn_of_more(unseen, "skipped");
            count = 0;
        }
        let bad_rules_only = fatal.is_none();
        count += usize::from(fatal.is_some());
        diagnostics.extend(fatal);
        if count > 0 {
            return Err(LoadError { diagnostics, count, bad_rules_only });
        }
        self.warn_of_more(self.never_matching.saturating_sub(SHOWN), "unable to match");
        Ok(self.set)
    }

    fn warn_of_more(&mut self, count: usize, state: &str) {
        match count {
            0 => {}
            1 => self.warn(Diagnostic::new(format!("1 more rule is {state}"))),
            _ => self.warn(Diagnostic::new(format!("{count} more rules are {state}"))),
        }
    }
}
