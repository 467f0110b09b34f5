//! One `permit` or `deny` line.

use std::rc::Rc;

use super::dialect::Dialect;
use super::groups::{self, Groups};
use super::line;
use super::names::{self, ADDRESS_GROUPS, PORT_GROUPS};
use super::operands::{Lone, Mask, Reader};
use super::options;
use super::script::{Grammar, GroupKind, List};
use super::words::{self, Words};
use crate::condition::Condition;
use crate::fault::{Fault, Parsed};
use crate::field::{Family, Field, Fragment, TCP, UDP};
use crate::term::Term;
use crate::value_set::ValueSet;

const SCTP: u8 = 132;

/// What an entry is to a device, however it is spelt. `eq www` and `eq 80` have one meaning.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Meaning {
    pub(super) permits: bool,
    pub(super) condition: Condition,
    /// What else tells two entries apart: operators, groups and actions.
    details: String,
}

impl Meaning {
    /// Stands for an entry that cannot be read, so that `no` and the same words still remove it.
    pub(super) fn unread(text: &str) -> Self {
        Self { permits: false, condition: Condition::default(), details: name(text) }
    }
}

/// An entry that was read.
pub(super) struct Reading<'a> {
    pub(super) meaning: Meaning,
    pub(super) warnings: Vec<Fault<'a>>,
}

/// Reads an entry that is [`bare`].
pub(super) fn read<'a>(
    text: &'a str,
    list: List<'_>,
    dialect: Dialect,
    groups: &mut Groups<'_, 'a>,
) -> Parsed<'a, Reading<'a>> {
    if dialect == Dialect::Asa {
        let fault = Fault::new(text, "this is a list of an ASA or a PIX, which is not supported");
        return Err(fault.help("its masks, objects and `any` differ from those of IOS").shared());
    }
    let mut reader = Reader::new(text, dialect, list.family);
    let Some(action) = reader.words.one_of_short(&["permit", "deny"]) else {
        let fault = Fault::expected("`permit`, `deny` or `remark`", reader.words.peek());
        let help = "mend the line or delete it; if it is the rest of another, join the two";
        return Err(reader.not_modelled().unwrap_or(fault.help(help)));
    };
    let permits = action == "permit";
    let mut parser = Parser { reader, groups, term: Term::new(Some(list.family)) };
    let services = parser.operands(list.grammar)?;
    let Parser { mut reader, groups, mut term } = parser;
    options::read(&mut reader, &mut term)?;

    let mut terms = Vec::new();
    match services {
        None => terms.push(term),
        Some(services) => {
            groups.budget.spend(2 * groups::TERM * services.len(), text)?;
            for service in services.iter() {
                let mut both = term.clone();
                service.tests().for_each(|(field, set)| both.set(field, set.clone()));
                terms.push(both);
            }
        }
    }
    if permits {
        let fragments: Vec<Term> = terms.iter().filter_map(later_fragments).collect();
        terms.extend(fragments);
    }
    let meaning = Meaning { permits, condition: Condition::any_of(terms), details: reader.details };
    Ok(Reading { meaning, warnings: reader.warnings })
}

/// What else a `permit` matches if it tests transport fields: later fragments, which lack them.
fn later_fragments(term: &Term) -> Option<Term> {
    let is_every_port = |set: &ValueSet| set.as_range() == Some((0, u16::MAX.into()));
    term.tests().find(|(field, set)| field.is_transport() && !is_every_port(set))?;
    let mut later = Term::new(term.family());
    for (field, set) in term.tests().filter(|(field, _)| !field.is_transport()) {
        later.set(field, set.clone());
    }
    Some(later.with(Field::Fragment, ValueSet::single(Fragment::Later as u128)))
}

/// The entry with single spaces, and in lower case but for the names of groups.
pub(super) fn name(text: &str) -> String {
    let mut name = String::with_capacity(text.len());
    let mut is_group = false;
    for word in text.split_ascii_whitespace() {
        if !name.is_empty() {
            name.push(' ');
        }
        let start = name.len();
        name.push_str(word);
        if !is_group {
            name[start..].make_ascii_lowercase();
        }
        is_group = !is_group && name.ends_with("group");
    }
    name
}

/// An entry's sequence number, and its text without that, its counters and any comment.
pub(super) fn bare(text: &str) -> (Option<u32>, &str) {
    let mut words = Words::new(text.split('!').next().unwrap_or(text));
    let leading = words.sequence();
    let text = without_counters(words.rest());
    // `show ipv6 access-list` puts the number last.
    if let Some((before, number)) = last_word(text)
        && let Ok(number) = number.parse()
        && let Some((before, keyword)) = last_word(before)
        && keyword.len() >= 3
        && words::is_short_for(keyword, "sequence")
    {
        return (leading.or(Some(number)), without_counters(before));
    }
    (leading, text)
}

