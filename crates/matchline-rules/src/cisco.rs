//! Cisco IOS access lists, from a configuration or from `show access-lists`.

mod config;
mod entry;
mod groups;
mod line;
mod names;
mod operands;
mod order;
mod words;

use config::Config;
use groups::Groups;

use crate::collector::Collector;
use crate::fault::{Fault, Quoted, nearest, printable};
use crate::header::ICMPV6;
use crate::limits::Budget;
use crate::source::Source;
use crate::{Diagnostic, Family, Field, Format, Term, ValueSet};

pub(crate) use line::claims;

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
    ) -> Result<(), Diagnostic> {
        let config = Config::scan(source)?;
        let list = self.choose(source, &config.lists)?;
        let commands = config.commands.into_iter().filter(|found| found.list == list);
        let entries =
            order::entries(commands, &mut self.budget).map_err(|fault| source.diagnose(fault))?;
        collector.begin(source, Format::Cisco, entries.len())?;
        if entries.is_empty() {
            let name = Quoted(config.lists[list]);
            collector.warn(Diagnostic::new(format!("the list {name} has no rules")));
        }
        if let Some(line) = config.stray {
            let fault = Fault::new(line, "this line is in no access list, and is left out");
            collector.warn(source.diagnose(fault));
        }
        if entries.iter().any(|entry| entry.syntax.family() == Family::V6) {
            let discovery = Term::new(Some(Family::V6))
                .with(Field::Proto, ValueSet::single(ICMPV6.into()))
                .with(Field::IcmpType, ValueSet::range(135, 136));
            collector.permit_implicitly(discovery);
        }
        let mut groups = Groups::new(&config.groups, &mut self.budget);
        for entry in entries {
            collector.push(source, entry.line, entry::rule(&entry, &mut groups));
        }
        Ok(())
    }

    /// The index in `lists` of the list to read.
    fn choose(&self, source: &Source, lists: &[&str]) -> Result<usize, Diagnostic> {
        const SHOWN: usize = 200;
        let file = &source.name;
        let message = match (self.acl, lists.len()) {
            (_, 0) => return Err(Diagnostic::new(format!("{file} has no IP access list"))),
            (None, 1) => return Ok(0),
            (None, count) => format!("{file} has {count} access lists; pick one with `--acl NAME`"),
            (Some(wanted), _) => {
                let exact = lists.iter().position(|name| *name == wanted);
                let mut alike =
                    (0..lists.len()).filter(|&at| lists[at].eq_ignore_ascii_case(wanted));
                if let Some(list) = exact.or(alike.next().filter(|_| alike.next().is_none())) {
                    return Ok(list);
                }
                let near = nearest(wanted, lists.iter().copied())
                    .filter(|_| wanted.parse::<u32>().is_err())
                    .map_or_else(String::new, |name| format!("; did you mean {}?", Quoted(name)));
                format!("{file} has no access list {}{near}", Quoted(wanted))
            }
        };
        let shown =
            lists.iter().take(SHOWN).map(|name| printable(&name[..name.floor_char_boundary(100)]));
        let mut help = format!("it has {}", shown.collect::<Vec<_>>().join(", "));
        if lists.len() > SHOWN {
            help += &format!(" and {} more", lists.len() - SHOWN);
        }
        Err(Diagnostic::new(message).with_help(help))
    }
}
