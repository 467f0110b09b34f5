//! Cisco access lists, from a configuration, a script or a pasted session.
//!
//! A file is read in three steps:
//!
//! 1. [`scan`] finds the lines that bear on a list or a group, and makes a [`script`] of them.
//! 2. [`choice`] picks one list.
//! 3. [`list`] carries out the statements about that list. It reads each [`entry`] on the way, and
//!    the [`groups`] that they use.
//!
//! Each step records in [`outcomes`] what became of its lines. A line that none of them has
//! understood, passed over knowingly or reported is an error.

mod banner;
mod chain;
mod choice;
mod dialect;
mod entry;
mod filter;
mod foreign;
mod groups;
mod heading;
mod implicit;
mod line;
mod list;
mod listing;
mod member;
mod names;
mod operands;
mod options;
mod order;
mod outcomes;
mod piece;
mod scan;
mod script;
mod session;
mod transaction;
mod words;
mod wrapped;

use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use self::groups::Groups;
use self::heading::Heading;
use self::list::Editor;
use self::order::Entry;
use self::outcomes::Outcomes;
use self::script::Subject;
use self::words::Words;
use crate::checklist::Complete;
use crate::collector::Collector;
use crate::diagnostic::Diagnostic;
use crate::fault::Parsed;
use crate::field::Family;
use crate::format::Format;
use crate::limits::Budget;
use crate::rule::Rule;
use crate::source::Source;
use crate::terminal::{self, Transcript};

/// Whether `line` could only be from a Cisco device.
pub(crate) fn claims(line: &str) -> bool {
    let line = terminal::clean_line(line);
    let Some(line) = Transcript::new(&line).next() else { return false };
    match chain::split(line) {
        Some(commands) => commands.iter().any(|command| claims_command(command.text)),
        None => claims_command(line.text),
    }
}

fn claims_command(command: &str) -> bool {
    let words = Words::new(command);
    let is_command =
        words.starts_with(&["hostname", "interface"]) && !words.after_word().is_empty();
    is_command || line::is_entry(words) || Heading::of(words).is_some()
}

/// Reads one list from each configuration.
pub(crate) struct Parser<'a> {
    /// The list that the user picked.
    acl: Option<&'a str>,
    budget: Budget,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(acl: Option<&'a str>) -> Self {
        Self { acl, budget: Budget::default() }
    }

    pub(crate) fn parse(
        &mut self,
        source: &Source,
        collector: &mut Collector,
    ) -> Result<Complete, Diagnostic> {
        let cleaned = terminal::clean(source);
        let source = cleaned.as_ref().unwrap_or(source);
        let mut outcomes = Outcomes::new(source);
        let script = scan::scan(source, &mut outcomes)?;
        let choice = choice::choose(&source.name, &script.statements, self.acl)
            .map_err(|error| banner::explain(error, script.open_banner))?;
        let (statements, definitions) = choice::select(script.statements, choice, &mut outcomes);
        let wrapped = wrapped::find(&statements);

        let mut groups = Groups::new(&definitions, &mut self.budget);
        let mut lists = Vec::new();
        for family in Family::ALL {
            let mut editor = Editor::new(script.signs, &mut groups, &mut outcomes);
            for statement in &statements {
                if let Subject::List(list) = statement.subject
                    && list.family == family
                {
                    editor.apply(list, statement, &wrapped).map_err(|it| source.diagnose(it))?;
                }
            }
            lists.extend(editor.finish().map_err(|it| source.diagnose(it))?);
        }
        if lists.iter().any(|list| !list.is_deleted) {
            lists.retain(|list| !list.is_deleted);
        }
        // Where an IPv4 and an IPv6 list have one name, the first is followed by the second.
        let mut entries = Vec::new();
        for list in lists {
            for term in implicit::permits(&list, script.signs, &mut outcomes) {
                collector.permit_implicitly(term);
            }
            entries.extend(list.entries);
        }
        groups.warnings.into_iter().for_each(|warning| outcomes.warn(warning));

        collector.begin(source, Format::Cisco, entries.len())?;
        for mut entry in entries {
            let line = entry.line;
            entry.warnings.drain(..).for_each(|warning| outcomes.warn(warning));
            outcomes.settle(line, collector.push(source, line, rule(entry)));
        }
        outcomes.finish(collector)
    }
}

fn rule(entry: Entry<'_>) -> Parsed<'_, Rule> {
    static ACTIONS: LazyLock<[Arc<str>; 2]> = LazyLock::new(|| ["deny".into(), "permit".into()]);
    if let Some(fault) = entry.fault {
        return Err(fault);
    }
    let meaning = Rc::unwrap_or_clone(entry.meaning);
    let action = ACTIONS[usize::from(meaning.permits)].clone();
    Ok(Rule::new(meaning.condition).with_name(entry::name(entry.text)).with_action(action))
}
