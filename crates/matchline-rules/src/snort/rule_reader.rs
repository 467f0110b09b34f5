//! From statements to numbered rules, with all that earlier statements have settled.

use super::actions::Actions;
use super::engine::Engine;
use super::revisions::{Identity, Revision, Revisions, State};
use super::rule::{self, Written};
use super::statements::{self, Kind, Statement};
use super::stock;
use super::variables::Variables;
use crate::collector::{Collector, Outcome};
use crate::diagnostic::{Diagnostic, Location};
use crate::fault::{Fault, Parsed};
use crate::source::Source;
use crate::{limits, stray};

pub(super) struct RuleReader {
    pub(super) engine: Engine,
    pub(super) variables: Variables,
    pub(super) actions: Actions,
    revisions: Revisions,
    /// The first rule that relied on a stock value.
    first_stock_use: Option<Location>,
}

impl RuleReader {
    /// How many rules may follow one another with no line break between them.
    const MOST_IN_STATEMENT: usize = 64;

    pub(super) fn new(with_stock: bool) -> Self {
        Self {
            engine: Engine::Unknown,
            variables: Variables::new(with_stock),
            actions: Actions::new(),
            revisions: Revisions::default(),
            first_stock_use: None,
        }
    }

    /// Reads a rule, and any that follow it on its last line, as Snort 3 allows.
    pub(super) fn read(
        &mut self,
        source: &Source,
        statement: &Statement<'_>,
        text: &str,
        collector: &mut Collector,
    ) -> Result<Outcome, Diagnostic> {
        if self.engine == Engine::Suricata && source.is_indented(statement.written) {
            let message = "this rule is read here, but Suricata 7 passes over an indented line";
            let fault = Fault::new(statement.written, message);
            collector.report(source, fault.help("take away the indentation, or the rule"));
        }
        let locate = |at: &str| statement.locate(text, at);
        let mut rest = text;
        let mut count = 0;
        loop {
            if collector.rule_count() == limits::RULES {
                return Err(limits::too_many_rules(&source.name));
            }
            count += 1;
            let at = locate(rest);
            let line = source.line_of(at);
            let mut written = match self.rule(rest, count) {
                Ok(written) => written,
                Err(fault) => {
                    let mut fault = fault.moved(locate);
                    if collector.bad_rule_count() < stray::SEARCHES {
                        fault = self.with_suspects(fault, source, statement);
                    }
                    return Ok(collector.push(source, line, Err(fault)));
                }
            };
            for warning in written.warnings.drain(..) {
                collector.report(source, warning.moved(locate));
            }
            let next_rule = written.options.next_rule;
            self.keep(source, line, at, written, collector);
            match next_rule {
                Some(next) => rest = next,
                None => return Ok(Outcome::Understood),
            }
        }
    }

    /// Adds to the fault of a bad rule the other lines that may be its cause.
    fn with_suspects<'a>(
        &mut self,
        fault: Fault<'a>,
        source: &Source,
        statement: &Statement<'a>,
    ) -> Fault<'a> {
        // What seems to be a bad rule may be the rest of the statement above, cut off by a stray line.
        let text = statements::surroundings(&source.text, statement.written);
        let is_one_statement = |text: &str| {
            let mut found = statements::split(text, false).filter(|one| one.kind != Kind::Comment);
            match (found.next(), found.next()) {
                (Some(only), None) if only.kind == Kind::Variable => true,
                (Some(only), None) => only.text().is_ok_and(|text| self.rule(&text, 1).is_ok()),
                _ => false,
            }
        };
        stray::with_suspects(fault, source, text, is_one_statement)
    }

    /// Reads the rule that `text` begins with, which is the `count`th of its statement.
    fn rule<'a>(&mut self, text: &'a str, count: usize) -> Parsed<'a, Written<'a>> {
        if count > Self::MOST_IN_STATEMENT {
            let fault =
                Fault::new(text, "this rule and the rest are past the limit of 64 on a line");
            return Err(fault.help("give each rule a line of its own"));
        }
        rule::read(text, &self.actions, &mut self.variables.lists, self.engine)
    }

    /// Numbers a good rule, which begins as `at` on `line`, and weighs it against its namesakes.
    fn keep(
        &mut self,
        source: &Source,
        line: u32,
        at: &str,
        written: Written<'_>,
        collector: &mut Collector,
    ) {
        let Written { rule, options, is_stub, .. } = written;
        let identity = options.sid.map(|sid| Identity { gid: options.gid.unwrap_or(1), sid });
        let is_disabled = options.enable == Some(false);
        if is_stub && let Some(identity) = identity {
            let action = rule.action().unwrap_or_default().to_owned();
            self.revisions.set_state(identity, State { action, is_disabled });
            return;
        }
        collector.push(source, line, Ok(rule));
        let rule = collector.last_rule();
        if is_disabled {
            collector.rule_mut(rule).disable();
            let message = format!("rule {rule} has `enable:no`, so it never matches");
            collector.report(source, Fault::new(at, message));
        }
        if self.first_stock_use.is_none() && !self.variables.lists.used_stock().is_empty() {
            self.first_stock_use = Some(source.location(line));
        }
        if let Some(identity) = identity {
            let rev = options.rev.unwrap_or(0);
            let revision = Revision { rule, rev, location: source.location(line) };
            if let Some(clash) = self.revisions.add(identity, revision, at, self.engine, collector)
            {
                collector.report(source, clash);
            }
        }
    }

    /// Applies the stubs, and says if stock values were used.
    pub(super) fn finish(self, collector: &mut Collector) {
        self.revisions.apply_states(collector);
        if let Some(location) = self.first_stock_use {
            collector.warn(stock::notice(self.variables.lists.used_stock()).at(location));
        }
    }
}
