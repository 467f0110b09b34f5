//! One `permit` or `deny` line.

use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use super::groups::{self, GroupKind, Groups};
use super::line::Syntax;
use super::names;
use super::operands::{self, Mask};
use super::order::Entry;
use super::words::Words;
use crate::fault::{Fault, Parsed, Quoted};
use crate::header::{ICMP, ICMPV6, TCP, UDP};
use crate::names::{DSCP, TCP_FLAGS};
use crate::{Condition, Family, Field, Fragment, Rule, Term, ValueSet};

const SCTP: u8 = 132;
const IGMP: u8 = 2;
const AH: u8 = 51;

const RST: u8 = 0x04;
const ACK: u8 = 0x10;

const ADDRESS_GROUPS: &[&str] = &["object-group", "addrgroup", "net-group"];
const PORT_GROUPS: &[&str] = &["portgroup", "port-group"];

/// The keywords that may follow the destination, beside the names of flags and ICMP messages.
#[rustfmt::skip]
const OPTIONS: &[&str] = &[
    "log", "log-input", "established", "match-any", "match-all", "dscp", "precedence", "fragments",
    "reflect",
];

/// Keywords that make a match depend on what a header does not hold.
#[rustfmt::skip]
const NOT_MODELLED: &[&str] = &[
    "time-range", "tos", "ttl", "option", "packet-length", "flow-label", "routing", "routing-type",
    "mobility", "mobility-type", "dest-option", "dest-option-type", "auth", "hbh", "hop-limit",
    "undetermined-transport", "evaluate", "dynamic", "vlan", "cos", "tracked", "udf", "http-method",
    "tcp-option-length", "security-group", "fqdn-group", "nexthop", "nexthop1",
];

pub(super) fn rule<'a>(entry: &Entry<'a>, groups: &mut Groups<'_, 'a>) -> Parsed<'a, Rule> {
    static ACTIONS: LazyLock<[Arc<str>; 2]> = LazyLock::new(|| ["deny".into(), "permit".into()]);
    if entry.syntax == Syntax::Asa {
        let fault = Fault::new(entry.text, "this is a list of an ASA, which is not supported");
        return Err(fault.help("its masks, objects and `any` differ from those of IOS").shared());
    }
    if let Some(line) = entry.clashes_with {
        let message = format!("line {line} has the same sequence number");
        return Err(Fault::new(entry.text, message).help("IOS would refuse this entry"));
    }
    let mut words = Words::new(entry.text);
    let Some(action) = words.one_of(&["permit", "deny"]) else {
        let fault = Fault::expected("`permit`, `deny` or `remark`", words.peek());
        return Err(not_modelled(words).unwrap_or(fault));
    };
    let permits = action == "permit";
    let family = entry.syntax.family();
    let mut parser =
        Parser { words, groups, family, protocol: None, term: Term::new(Some(family)) };
    let services = parser.operands(entry.syntax)?;
    parser.options()?;

    let mut terms = Vec::new();
    match services {
        None => terms.push(parser.term),
        Some(services) => {
            parser.groups.budget.spend(2 * groups::TERM * services.len(), entry.text)?;
            let with = |term: Term, (field, set): (Field, &ValueSet)| term.with(field, set.clone());
            terms.extend(
                services.iter().map(|service| service.tests().fold(parser.term.clone(), with)),
            );
        }
    }
    let fragments: Vec<Term> =
        terms.iter().filter(|_| permits).filter_map(later_fragments).collect();
    let rule = Rule::new(Condition::any_of(terms.into_iter().chain(fragments)));
    Ok(rule.with_name(name(entry.text)).with_action(ACTIONS[usize::from(permits)].clone()))
}

/// What else a `permit` matches if it tests transport fields: later fragments, which lack them.
fn later_fragments(term: &Term) -> Option<Term> {
    let is_every_port = |set: &ValueSet| set.as_range() == Some((0, u16::MAX.into()));
    term.tests().find(|(field, set)| field.is_transport() && !is_every_port(set))?;
    let network = term.tests().filter(|(field, _)| !field.is_transport());
    let term =
        network.fold(Term::new(term.family()), |term, (field, set)| term.with(field, set.clone()));
    Some(term.with(Field::Fragment, ValueSet::single(Fragment::Later as u128)))
}

