//! Object groups: named sets of addresses, ports or services, which may hold one another.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::HashMap;

use super::operands::{self, Mask};
use super::words::Words;
use super::{line, names};
use crate::fault::{Fault, Parsed, Quoted};
use crate::header::{ICMP, ICMPV6, TCP, UDP};
use crate::limits::{self, Budget};
use crate::{Family, Field, Term, ValueSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum GroupKind {
    Addresses,
    Ports,
    Services,
}

/// A group as written. Its members are parsed only when an entry uses it.
pub(super) struct Group<'a> {
    pub(super) kind: GroupKind,
    pub(super) members: Vec<&'a str>,
}

/// The name and kind of the group that a line begins, in IOS, NX-OS, IOS XR or `show` output.
pub(super) fn heading(mut words: Words<'_>) -> Option<(&str, GroupKind)> {
    let is_command = words.eat("object-group");
    words.one_of(&["ip", "ipv6"]);
    let kinds = ["network", "v6-network", "address", "port", "service", "v6-service"];
    let kind = match words.one_of(&kinds)? {
        "port" => GroupKind::Ports,
        "service" | "v6-service" => GroupKind::Services,
        _ => GroupKind::Addresses,
    };
    let is_heading = is_command || words.eat("object") && words.eat("group");
    let mut name = words.take();
    if Words::new(name).starts_with(&["ipv4", "ipv6"]) && !words.is_empty() {
        name = words.take();
    }
    (is_heading && !name.is_empty()).then_some((name, kind))
}

