//! Object groups: named sets of addresses, ports or services, which may hold one another.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::HashMap;

use super::dialect::Dialect;
use super::member::{self, Member};
use super::operands::Reader;
use super::script::{Change, Group, GroupKind, Statement, Subject, View};
use super::words::Words;
use crate::fault::{Fault, Parsed, Quoted};
use crate::field::{Family, Field};
use crate::limits::{self, Budget};
use crate::term::Term;
use crate::value_set::ValueSet;

/// What a term costs, in the budget's ranges.
pub(super) const TERM: usize = 8;

/// The statements that make each group as it stands at the end of the file.
///
/// They are parsed only when an entry uses the group.
#[derive(Default)]
pub(super) struct Definitions<'a>(HashMap<Group<'a>, Vec<Statement<'a>>>);

impl<'a> Definitions<'a> {
    pub(super) fn add(&mut self, group: Group<'a>, statement: Statement<'a>) {
        match statement.change {
            Change::Delete => {
                self.0.remove(&group);
            }
            Change::Open | Change::Add => {
                let statements = self.0.entry(group).or_default();
                let view = statement.origin.view;
                let first_view = statements.first().map(|first| first.origin.view);
                if matches!(view, View::Listing(_)) && first_view != Some(view) {
                    statements.clear();
                }
                statements.push(statement);
            }
            _ => {
                if let Some(statements) = self.0.get_mut(&group) {
                    statements.push(statement);
                }
            }
        }
    }

    /// The group that `name` means in a list of `family`, where a group of `kind` must stand.
    fn find(&self, name: &'a str, kind: GroupKind, family: Family) -> Parsed<'a, &[Statement<'a>]> {
        let get = |kind, family| self.0.get(&Group { name, kind, family });
        let of_either_family = |kind| get(kind, Family::V4).or(get(kind, Family::V6));
        if let Some(statements) = get(kind, family).or(of_either_family(kind)) {
            return Ok(statements);
        }
        let kinds = [GroupKind::Addresses, GroupKind::Ports, GroupKind::Services];
        if kinds.into_iter().any(|other| of_either_family(other).is_some()) {
            let kind = format!("{kind:?}").to_lowercase();
            return Err(Fault::expected(format_args!("a group of {kind}"), name));
        }
        let fault = Fault::new(name, format!("the object group {} is not defined", Quoted(name)))
            .help("add its definition, or the output of `show object-group`, to the file");
        Err(fault.suggest(self.0.keys().map(|group| group.name)).shared())
    }
}

/// What a group holds once those within it are opened, and how deep they went.
#[derive(Clone)]
struct Contents {
    /// The addresses or the ports.
    values: ValueSet,
    services: Rc<[Term]>,
    height: usize,
}

/// Opens the groups of one configuration, each once.
pub(super) struct Groups<'g, 'a> {
    definitions: &'g Definitions<'a>,
    /// By the group's name and kind, and the family of the list that uses it.
    opened: HashMap<Group<'a>, Parsed<'a, Contents>>,
    /// The groups being opened, outermost first.
    open: Vec<&'a str>,
    /// The warnings about the groups that were opened.
    pub(super) warnings: Vec<Fault<'a>>,
    pub(super) budget: &'g mut Budget,
}

impl<'g, 'a> Groups<'g, 'a> {
    pub(super) fn new(definitions: &'g Definitions<'a>, budget: &'g mut Budget) -> Self {
        Self {
            definitions,
            opened: HashMap::default(),
            open: Vec::new(),
            warnings: Vec::new(),
            budget,
        }
    }

    /// The addresses or the ports in the group `name`.
    pub(super) fn values(
        &mut self,
        name: &'a str,
        kind: GroupKind,
        family: Family,
        dialect: Dialect,
    ) -> Parsed<'a, ValueSet> {
        Ok(self.contents(Group { name, kind, family }, dialect)?.values)
    }

