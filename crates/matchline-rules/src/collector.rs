//! Where parsers put their rules, errors and warnings.

use std::ops::RangeInclusive;

use crate::condition::Condition;
use crate::diagnostic::{Diagnostic, LoadError, Location};
use crate::fault::{Complaint, Fault, Parsed};
use crate::format::Format;
use crate::limits;
use crate::rule::{Rule, RuleId};
use crate::rule_set::RuleSet;
use crate::source::Source;
use crate::term::Term;

/// How many errors, or warnings of one kind, are shown. The rest are counted.
const SHOWN: usize = 10;

/// How many more reported lines are named, without their text.
const NAMED: usize = 100;

/// What became of a line, or of a statement of several. See [`crate::checklist`].
#[derive(Debug)]
pub(crate) enum Outcome {
    /// It is part of the answer: a rule, a definition, a heading.
    Understood,
    /// It is known not to matter: a comment, or a setting that has no bearing on rules.
    Irrelevant,
    /// The user is told of it.
    Reported(Receipt),
}

/// Shows that a [`Collector`] has been given a diagnostic for a line. Nothing else makes one.
#[derive(Debug)]
pub(crate) struct Receipt(Location);

impl Outcome {
    /// Whether this can be the outcome of `lines`: a report must be about one of them.
    #[inline]
    pub(crate) fn fits(&self, source: &Source, lines: &RangeInclusive<u32>) -> bool {
        match self {
            Self::Understood | Self::Irrelevant => true,
            Self::Reported(Receipt(at)) => at.file == source.name && lines.contains(&at.line),
        }
    }
}

/// Numbers the rules of a load, and keeps what went wrong with them.
#[derive(Default)]
pub(crate) struct Collector {
    set: RuleSet,
    skip_bad_rules: bool,
    bad: Vec<Diagnostic>,
    shared_causes: Vec<Complaint>,
    never_shown: Vec<Diagnostic>,
    never_matching: usize,
    /// Where the first bad rule is that is only counted, and the first such that never matches.
    first_counted_bad: Option<Location>,
    first_counted_never: Option<Location>,
    /// How many lines have been warned of with [`Self::report`].
    reported: usize,
    /// The first of those that were too many to show in full.
    reported_briefly: Vec<Location>,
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
    ///
    /// A bad rule is an error, or a warning if bad rules are skipped. Its fault may be on another
    /// line, such as that of a group which it uses.
    #[inline]
    pub(crate) fn push(&mut self, source: &Source, line: u32, rule: Parsed<'_, Rule>) -> Outcome {
        self.set.lines.push(line);
        match rule {
            Ok(rule) => {
                if rule.condition().terms().is_empty() {
                    self.note_never_matching(source, line);
                }
                self.set.rules.push(rule);
                Outcome::Understood
            }
            Err(fault) => {
                self.push_bad(source, line, fault);
                Outcome::Reported(Receipt(source.location(line)))
            }
        }
    }

    /// Warns of the line that `fault` marks, which is no rule and takes no number.
    ///
    /// Where the answer would be a guess, a parser returns an error instead.
    #[cold]
    pub(crate) fn report(&mut self, source: &Source, fault: Fault<'_>) -> Outcome {
        let location = source.location(source.line_of(fault.at));
        self.reported += 1;
        if self.reported <= SHOWN {
            self.warn(source.diagnose(fault));
        } else if self.reported_briefly.len() < NAMED {
            self.reported_briefly.push(location.clone());
        }
        Outcome::Reported(Receipt(location))
    }

    /// One warning for all the reported lines that were too many to show in full.
    fn warn_of_further_reports(&mut self) {
        let Some(first) = self.reported_briefly.first().cloned() else { return };
        let further = self.reported - SHOWN;
        let places: Vec<String> = self.reported_briefly.iter().map(Location::to_string).collect();
        let mut message = format!("more lines need a look: {}", places.join(", "));
        if further > places.len() {
            message += &format!(" and {} more", further - places.len());
        }
        let help = "mend the lines above, and these are shown in full";
        self.warn(Diagnostic::new(message).at(first).with_help(help));
    }