/// Whether a line that follows a group's members is meant as one.
pub(super) fn is_like_member(mut words: Words<'_>) -> bool {
    let first = words.take();
    let keywords = ["host-info", "group-object", "description", "tcp-udp"];
    let is_protocol = match Words::new(first).one_of(&["ip", "ipv4", "ipv6"]) {
        Some(_) => words.is_empty(),
        None => names::protocol(first, Family::V4).is_some(),
    };
    is_protocol
        || first.starts_with(|c: char| c.is_ascii_digit())
        || operands::is_like_address(first)
        || Words::new(first).starts_with(&keywords)
        || Words::new(first).starts_with(operands::PORT_OPERATORS)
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
    written: &'g HashMap<&'a str, Group<'a>>,
    opened: HashMap<(&'a str, Family), Parsed<'a, Contents>>,
    /// The groups being opened, outermost first.
    open: Vec<&'a str>,
    pub(super) budget: &'g mut Budget,
}

/// What a term costs, in the budget's ranges.
pub(super) const TERM: usize = 8;

impl<'g, 'a> Groups<'g, 'a> {
    pub(super) fn new(written: &'g HashMap<&'a str, Group<'a>>, budget: &'g mut Budget) -> Self {
        Self { written, opened: HashMap::default(), open: Vec::new(), budget }
    }

    /// The addresses or the ports in the group `name`.
    pub(super) fn values(
        &mut self,
        name: &'a str,
        kind: GroupKind,
        family: Family,
    ) -> Parsed<'a, ValueSet> {
        Ok(self.contents(name, kind, family)?.values)
    }

    /// A term, with no addresses, for each service in the group `name`.
    pub(super) fn services(&mut self, name: &'a str, family: Family) -> Parsed<'a, Rc<[Term]>> {
        Ok(self.contents(name, GroupKind::Services, family)?.services)
    }

    fn contents(&mut self, name: &'a str, kind: GroupKind, family: Family) -> Parsed<'a, Contents> {
        let Some(group) = self.written.get(name) else {
            let fault =
                Fault::new(name, format!("the object group {} is not defined", Quoted(name)));
            return Err(fault.suggest(self.written.keys().copied()).shared());
        };
        if group.kind != kind {
            let kind = format!("{kind:?}").to_lowercase();
            return Err(Fault::expected(format_args!("a group of {kind}"), name));
        }
        if self.open.contains(&name) {
            let message = format!("the object group {} is circular: it holds itself", Quoted(name));
            return Err(Fault::new(name, message).shared());
        }
        if self.open.len() == limits::DEPTH {
            return Err(limits::too_deep(name).shared());
        }
        let contents = match self.opened.get(&(name, family)) {
            Some(known) => known.clone(),
            None => {
                self.open.push(name);
                let contents = self.open_now(name, group, family).map_err(Fault::shared);
                self.open.pop();
                // Deeper in, a failure may be the depth's fault and not the group's.
                if contents.is_ok() || self.open.is_empty() {
                    self.opened.insert((name, family), contents.clone());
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
        name: &'a str,
        group: &Group<'a>,
        family: Family,
    ) -> Parsed<'a, Contents> {
        let (mut values, mut services, mut height) = (Vec::new(), Vec::new(), 0);
        for member in &group.members {
            self.budget.spend(1, name)?;
            let mut words = Words::new(member);
            // NX-OS numbers its members, and gives them wildcard masks as its entries have.
            let is_numbered =
                group.kind != GroupKind::Services && line::sequence(&mut words).is_some();
            if words.eat("description") {
                continue;
            }
            if words.eat("group-object") {
                let inner = self.contents(words.take(), group.kind, family)?;
                self.budget.spend(inner.values.size() + TERM * inner.services.len(), name)?;
                height = height.max(inner.height);
                values.push(inner.values);
                services.extend_from_slice(&inner.services);
            } else {
                match group.kind {
                    GroupKind::Addresses => {
                        values.push(addresses(&mut words, family, is_numbered)?)
                    }
                    GroupKind::Ports => values.push(ports(&mut words)?),
                    GroupKind::Services => services.extend(service(&mut words, family)?),
                }
            }
            if !words.is_empty() {
                return Err(Fault::expected("the end of the line", words.peek()));
            }
        }
        Ok(Contents {
            values: ValueSet::union(&values),
            services: merged(services),
            height: height + 1,
        })
    }
}

fn addresses<'a>(words: &mut Words<'a>, family: Family, is_numbered: bool) -> Parsed<'a, ValueSet> {
    if !words.eat("range") {
        return operands::addresses(
            words,
            family,
            if is_numbered { Mask::Wildcard } else { Mask::Network },
        );
    }
    let (first, at) = (operands::host(words, family)?, words.peek());
    match operands::host(words, family)? {
        last if last < first => Err(Fault::new(at, "this range runs backwards")),
        last => Ok(ValueSet::range(first, last)),
    }
}

/// Takes ports, for which a group needs no `eq`.
fn ports<'a>(words: &mut Words<'a>) -> Parsed<'a, ValueSet> {
    operands::ports(words)?.map_or_else(|| operands::port(words).map(ValueSet::single), Ok)
}

/// Takes `tcp source gt 1023 eq 80`, `icmp echo`, `gre` or the like.
fn service<'a>(words: &mut Words<'a>, family: Family) -> Parsed<'a, Vec<Term>> {
    let word = words.take();
    let (tcp, udp) = (u128::from(TCP), u128::from(UDP));
    let protocols = match names::protocol(word, family) {
        Some(range) => vec![range],
        None if word.eq_ignore_ascii_case("tcp-udp") => vec![(tcp, tcp), (udp, udp)],
        None => return Err(Fault::expected("a protocol", word).suggest(names::protocols())),
    };
    let (protocol, mut term) = (protocols[0].0, Term::new(None));
    if protocol == tcp || protocol == udp {
        if words.eat("source") {
            term.set(Field::SrcPort, ports(words)?);
        }
        if !words.is_empty() {
            term.set(Field::DstPort, ports(words)?);
        }
    } else if protocol == ICMP.into() || protocol == ICMPV6.into() {
        operands::icmp_message(words, protocol, &mut term)?;
    }
    let with = |(first, last)| term.clone().with(Field::Proto, ValueSet::range(first, last));
    Ok(protocols.into_iter().map(with).collect())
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