/// The entry with single spaces, and in lower case but for the names of groups.
fn name(text: &str) -> String {
    let (mut name, mut is_group) = (String::with_capacity(text.len()), false);
    for word in text.split_ascii_whitespace() {
        let start = name.len();
        name.extend([if start > 0 { " " } else { "" }, word]);
        if !is_group {
            name[start..].make_ascii_lowercase();
        }
        is_group = !is_group && name.ends_with("group");
    }
    name
}

fn not_modelled(mut words: Words<'_>) -> Option<Fault<'_>> {
    let word = words.peek();
    words.one_of(NOT_MODELLED).or_else(|| words.one_of(&["fragments"]))?;
    Some(refusal(word))
}

fn refusal(word: &str) -> Fault<'_> {
    Fault::new(word, format!("{} narrows the match in a way that is not modelled", Quoted(word)))
        .help("remove it, or go on without this rule with `--skip-bad-rules`")
}

struct Parser<'p, 'g, 'a> {
    words: Words<'a>,
    groups: &'p mut Groups<'g, 'a>,
    family: Family,
    /// The protocol, if the entry is for just one.
    protocol: Option<u8>,
    term: Term,
}

impl<'a> Parser<'_, '_, 'a> {
    /// Reads from the protocol to the destination's ports, and returns any group of services.
    fn operands(&mut self, syntax: Syntax) -> Parsed<'a, Option<Rc<[Term]>>> {
        let has_protocol = !operands::is_like_address(self.words.peek());
        if syntax == Syntax::Standard || syntax == Syntax::Either && !has_protocol {
            let src = operands::addresses(&mut self.words, self.family, Mask::OptionalWildcard)?;
            self.term.set(Field::Src, src);
            return Ok(None);
        }
        let mut services = None;
        if self.words.eat("object-group") {
            services = Some(self.groups.services(self.words.take(), self.family)?);
        } else if has_protocol || syntax != Syntax::V6 {
            self.protocol()?;
        }
        self.end(Field::Src, Field::SrcPort)?;
        self.end(Field::Dst, Field::DstPort)?;
        Ok(services)
    }

    fn protocol(&mut self) -> Parsed<'a, ()> {
        let word = self.words.peek();
        let Some((first, last)) = names::protocol(word, self.family) else {
            let fault = Fault::expected("a protocol name or a number from 0 to 255", word);
            return Err(not_modelled(self.words).unwrap_or(fault.suggest(names::protocols())));
        };
        self.words.take();
        self.protocol = (first == last).then_some(first as u8);
        // In IPv6 it is an extension header, and the protocol is the one after those.
        if self.family == Family::V6 && self.protocol == Some(AH) {
            return Err(refusal(word));
        }
        self.term.set(Field::Proto, ValueSet::range(first, last));
        Ok(())
    }

    /// Reads the addresses and the ports of the source or the destination.
    fn end(&mut self, address: Field, port: Field) -> Parsed<'a, ()> {
        let addresses = if self.words.one_of(ADDRESS_GROUPS).is_some() {
            self.groups.values(self.words.take(), GroupKind::Addresses, self.family)?
        } else {
            let before = self.words;
            operands::addresses(&mut self.words, self.family, Mask::Wildcard)
                .map_err(|fault| not_modelled(before).unwrap_or(fault))?
        };
        self.term.set(address, addresses);

        let operator = self.words.peek();
        let ports = match self.words.one_of(PORT_GROUPS) {
            Some(_) => {
                Some(self.groups.values(self.words.take(), GroupKind::Ports, self.family)?)
            }
            None => operands::ports(&mut self.words)?,
        };
        match ports {
            Some(_) if !matches!(self.protocol, Some(TCP | UDP | SCTP)) => {
                return Err(Fault::new(
                    operator,
                    "only `tcp`, `udp` and `sctp` entries have ports",
                ));
            }
            Some(ports) => self.term.set(port, ports),
            None => {}
        }
        Ok(())
    }

    fn options(&mut self) -> Parsed<'a, ()> {
        // Flags named one after another are alternatives.
        let mut flags: Option<Vec<(u8, u8)>> = None;
        let mut fragments = None;
        while !self.words.is_empty() {
            let word = self.words.peek();
            match self.words.one_of(OPTIONS) {
                Some("established") => {
                    flags.get_or_insert_default().extend([(ACK, ACK), (RST, RST)])
                }
                Some(mode @ ("match-any" | "match-all")) => {
                    flags.get_or_insert_default().extend(self.signed_flags(mode)?)
                }
                Some(kind @ ("dscp" | "precedence")) => self.class(kind, word)?,
                Some("fragments") => fragments = Some(word),
                // It opens a hole in another list, and does not narrow this one.
                Some("reflect") => {
                    self.words.take();
                    if self.words.eat("timeout") {
                        self.words.number();
                    }
                }
                Some(_log) => self.log_tag(),
                None => match self.words.take_if(|word| TCP_FLAGS.number(word)) {
                    Some(bit) => flags.get_or_insert_default().push((bit as u8, bit as u8)),
                    None => self.message()?,
                },
            }
            if flags.is_some() && self.protocol != Some(TCP) {
                return Err(Fault::new(word, format!("{} needs the protocol `tcp`", Quoted(word))));
            }
        }
        if let Some(flags) = flags {
            self.term.set(Field::TcpFlags, ValueSet::of_flags(flags));
        }
        if let Some(word) = fragments {
            if self.term.tests().any(|(field, _)| field.is_transport()) {
                return Err(Fault::new(word, "later fragments have no ports, flags or ICMP type"));
            }
            self.term.set(Field::Fragment, ValueSet::single(Fragment::Later as u128));
        }
        Ok(())
    }

    /// Reads the `+syn -ack` after `match-any` or `match-all`, as alternative values and masks.
    fn signed_flags(&mut self, mode: &str) -> Parsed<'a, Vec<(u8, u8)>> {
        let signed = |word: &str| {
            let bit = TCP_FLAGS.number(word.strip_prefix(['+', '-'])?)? as u8;
            Some((if word.starts_with('+') { bit } else { 0 }, bit))
        };
        let tests: Vec<_> = std::iter::from_fn(|| self.words.take_if(signed)).collect();
        if tests.is_empty() {
            return Err(Fault::expected("a flag with a sign, such as `+syn`", self.words.peek()));
        }
        if mode == "match-any" {
            return Ok(tests);
        }
        let (value, care) =
            tests.iter().fold((0, 0), |(value, care), test| (value | test.0, care | test.1));
        let is_possible = tests.iter().all(|&(own, bit)| value & bit == own);
        Ok(Vec::from_iter(is_possible.then_some((value, care))))
    }

    /// Reads the value of `dscp`, or of `precedence`, which is its top three bits.
    fn class(&mut self, kind: &str, at: &'a str) -> Parsed<'a, ()> {
        if self.term.get(Field::Dscp).is_some() {
            return Err(Fault::new(at, "an entry has one `dscp` or `precedence` at most"));
        }
        let (names, shift) = if kind == "dscp" { (&DSCP, 0) } else { (&names::PRECEDENCES, 3) };
        let (word, max) = (self.words.take(), 63 >> shift);
        let value = names.value(word, max).ok_or_else(|| {
            Fault::expected(format_args!("a name or a number from 0 to {max}"), word)
                .suggest(names.all())
        })?;
        self.term.set(Field::Dscp, ValueSet::masked(value << shift, max << shift, 6));
        Ok(())
    }

    /// Passes over the one word of the user's that may end a line after `log`.
    fn log_tag(&mut self) {
        let mut after = self.words;
        let tag = after.take();
        let is_keyword = self
            .keywords()
            .chain(NOT_MODELLED.iter().copied())
            .any(|known| known.eq_ignore_ascii_case(tag));
        if after.is_empty() && !is_keyword {
            self.words = after;
        }
    }

    /// Reads an ICMP message, which is all that a word can still be.
    fn message(&mut self) -> Parsed<'a, ()> {
        let word = self.words.peek();
        if let Some(protocol @ (ICMP | ICMPV6)) = self.protocol
            && self.term.get(Field::IcmpType).is_none()
            && operands::icmp_message(&mut self.words, protocol.into(), &mut self.term)?
        {
            return Ok(());
        }
        if self.protocol == Some(IGMP) {
            return Err(refusal(word));
        }
        Err(not_modelled(self.words).unwrap_or_else(|| {
            let ports = names::PORTS.all().filter(|_| self.term.get(Field::DstPort).is_some());
            let fault = Fault::expected("a keyword such as `log`, or the end of the line", word);
            fault.suggest(self.keywords().chain(ports))
        }))
    }

    fn keywords(&self) -> impl Iterator<Item = &'static str> + use<> {
        let messages = match self.protocol {
            Some(protocol @ (ICMP | ICMPV6)) => operands::icmp_messages(protocol.into()),
            _ => &[],
        };
        OPTIONS
            .iter()
            .copied()
            .chain(TCP_FLAGS.all())
            .chain(messages.iter().map(|message| message.0))
    }
}