fn last_word(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once([' ', '\t']).map(|(before, word)| (before.trim_ascii_end(), word))
}

/// `text` without the `(5 matches)`, `[match=5]`, `(tag = x)` or `check=5` at its end.
fn without_counters(mut text: &str) -> &str {
    loop {
        let start = match text.as_bytes().last() {
            Some(b')') => text.rfind('('),
            Some(b']') => text.rfind('['),
            _ => last_word(text)
                .filter(|(_, word)| word.starts_with("check="))
                .map(|(before, _)| before.len()),
        };
        match start {
            Some(start) => text = text[..start].trim_ascii_end(),
            None => return text,
        }
    }
}

/// Reads from an entry's protocol to its destination's ports.
struct Parser<'p, 'g, 'a> {
    reader: Reader<'a>,
    groups: &'p mut Groups<'g, 'a>,
    term: Term,
}

impl<'a> Parser<'_, '_, 'a> {
    /// Returns the group of services that stands for the protocol, if there is one.
    fn operands(&mut self, grammar: Grammar) -> Parsed<'a, Option<Rc<[Term]>>> {
        let family = self.reader.family;
        let first = self.reader.words.peek();
        let has_protocol = grammar == Grammar::Extended || !line::is_like_address(first);
        let is_source_alone = grammar == Grammar::Either && family == Family::V4 && !has_protocol;
        if grammar == Grammar::Standard || is_source_alone {
            let source = self.reader.addresses(Mask::Wildcard, Lone::Host)?;
            self.term.set(Field::Src, source);
            return Ok(None);
        }
        let mut services = None;
        if self.reader.words.eat_short("object-group", 2) {
            let name = self.group_name();
            services = Some(self.groups.services(name, family, self.reader.dialect)?);
        } else if has_protocol {
            let protocols = self.reader.protocols()?;
            self.term.set(Field::Proto, protocols);
        }
        // IOS insists on `host` or a mask in an extended list, so there a lone address is damage.
        let lone = if grammar == Grammar::Extended { Lone::Refused } else { Lone::Host };
        let source = if lone == Lone::Host && self.is_source_lone() {
            ValueSet::single(self.reader.host()?)
        } else {
            self.addresses(lone)?
        };
        self.term.set(Field::Src, source);
        self.ports(Field::SrcPort)?;
        let destination = self.addresses(lone)?;
        self.term.set(Field::Dst, destination);
        self.ports(Field::DstPort)?;
        Ok(services)
    }

    /// Whether the next two words are a source and a destination, and not a source and its mask.
    ///
    /// They are if the second is unlike a mask, and what follows is its mask or no address at all.
    fn is_source_lone(&self) -> bool {
        let address = |words: Words<'_>| self.reader.address(words.peek());
        let is_like_wildcard = |mask: u128| mask & mask.wrapping_add(1) == 0;
        let second = self.reader.words.after_word();
        let after = second.after_word();
        if address(self.reader.words).is_none() || address(second).is_none_or(is_like_wildcard) {
            return false;
        }
        let is_addressed = |words: Words<'_>| {
            let mut operands = words.iter().take_while(|word| !word.starts_with("nexthop"));
            operands.any(|word| {
                line::is_like_address(word) || Words::new(word).starts_with(ADDRESS_GROUPS)
            })
        };
        match address(after) {
            Some(third) => is_like_wildcard(third) && !is_addressed(after.after_word()),
            None => !is_addressed(after),
        }
    }

    fn addresses(&mut self, lone: Lone) -> Parsed<'a, ValueSet> {
        let is_any = words::is_short_for(self.reader.words.peek(), "any");
        if !is_any && self.reader.words.one_of_short(ADDRESS_GROUPS).is_some() {
            return self.group(GroupKind::Addresses);
        }
        self.reader.addresses(Mask::Wildcard, lone)
    }

    fn ports(&mut self, field: Field) -> Parsed<'a, ()> {
        let operator = self.reader.words.peek();
        let is_group = PORT_GROUPS.iter().any(|keyword| self.reader.words.eat_short(keyword, 4));
        let has_ports = matches!(self.reader.protocol, Some(TCP | UDP | SCTP));
        if !has_ports && (is_group || self.reader.words.starts_with(names::PORT_OPERATORS)) {
            return Err(Fault::new(operator, "only `tcp`, `udp` and `sctp` entries have ports"));
        }
        if is_group {
            let ports = self.group(GroupKind::Ports)?;
            self.term.set(field, ports);
        } else if has_ports && let Some(ports) = self.reader.ports()? {
            self.term.set(field, ports);
        }
        Ok(())
    }

    fn group(&mut self, kind: GroupKind) -> Parsed<'a, ValueSet> {
        let name = self.group_name();
        self.groups.values(name, kind, self.reader.family, self.reader.dialect)
    }

    fn group_name(&mut self) -> &'a str {
        let name = self.reader.words.take();
        self.reader.add_detail(name);
        name
    }
}