    #[cold]
    fn push_bad(&mut self, source: &Source, line: u32, fault: Fault<'_>) {
        self.set.rules.push(Rule::new(Condition::default()));
        self.set.skipped += 1;
        if self.bad.len() == SHOWN || self.shared_causes.contains(&fault.complaint) {
            self.first_counted_bad.get_or_insert_with(|| source.location(line));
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
        } else {
            self.first_counted_never.get_or_insert_with(|| source.location(line));
        }
    }

    /// Lets the packets that meet `term` through if they match no rule.
    pub(crate) fn permit_implicitly(&mut self, term: Term) {
        let earlier = self.set.implicit_permits.terms().iter().cloned();
        self.set.implicit_permits = Condition::any_of(earlier.chain([term]));
    }

    pub(crate) fn rule_count(&self) -> usize {
        self.set.len()
    }

    pub(crate) fn bad_rule_count(&self) -> usize {
        self.set.skipped
    }

    /// The number of the rule that was pushed last.
    pub(crate) fn last_rule(&self) -> RuleId {
        RuleId::from_index(self.set.len() - 1)
    }

    /// A rule that a later statement changes.
    pub(crate) fn rule_mut(&mut self, id: RuleId) -> &mut Rule {
        &mut self.set.rules[id.index()]
    }

    pub(crate) fn has_read(&self, format: Format) -> bool {
        self.set.formats.contains(&format)
    }

    /// Warns of the load as a whole. [`Self::report`] warns of a line.
    pub(crate) fn warn(&mut self, diagnostic: Diagnostic) {
        self.set.warnings.push(diagnostic.into_warning());
    }

    /// The rules, unless one was bad or something `fatal` stopped the load.
    pub(crate) fn finish(mut self, fatal: Option<Diagnostic>) -> Result<RuleSet, LoadError> {
        let bad = std::mem::take(&mut self.bad);
        let skipped = self.set.skipped;
        let bad_rule_errors = if self.skip_bad_rules { 0 } else { skipped };
        if fatal.is_some() || bad_rule_errors > 0 {
            let count = bad_rule_errors + usize::from(fatal.is_some());
            let bad_rules_only = fatal.is_none();
            let mut diagnostics = if self.skip_bad_rules { Vec::new() } else { bad };
            diagnostics.extend(fatal);
            return Err(LoadError { diagnostics, count, bad_rules_only });
        }
        self.warn_of_further_reports();
        if self.set.is_empty() && self.set.warnings.is_empty() {
            self.warn(Diagnostic::new("there are no rules, so no packet can match"));
        }
        let mut never = with_the_rest(
            self.never_shown,
            self.never_matching,
            self.first_counted_never,
            "can never match",
        );
        if let Some(last) = never.pop() {
            never.push(last.with_help(
                "a rule never matches if a list is empty, its addresses are of different IP \
                 families, or its tests contradict each other",
            ));
        }
        let warnings = with_the_rest(bad, skipped, self.first_counted_bad, "had to be skipped")
            .into_iter()
            .chain(never);
        self.set.warnings.extend(warnings.map(Diagnostic::into_warning));
        Ok(self.set)
    }
}

/// `shown`, and a count of the rest of `total` rules in the same `state`, at the `first` of those.
fn with_the_rest(
    mut shown: Vec<Diagnostic>,
    total: usize,
    first: Option<Location>,
    state: &str,
) -> Vec<Diagnostic> {
    let Some(first) = first else { return shown };
    let message = match total - shown.len() {
        1 => format!("1 more rule {state}"),
        more => format!("{more} more rules {state}"),
    };
    shown.push(Diagnostic::new(message).at(first));
    shown
}
