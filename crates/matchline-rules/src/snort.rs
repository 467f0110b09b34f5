//! Snort 2, Snort 3 and Suricata rules. Only the header, before the `(`, is matched.

mod header;
mod lua;
mod options;
mod protocols;
mod statements;
mod variables;
mod yaml;

use std::sync::Arc;

use statements::{Kind, Statement};
pub(crate) use variables::Variables;

use crate::collector::Collector;
use crate::fault::{Fault, Parsed};
use crate::source::Source;
use crate::{Diagnostic, Format, Rule, limits};

/// The actions of Snort 2, Snort 3 and Suricata. A `ruletype` block adds to them.
#[rustfmt::skip]
const ACTIONS: &[&str] = &[
    "alert", "log", "pass", "drop", "sdrop", "reject", "rejectsrc", "rejectdst", "rejectboth",
    "block", "react", "rewrite", "activate", "dynamic", "accept", "config", "file_id",
];

/// Whether `line` begins a rule, or defines a variable for one.
pub(crate) fn claims(line: &str) -> bool {
    let mut words = line.split_ascii_whitespace();
    let is_named = |word: &str| word == "\\" || protocols::is_known(word);
    match statements::kind_of(line) {
        Some(Kind::Variable) => words.count() >= 3,
        Some(Kind::Rule) => {
            statements::has_direction(line)
                || line.contains("sid:")
                || words.nth(1).is_some_and(is_named)
        }
        _ => line.starts_with("/*"),
    }
}

/// Reads rule files, which share their variables.
pub(crate) struct Parser {
    pub(crate) variables: Variables,
    actions: Vec<Arc<str>>,
}

impl Parser {
    /// How many actions are kept, since each rule's is looked for among them.
    const MOST_ACTIONS: usize = 256;

    pub(crate) fn new(variables: Variables) -> Self {
        Self { variables, actions: ACTIONS.iter().map(|&action| action.into()).collect() }
    }

    pub(crate) fn parse(
        &mut self,
        source: &Source,
        collector: &mut Collector,
    ) -> Result<(), Diagnostic> {
        let rules = statements::split(&source.text).filter(|found| found.kind == Kind::Rule);
        collector.begin(source, Format::Snort, rules.take(limits::RULES + 1).count())?;
        let mut includes = false;
        for statement in statements::split(&source.text) {
            let line = source.line_of(statement.written);
            let text = statement.text().map_err(|fault| source.diagnose(fault))?;
            match statement.kind {
                Kind::Rule => {
                    collector.push(source, line, self.located_rule(&statement, &text));
                }
                Kind::Variable => {
                    self.variables.define_among_rules(&text, source.location(line))?
                }
                Kind::RuleType if self.actions.len() < Self::MOST_ACTIONS => {
                    self.actions.extend(text.split_ascii_whitespace().nth(1).map(Arc::from));
                }
                Kind::Include if !std::mem::replace(&mut includes, true) => {
                    let warning = Diagnostic::new("includes are not followed");
                    let help = "name each file, or their folder, with `--rules`";
                    collector.warn(warning.at(source.location(line)).with_help(help));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn located_rule<'a>(&mut self, statement: &Statement<'a>, text: &str) -> Parsed<'a, Rule> {
        self.rule(text).map_err(|fault| fault.moved(|at| statement.locate(text, at)))
    }

    fn rule<'a>(&mut self, text: &'a str) -> Parsed<'a, Rule> {
        let (head, body) = statements::split_at_options(text);
        let (action, head) = head.split_at(head.find(char::is_whitespace).unwrap_or(head.len()));
        let name = without_hook(action);
        let Some(action) = self.actions.iter().find(|known| known.eq_ignore_ascii_case(name))
        else {
            let fault = Fault::expected("an action such as `alert` or `drop`", action);
            return Err(fault.suggest(ACTIONS.iter().copied()));
        };
        let condition = header::condition(head, &mut self.variables.lists)?;
        // Alone, `alert tcp` is more likely a line cut short than a rule for every TCP packet.
        if body.is_empty() && header::direction(head).is_none() {
            return Err(Fault::expected("addresses and ports, or `(`", body));
        }
        let options::Naming { msg, sid } = options::naming(body)?;
        let rule = Rule::new(condition).with_action(action.clone()).into_candidate(sid);
        Ok(match msg.or_else(|| Some(format!("sid:{}", sid?))) {
            Some(name) => rule.with_name(name),
            None => rule,
        })
    }
}

/// Suricata 8 may follow an action or a protocol with `:` and where it applies.
fn without_hook(word: &str) -> &str {
    word.split_once(':').map_or(word, |(name, _)| name)
}