    /// A term, with no addresses, for each service in the group `name`.
    pub(super) fn services(
        &mut self,
        name: &'a str,
        family: Family,
        dialect: Dialect,
    ) -> Parsed<'a, Rc<[Term]>> {
        Ok(self.contents(Group { name, kind: GroupKind::Services, family }, dialect)?.services)
    }

    fn contents(&mut self, group: Group<'a>, dialect: Dialect) -> Parsed<'a, Contents> {
        let name = group.name;
        let statements = self.definitions.find(name, group.kind, group.family)?;
        if self.open.contains(&name) {
            let message = format!("the object group {} is circular: it holds itself", Quoted(name));
            return Err(Fault::new(name, message).shared());
        }
        if self.open.len() == limits::DEPTH {
            return Err(limits::too_deep(name).shared());
        }
        let contents = match self.opened.get(&group) {
            Some(known) => known.clone(),
            None => {
                self.open.push(name);
                let contents = self.open_now(group, statements, dialect).map_err(Fault::shared);
                self.open.pop();
                // Deeper in, a failure may be the depth's fault and not the group's.
                if contents.is_ok() || self.open.is_empty() {
                    self.opened.insert(group, contents.clone());
                }
                contents
            }
        }?;
        if self.open.len() + contents.height > limits::DEPTH {
            return Err(limits::too_deep(name).shared());
        }
        Ok(contents)
    }

    fn open_now(
        &mut self,
        group: Group<'a>,
        statements: &[Statement<'a>],
        dialect: Dialect,
    ) -> Parsed<'a, Contents> {
        self.budget.spend(statements.len(), group.name)?;
        let mut members = Members::default();
        for statement in statements {
            members.apply(statement, group, dialect)?;
            members.warnings.extend(statement.origin.history_warning());
        }
        if let Some(first) = statements.first().filter(|it| it.origin.view == View::Excerpt) {
            let message = "a filter may have left out members of this object group";
            members.warnings.push(Fault::new(first.text, message).help("show it with no filter"));
        }
        self.warnings.append(&mut members.warnings);

        let mut values = Vec::new();
        let mut services = Vec::new();
        let mut height = 0;
        for member in members.by_number.into_values() {
            match member {
                Member::Values(own) => values.push(own),
                Member::Services(own) => services.extend(own),
                Member::Group(name) => {
                    let inner = self.contents(Group { name, ..group }, dialect)?;
                    let size = inner.values.size() + TERM * inner.services.len();
                    self.budget.spend(size, group.name)?;
                    height = height.max(inner.height);
                    values.push(inner.values);
                    services.extend_from_slice(&inner.services);
                }
            }
        }
        Ok(Contents {
            values: ValueSet::union(&values),
            services: merged(services),
            height: height + 1,
        })
    }
}

/// The members of one group, as its statements add and remove them.
#[derive(Default)]
struct Members<'a> {
    /// By sequence number. Only NX-OS shows these, and it numbers members as it does entries.
    by_number: BTreeMap<u64, Member<'a>>,
    /// The numbers that each member was given. Some may have been given to another since.
    numbers: HashMap<Member<'a>, Vec<u64>>,
    warnings: Vec<Fault<'a>>,
}

impl<'a> Members<'a> {
    fn apply(
        &mut self,
        statement: &Statement<'a>,
        group: Group<'a>,
        dialect: Dialect,
    ) -> Parsed<'a, ()> {
        let Statement { text, change, .. } = *statement;
        if let Change::Suspect(suspicion) = change {
            self.warnings.push(suspicion.warning(text, Subject::Group(group)));
        }
        if !matches!(change, Change::Add | Change::Remove) {
            return Ok(());
        }
        let mut words = Words::new(text);
        // A number alone is a port or a protocol, except after `no` on NX-OS.
        let is_alone = words.after_word().is_empty();
        let removes_number = change == Change::Remove && dialect == Dialect::NxOs;
        let may_be_numbered = match group.kind {
            GroupKind::Addresses => true,
            GroupKind::Ports => !is_alone || removes_number,
            GroupKind::Services => false,
        };
        let number = if may_be_numbered { words.number().map(u64::from) } else { None };
        if words.eat_short("description", 3) {
            return Ok(());
        }
        let was_there = if change == Change::Remove
            && let Some(number) = number
        {
            self.by_number.remove(&number).is_some()
        } else {
            let mut reader = Reader::new(words.rest(), dialect, group.family);
            let member = member::read(&mut reader, group.kind, number.is_some())?;
            self.warnings.append(&mut reader.warnings);
            if change == Change::Add {
                return self.add(member, number, text);
            }
            self.remove(&member)
        };
        if !was_there {
            let message = "this removes nothing, since the object group has no such member";
            self.warnings.push(Fault::new(text, message).help("mend the line, or delete it"));
        }
        Ok(())
    }

    fn add(&mut self, member: Member<'a>, number: Option<u64>, text: &'a str) -> Parsed<'a, ()> {
        let numbers = self.numbers.entry(member.clone()).or_default();
        let is_there = numbers.last().is_some_and(|last| self.by_number.get(last) == Some(&member));
        if number.is_none() && is_there {
            return Ok(());
        }
        let next = self.by_number.last_key_value().map_or(0, |(&last, _)| last) + 10;
        let number = number.unwrap_or(next);
        if self.by_number.get(&number).is_some_and(|holder| *holder != member) {
            let message = "another member of the object group has the same sequence number";
            return Err(Fault::new(text, message).help("give it a number of its own"));
        }
        numbers.push(number);
        self.by_number.insert(number, member);
        Ok(())
    }

    /// Removes `member`, and tells whether it was there.
    fn remove(&mut self, member: &Member<'a>) -> bool {
        let before = self.by_number.len();
        for number in self.numbers.remove(member).unwrap_or_default() {
            if self.by_number.get(&number) == Some(member) {
                self.by_number.remove(&number);
            }
        }
        self.by_number.len() < before
    }
}

/// Joins the services that differ only in their destination ports.
fn merged(services: Vec<Term>) -> Rc<[Term]> {
    let any = ValueSet::range(0, u16::MAX.into());
    let mut ports: BTreeMap<Term, Vec<ValueSet>> = BTreeMap::new();
    for service in services {
        let own = service.get(Field::DstPort).unwrap_or(&any).clone();
        ports.entry(service.with(Field::DstPort, any.clone())).or_default().push(own);
    }
    ports
        .into_iter()
        .map(|(rest, ports)| rest.with(Field::DstPort, ValueSet::union(&ports)))
        .collect()
}
