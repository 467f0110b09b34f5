//! Addresses, ports and ICMP messages, as both entries and object groups write them.

use std::net::IpAddr;

use super::dialect::Dialect;
use super::line;
use super::names::{self, ASA_PORTS, EOS_PORTS, PORT_OPERATORS, Protocol};
use super::words::{self, Words};
use crate::fault::{Fault, Parsed, Quoted};
use crate::field::{Family, Field, ICMPV6};
use crate::names::TCP_FLAGS;
use crate::term::Term;
use crate::value_set::ValueSet;

const LAST_PORT: u128 = u16::MAX as u128;

/// The numbers of IPv6 extension headers. A packet's protocol is the one after them.
const EXTENSION_HEADERS: [u8; 8] = [0, 43, 44, 51, 60, 135, 139, 140];

/// What the mask after an address means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mask {
    /// Its ones are the bits that do not matter.
    Wildcard,
    /// Its ones are the bits that matter.
    Network,
}

/// Whether an address may stand with no mask, for a host.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lone {
    Host,
    Refused,
}

/// Reads one entry or one member.
pub(super) struct Reader<'a> {
    pub(super) words: Words<'a>,
    pub(super) dialect: Dialect,
    pub(super) family: Family,
    /// The protocol, once it is read, if there is just one.
    pub(super) protocol: Option<u8>,
    /// What was read as the device reads it, but may not be what its author meant.
    pub(super) warnings: Vec<Fault<'a>>,
    /// The words that tell this entry from another that matches the same packets.
    pub(super) details: String,
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a str, dialect: Dialect, family: Family) -> Self {
        Self {
            words: Words::new(text),
            dialect,
            family,
            protocol: None,
            warnings: Vec::new(),
            details: String::new(),
        }
    }

    pub(super) fn add_detail(&mut self, word: &str) {
        self.details.push_str(word);
        self.details.push(' ');
    }

    /// The fault of a keyword that is known but not modelled, if one is next.
    pub(super) fn not_modelled(&self) -> Option<Fault<'a>> {
        let word = self.words.peek();
        let is_known = words::expand(word, names::NOT_MODELLED.iter().copied()).is_some();
        is_known.then(|| refusal(word))
    }

    /// Takes a protocol's name or number.
    pub(super) fn protocols(&mut self) -> Parsed<'a, ValueSet> {
        let word = self.words.peek();
        let Some(mut protocol) = names::protocol(word, self.family) else {
            let fault = Fault::expected("a protocol name or a number from 0 to 255", word);
            return Err(self.not_modelled().unwrap_or(fault.suggest(names::protocols())));
        };
        self.words.take();
        if protocol == Protocol::Only(0) {
            protocol = self.protocol_zero(word);
        }
        let Protocol::Only(number) = protocol else { return Ok(ValueSet::range(0, 255)) };
        if self.family == Family::V6 && EXTENSION_HEADERS.contains(&number) {
            return Err(refusal(word));
        }
        self.protocol = Some(number);
        Ok(ValueSet::single(number.into()))
    }

    /// Cisco's YANG modules for IOS XR (`Cisco-IOS-XR-ipv4-acl-datatypes`) give `ip` the number 0.
    fn protocol_zero(&mut self, word: &'a str) -> Protocol {
        if self.dialect == Dialect::IosXr {
            return Protocol::Any;
        }
        let (protocol, reading) = match self.family {
            Family::V6 => return Protocol::Only(0),
            Family::V4 if self.dialect.is_read_as_ios() => (Protocol::Any, "any protocol"),
            Family::V4 => (Protocol::Only(0), "that protocol alone"),
        };
        let message = format!("systems differ on protocol 0, which is read as {reading}");
        self.warnings.push(Fault::new(word, message).help("for any protocol, write `ip`"));
        protocol
    }

    /// Takes `any`, `host A`, `A/length`, or an address and its mask.
    pub(super) fn addresses(&mut self, mask: Mask, lone: Lone) -> Parsed<'a, ValueSet> {
        let bits = Field::Src.bits(self.family);
        let all = Field::Src.max(self.family);
        if self.words.eat_short("any", 1) {
            return Ok(ValueSet::range(0, all));
        }
        if self.words.eat_short("host-info", 1) {
            return self.host().map(ValueSet::single);
        }
        let word = self.words.peek();
        let literal = word.trim_end_matches(',');
        let (address, length) = literal.split_once('/').unzip();
        let Some(value) = self.address(address.unwrap_or(literal)) else {
            let what = match self.family {
                Family::V4 => "`any`, `host`, or an IPv4 address and its mask",
                Family::V6 => "`any`, `host` or an IPv6 prefix",
            };
            return Err(self.not_modelled().unwrap_or(Fault::expected(what, word)));
        };
        self.words.take();
        if let Some(length) = length.or_else(|| self.words.take_if(|it| it.strip_prefix('/'))) {
            let free = length.parse().ok().and_then(|length| bits.checked_sub(length));
            let bad = || Fault::expected(format_args!("a prefix length from 0 to {bits}"), length);
            let care = all.checked_shl(free.ok_or_else(bad)?).unwrap_or(0);
            return Ok(ValueSet::masked(value, care, bits));
        }
        // `show access-lists` writes `10.0.0.0, wildcard bits 0.255.255.255`.
        let is_spelled_out = self.words.eat("wildcard") && self.words.eat("bits");
        let next = self.words.peek();
        if let Some(written) = self.address(next) {
            self.words.take();
            let care = if mask == Mask::Network { written } else { all & !written };
            self.check_mask(value, care, mask, next)?;
            return Ok(ValueSet::masked(value, care, bits));
        }
        let needs_mask =
            is_spelled_out || word.ends_with(',') || line::is_like_literal_address(next);
        if lone == Lone::Host && (!needs_mask || next.contains('/')) {
            return Ok(ValueSet::single(value));
        }
        Err(match (self.family, mask) {
            (Family::V6, _) => {
                Fault::expected("a prefix with its length, or `host` before it", word)
            }
            (_, Mask::Network) => Fault::expected("a network mask", next),
            (_, Mask::Wildcard) => Fault::expected("a wildcard mask such as `0.0.0.255`", next)
                .help("for one address, write `host` before it"),
        })
    }

    /// Looks out for a mask of the other kind, as in `10.1.0.0 255.255.0.0` where a wildcard goes.
    ///
    /// Such a mask keeps only the end of the address, and drops bits that are set. No device prints
    /// an address so, since it clears the bits that do not matter.
    fn check_mask(&mut self, value: u128, care: u128, mask: Mask, at: &'a str) -> Parsed<'a, ()> {
        let keeps_only_the_end = care & care.wrapping_add(1) == 0;
        let is_all_ones = value == Field::Src.max(self.family);
        if !keeps_only_the_end || value & !care == 0 || value & care != 0 || is_all_ones {
            return Ok(());
        }
        let (message, help) = match mask {
            Mask::Wildcard if self.dialect == Dialect::Unknown => {
                let message =
                    "this looks like a netmask, as on a PIX or an ASA, which is not supported";
                let help = "IOS takes a wildcard mask here, such as `0.0.0.255`; if this is \
                            meant as one, add the router's `version` line to the file";
                return Err(Fault::new(at, message).help(help));
            }
            Mask::Wildcard => (
                "this looks like a netmask, but is read as a wildcard mask, as the device reads it",
                "for a network, write a mask such as `0.0.0.255`",
            ),
            Mask::Network => (
                "this looks like a wildcard mask, but is read as a netmask, as the device reads it",
                "for a network, write a mask such as `255.255.255.0`",
            ),
        };
        self.warnings.push(Fault::new(at, message).help(help));
        Ok(())
    }

    /// Takes one address.
    pub(super) fn host(&mut self) -> Parsed<'a, u128> {
        let what = if self.family == Family::V4 { "an IPv4 address" } else { "an IPv6 address" };
        let word = self.words.take();
        self.address(word).ok_or_else(|| Fault::expected(what, word))
    }

    /// The bits of `word`, if it is an address of the list's family.
    pub(super) fn address(&self, word: &str) -> Option<u128> {
        let (family, bits) = Family::split(word.parse::<IpAddr>().ok()?);
        (family == self.family).then_some(bits)
    }

    /// Takes an operator and its ports, if one is next.
    pub(super) fn ports(&mut self) -> Parsed<'a, Option<ValueSet>> {
        let mut after = self.words;
        let Some(operator) = after.one_of_short(PORT_OPERATORS) else { return Ok(None) };
        // With no port after it, `e` or `l` is short for something else.
        if operator.len() != self.words.peek().len() && !self.is_like_port(after.peek()) {
            return Ok(None);
        }
        self.words = after;
        self.add_detail(operator);
        let first = self.port()?;
        let all = ValueSet::range(0, LAST_PORT);
        Ok(Some(match operator {
            "lt" => all.without(&ValueSet::range(first, LAST_PORT)),
            "gt" => ValueSet::range(first + 1, LAST_PORT),
            "range" => self.range_from(first)?,
            "eq" => self.listed_from(first)?,
            _ => all.without(&self.listed_from(first)?),
        }))
    }

    fn range_from(&mut self, first: u128) -> Parsed<'a, ValueSet> {
        let at = self.words.peek();
        let last = self.port()?;
        // NX-OS swaps the two, says Batfish's `CiscoNxos_ip_access_list.g4`.
        if last < first && self.dialect != Dialect::NxOs {
            return Err(Fault::new(at, "this range runs backwards"));
        }
        Ok(ValueSet::range(first.min(last), first.max(last)))
    }

    fn listed_from(&mut self, first: u128) -> Parsed<'a, ValueSet> {
        let mut listed = vec![first..=first];
        while self.is_like_port(self.words.peek()) && !self.is_keyword_next()? {
            let port = self.port()?;
            listed.push(port..=port);
        }
        Ok(listed.into_iter().collect())
    }

    /// Whether the next word, which could be one more port, is rather what follows the ports.
    fn is_keyword_next(&self) -> Parsed<'a, bool> {
        let word = self.words.peek();
        if names::port(word).is_some() {
            return Ok(false);
        }
        if words::is_short_for(word, "host") {
            return Ok(line::is_like_literal_address(self.words.after_word().peek()));
        }
        let options = names::TESTS.iter().chain(&["log", "time-range", "object-group"]).copied();
        let mut keywords = options.chain(TCP_FLAGS.all());
        match keywords.find(|keyword| words::is_short_for(word, keyword)) {
            Some(keyword) if keyword.len() > word.len() => {
                let message =
                    format!("{} may be short for a port or for `{keyword}`", Quoted(word));
                Err(Fault::new(word, message).help("write it in full"))
            }
            found => Ok(found.is_some()),
        }
    }

    fn is_like_port(&self, word: &str) -> bool {
        words::is_number(word)
            || names::port(word).is_some()
            || EOS_PORTS.number(word).is_some()
            || names::shortened_port(word, self.protocol).is_some()
    }

    pub(super) fn port(&mut self) -> Parsed<'a, u128> {
        let word = self.words.take();
        if let Some(port) = names::port(word) {
            return Ok(port);
        }
        if let (Some(on_eos), Some(on_asa)) = (EOS_PORTS.number(word), ASA_PORTS.number(word)) {
            if self.dialect == Dialect::Eos {
                return Ok(on_eos.into());
            }
            let message = format!(
                "{} is port {on_eos} on EOS and {on_asa} on an ASA, and the file shows neither",
                Quoted(word)
            );
            return Err(Fault::new(word, message).help("write the port's number"));
        }
        names::shortened_port(word, self.protocol).ok_or_else(|| {
            Fault::expected("a port name or a number from 0 to 65535", word).suggest(names::ports())
        })
    }

    /// Takes an ICMP type and perhaps a code into `term`, if they are next, and tells if they were.
    pub(super) fn icmp_numbers(&mut self, term: &mut Term) -> Parsed<'a, bool> {
        let Some(kind) = self.byte()? else { return Ok(false) };
        let code = self.byte()?;
        set_message(term, kind, code);
        Ok(true)
    }

    fn byte(&mut self) -> Parsed<'a, Option<u8>> {
        let word = self.words.peek();
        let too_high = |_| Fault::expected("an ICMP type or code from 0 to 255", word);
        self.words.number().map(|number| u8::try_from(number).map_err(too_high)).transpose()
    }

    /// Puts the ICMP message `name` into `term`, and tells if the protocol has such a message.
    pub(super) fn icmp_message(&mut self, name: &str, at: &'a str, term: &mut Term) -> bool {
        let messages = names::messages(self.protocol);
        let Some(&(_, kind, mut code)) = messages.iter().find(|message| message.0 == name) else {
            return false;
        };
        let is_on_xr = self.dialect == Dialect::IosXr && self.protocol == Some(ICMPV6);
        if is_on_xr && name == "destination-unreachable" {
            code = None;
            let message = "this is read as all of type 1, though on IOS it is only code 3";
            let help = "write `unreachable` or `address-unreachable`";
            self.warnings.push(Fault::new(at, message).help(help));
        }
        set_message(term, kind, code);
        true
    }
}

fn set_message(term: &mut Term, kind: u8, code: Option<u8>) {
    term.set(Field::IcmpType, ValueSet::single(kind.into()));
    if let Some(code) = code {
        term.set(Field::IcmpCode, ValueSet::single(code.into()));
    }
}

/// The fault of a word that is valid, but tests what is not modelled.
pub(super) fn refusal(word: &str) -> Fault<'_> {
    Fault::new(word, format!("{} narrows the match in a way that is not modelled", Quoted(word)))
        .help("remove it, or go on without this rule with `--skip-bad-rules`")
}
