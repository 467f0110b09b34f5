//! Going through files of rules and `snort.conf`s, statement by statement, and into their includes.

use std::rc::Rc;

use super::engine::{Engine, NAME_THE_ENGINE};
use super::includes::{Beside, Includes, Refusal};
use super::later::Later;
use super::rule_reader::RuleReader;
use super::statements::{self, Kind, Statement};
use super::{comments, lua, recognise, yaml};
use crate::checklist::{Checklist, Complete};
use crate::collector::{Collector, Outcome};
use crate::diagnostic::Diagnostic;
use crate::fault::{Fault, Quoted};
use crate::format::Format;
use crate::limits;
use crate::list::{Definition, Meaning, Namespace, Origin};
use crate::source::Source;

/// What a file is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Purpose {
    /// Its rules, and the definitions among them.
    Rules,
    /// Its variables, as a configuration that the user named.
    Configuration,
    /// Only its definitions and includes, since its rules are read at another time.
    Definitions,
}

/// Reads configurations and then rule files, which share their variables.
pub(crate) struct Parser {
    pub(crate) includes: Includes,
    reader: RuleReader,
}

impl Parser {
    pub(crate) fn new(includes: Includes, with_stock: bool) -> Self {
        Self { includes, reader: RuleReader::new(with_stock) }
    }

    /// Defines one variable, over all earlier definitions.
    pub(super) fn give(&mut self, name: &str, value: &str) {
        self.reader.variables.lists.begin_layer();
        self.reader.variables.give(name, value);
        self.reader.variables.lists.begin_layer();
    }

    /// Reads a `snort.conf`, a `snort.lua` or a `suricata.yaml`. `later` holds what the
    /// user defined after it.
    pub(super) fn configure(
        &mut self,
        source: &Rc<Source>,
        later: &Later,
        collector: &mut Collector,
    ) -> Result<Complete, Diagnostic> {
        if source.text.len() > limits::VARIABLES {
            return Err(limits::too_many_variables(&source.name));
        }
        let engine = recognise::engine_of(source);
        if engine != Engine::Unknown {
            self.reader.engine = engine;
        } else if let Some((_, line)) = source.lines().next() {
            let fault = Fault::new(line, format!("{} defines no variables", source.name));
            return Err(source.diagnose(fault.help(
                "expected the `ipvar` and `portvar` lines of a snort.conf, the assignments of a \
                 snort.lua, or the `vars:` of a suricata.yaml",
            )));
        }
        let variables = &mut self.reader.variables;
        let includes = &mut self.includes;
        let complete = match engine {
            Engine::Suricata => yaml::read(source.clone(), variables, includes, collector)?,
            Engine::Snort3 => lua::read(source, later, variables, includes, collector)?,
            _ => self.file(source, Purpose::Configuration, collector)?,
        };
        self.reader.variables.lists.begin_layer();
        Ok(complete)
    }

    /// What configurations have defined since the last call.
    pub(super) fn take_configured(&mut self) -> Vec<(Rc<str>, Meaning)> {
        std::mem::take(&mut self.reader.variables.configured)
    }

    pub(crate) fn parse(
        &mut self,
        source: Source,
        collector: &mut Collector,
    ) -> Result<Complete, Diagnostic> {
        self.file(&Rc::new(source), Purpose::Rules, collector)
    }

    /// Goes into the includes of a rule file, only so that [`Self::includes`] lists them.
    pub(crate) fn follow_includes(&mut self, source: Source) {
        // A fault only ends the list early. It is the load that reports it.
        let _ = self.file(&Rc::new(source), Purpose::Definitions, &mut Collector::default());
    }

    /// Does what must wait until all rules are read.
    pub(crate) fn finish(self, collector: &mut Collector) {
        self.reader.finish(collector);
    }

    fn file(
        &mut self,
        source: &Rc<Source>,
        purpose: Purpose,
        collector: &mut Collector,
    ) -> Result<Complete, Diagnostic> {
        self.includes.enter(source);
        let result = self.statements(source, purpose, collector);
        self.includes.leave();
        result
    }

    fn statements(
        &mut self,
        source: &Rc<Source>,
        purpose: Purpose,
        collector: &mut Collector,
    ) -> Result<Complete, Diagnostic> {
        let blocks = comments::Blocks::of(&source.text, self.reader.engine);
        if purpose == Purpose::Rules {
            collector.begin(source, Format::Snort, 0)?;
        }
        if let Some(fault) = blocks.doubt {
            collector.report(source, fault.help(NAME_THE_ENGINE));
        }
        let mut checklist = Checklist::new(source);
        for statement in statements::split(&source.text, blocks.are_comments) {
            let text = statement.text().map_err(|fault| source.diagnose(fault))?;
            let outcome = match (statement.kind, purpose) {
                (Kind::Comment | Kind::Setting, _) => Outcome::Irrelevant,
                // Whatever is nothing else gets a rule's error, and its number.
                (Kind::Rule | Kind::Unknown, Purpose::Rules) => {
                    self.reader.read(source, &statement, &text, collector)?
                }
                (Kind::Unknown, Purpose::Configuration) => {
                    let message = "this line is no part of a snort.conf, so it is left out";
                    self.left_out(source, Fault::new(statement.written, message), collector)
                }
                (Kind::Rule | Kind::Unknown, _) => Outcome::Irrelevant,
                (Kind::Variable, _) => {
                    self.define(source, &statement, &text, purpose, collector)?
                }
                (Kind::Include, _) => {
                    self.include(source, &statement, &text, purpose, collector)?
                }
                (Kind::RuleType, _) => {
                    let (name, _) = name_and_value(&text);
                    self.reader.actions.declare(name.trim_end_matches('{'));
                    Outcome::Understood
                }
            };
            checklist.settle_text(statement.written, outcome);
        }
        checklist.finish()
    }

    /// Warns of a line that may have been meant to define a variable.
    fn left_out(
        &mut self,
        source: &Source,
        fault: Fault<'_>,
        collector: &mut Collector,
    ) -> Outcome {
        self.reader.variables.note_left_out(&source.location(source.line_of(fault.at)));
        collector.report(source, fault.help("a definition reads as in `ipvar HOME_NET 10.0.0.0/8`"))
    }

    /// Reads a `var`, `ipvar` or `portvar` statement.
    fn define(
        &mut self,
        source: &Rc<Source>,
        statement: &Statement<'_>,
        text: &str,
        purpose: Purpose,
        collector: &mut Collector,
    ) -> Result<Outcome, Diagnostic> {
        let (name, value) = name_and_value(text);
        let is_name = name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
        if !is_name || value.is_empty() {
            let message = "expected a name and a value, so this line is left out";
            return Ok(self.left_out(source, Fault::new(statement.written, message), collector));
        }
        let namespace = match text.as_bytes()[0].to_ascii_lowercase() {
            b'i' => Namespace::Addresses,
            b'p' => Namespace::Ports,
            _ => Namespace::Both,
        };
        let definition = Definition {
            name: name.into(),
            namespace,
            meaning: Meaning::ListAsOfNow(value.into()),
            origin: Origin::Near(source.clone(), source.line_of(statement.written)),
        };
        if purpose == Purpose::Configuration {
            self.reader.variables.configure(definition)?;
            return Ok(Outcome::Understood);
        }
        let Some(pinned) = self.reader.variables.pinned(name, namespace) else {
            self.reader.variables.define(definition)?;
            return Ok(Outcome::Understood);
        };
        match &pinned.origin {
            Origin::Near(file, line) if pinned.meaning.text() != Some(value) => {
                let location = file.location(*line);
                let message = format!("{} keeps its value from {location}", Quoted(name));
                let help = "`--vars` wins over a definition among the rules; delete one of them";
                Ok(collector.report(source, Fault::new(statement.written, message).help(help)))
            }
            // To override the files is what a value given by itself is for.
            _ => Ok(Outcome::Irrelevant),
        }
    }

    fn include(
        &mut self,
        source: &Source,
        statement: &Statement<'_>,
        text: &str,
        purpose: Purpose,
        collector: &mut Collector,
    ) -> Result<Outcome, Diagnostic> {
        let name = argument(text).trim_matches('"');
        let read = match self.reader.variables.expand_path(name) {
            Some(path) => self.includes.read(&path, Beside::Includer),
            None => Err(Refusal::Undefined),
        };
        let included = match read {
            Ok(included) => included,
            Err(refusal) => {
                return self.not_included(source, statement, name, &refusal, purpose, collector);
            }
        };
        let has_new_rules = purpose == Purpose::Rules
            && included.path.as_ref().is_some_and(|path| self.includes.claim_rules(path));
        if has_new_rules {
            self.file(&included, Purpose::Rules, collector)?;
            // The rules that follow are this file's again.
            collector.begin(source, Format::Snort, 0)?;
        } else if purpose == Purpose::Configuration {
            self.file(&included, purpose, collector)?;
        } else {
            // The file's warnings are given where its rules are read.
            self.file(&included, Purpose::Definitions, &mut Collector::default())?;
        }
        Ok(Outcome::Understood)
    }

    fn not_included(
        &mut self,
        source: &Source,
        statement: &Statement<'_>,
        name: &str,
        refusal: &Refusal,
        purpose: Purpose,
        collector: &mut Collector,
    ) -> Result<Outcome, Diagnostic> {
        let is_absent = matches!(refusal, Refusal::Missing(_) | Refusal::Undefined);
        let lower_case = name.to_ascii_lowercase();
        let holds_settings = SETTINGS_FILES.iter().any(|end| lower_case.ends_with(end));
        let holds_unwanted_rules =
            purpose == Purpose::Configuration && lower_case.ends_with(".rules");
        if is_absent && (holds_settings || holds_unwanted_rules) {
            return Ok(Outcome::Irrelevant);
        }
        self.includes.note_needed(refusal);
        let is_configuration = purpose == Purpose::Configuration;
        let fault = if is_configuration && refusal.is_unavailable() {
            refusal.warning(statement.written, name)
        } else if is_configuration || matches!(refusal, Refusal::TooMany) {
            return Err(source.diagnose(refusal.fault(statement.written, name)));
        } else {
            // Without a file of rules the others still match rightly.
            refusal.fault(statement.written, name)
        };
        self.reader.variables.note_left_out(&source.location(source.line_of(statement.written)));
        Ok(collector.report(source, fault))
    }
}

/// How the names end of the files that come with Snort and hold neither rules nor variables.
const SETTINGS_FILES: &[&str] = &[
    "classification.config",
    "reference.config",
    "threshold.conf",
    "threshold.config",
    "file_magic.conf",
];

/// What follows a directive's keyword, without a comment.
fn argument(statement: &str) -> &str {
    let code = statement.split_once('#').map_or(statement, |(code, _)| code);
    code.split_once(char::is_whitespace).map_or("", |(_, rest)| rest.trim())
}

/// The parts of `ipvar NAME VALUE`.
fn name_and_value(statement: &str) -> (&str, &str) {
    let argument = argument(statement);
    let (name, value) = argument.split_once(char::is_whitespace).unwrap_or((argument, ""));
    (name, value.trim().trim_matches('"'))
}
