//! Addresses, ports and ICMP messages, as both entries and object groups write them.

use std::net::IpAddr;

use super::names;
use super::words::Words;
use crate::fault::{Fault, Parsed};
use crate::header::ICMPV6;
use crate::{Family, Field, Term, ValueSet};

/// What the dotted mask after an IPv4 address means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mask {
    /// Its ones are the bits that do not matter.
    Wildcard,
    /// The same, but an address without one is a host.
    OptionalWildcard,
    /// Its ones are the bits that matter.
    Network,
}

pub(super) const PORT_OPERATORS: &[&str] = &["eq", "neq", "lt", "gt", "range"];

pub(super) fn is_like_address(word: &str) -> bool {
    Words::new(word).starts_with(&["any", "host"])
        || word.starts_with(|c: char| c.is_ascii_hexdigit() || c == ':')
            && word.contains(['.', ':'])
}

/// Takes `any`, `host A`, `A/length`, or an address and its mask.
pub(super) fn addresses<'a>(
    words: &mut Words<'a>,
    family: Family,
    mask: Mask,
) -> Parsed<'a, ValueSet> {
    let (bits, all) = (Field::Src.bits(family), Field::Src.max(family));
    if words.eat("any") {
        return Ok(ValueSet::range(0, all));
    }
    if words.one_of(&["host", "host-info"]).is_some() {
        return host(words, family).map(ValueSet::single);
    }
    let word = words.take();
    let (text, length) = word.trim_end_matches(',').split_once('/').unzip();
    let value = address(text.unwrap_or(word.trim_end_matches(',')), family).ok_or_else(|| {
        let what = match family {
            Family::V4 => "`any`, `host`, or an IPv4 address and its mask",
            Family::V6 => "`any`, `host` or an IPv6 prefix",
        };
        Fault::expected(what, word)
    })?;
    let care = if let Some(length) = length.or_else(|| words.take_if(|next| next.strip_prefix('/')))
    {
        let free = length.parse().ok().and_then(|length| bits.checked_sub(length));
        let bad = || Fault::expected(format_args!("a prefix length from 0 to {bits}"), length);
        all.checked_shl(free.ok_or_else(bad)?).unwrap_or(0)
    } else {
        // `show access-lists` writes `10.0.0.0, wildcard bits 0.255.255.255`.
        let is_spelled_out = words.eat("wildcard") && words.eat("bits");
        match (words.take_if(|next| address(next, family)), mask) {
            (Some(mask), Mask::Network) => mask,
            (Some(wildcard), _) => !wildcard,
            (None, Mask::OptionalWildcard) if !is_spelled_out && !is_like_address(words.peek()) => {
                all
            }
            (None, Mask::Network) => return Err(Fault::expected("a network mask", words.peek())),
            (None, _) if family == Family::V6 => {
                return Err(Fault::expected("a prefix with its length, or `host` before it", word));
            }
            (None, _) => {
                let fault = Fault::expected("a wildcard mask such as `0.0.0.255`", words.peek());
                return Err(fault.help("for one address, write `host` before it"));
            }
        }
    };
    Ok(ValueSet::masked(value, care, bits))
}

/// Takes one address.
pub(super) fn host<'a>(words: &mut Words<'a>, family: Family) -> Parsed<'a, u128> {
    let what = if family == Family::V4 { "an IPv4 address" } else { "an IPv6 address" };
    let word = words.take();
    address(word, family).ok_or_else(|| Fault::expected(what, word))
}

fn address(word: &str, family: Family) -> Option<u128> {
    let (own, bits) = Family::split(word.parse::<IpAddr>().ok()?);
    (own == family).then_some(bits)
}

/// Takes an operator and its ports, if one is next.
pub(super) fn ports<'a>(words: &mut Words<'a>) -> Parsed<'a, Option<ValueSet>> {
    const LAST: u128 = u16::MAX as u128;
    let Some(operator) = words.one_of(PORT_OPERATORS) else { return Ok(None) };
    let first = port(words)?;
    let all = ValueSet::range(0, LAST);
    Ok(Some(match operator {
        "lt" => all.without(&ValueSet::range(first, LAST)),
        "gt" => ValueSet::range(first + 1, LAST),
        "range" => {
            let at = words.peek();
            let last = port(words)?;
            if last < first {
                return Err(Fault::new(at, "this range runs backwards"));
            }
            ValueSet::range(first, last)
        }
        _ => {
            let mut listed = vec![first..=first];
            while is_like_port(words.peek()) {
                listed.push(port(words).map(|port| port..=port)?);
            }
            let listed: ValueSet = listed.into_iter().collect();
            if operator == "eq" { listed } else { all.without(&listed) }
        }
    }))
}

pub(super) fn is_like_port(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
        || names::PORTS.number(word).is_some()
}

pub(super) fn port<'a>(words: &mut Words<'a>) -> Parsed<'a, u128> {
    let word = words.take();
    names::PORTS.value(word, u16::MAX.into()).ok_or_else(|| {
        Fault::expected("a port name or a number from 0 to 65535", word).suggest(names::PORTS.all())
    })
}

pub(super) fn icmp_messages(protocol: u128) -> names::Messages {
    if protocol == ICMPV6.into() { names::ICMP6 } else { names::ICMP }
}

/// Takes a message's name, or a type and perhaps a code, into `term`. Tells if there was one.
pub(super) fn icmp_message<'a>(
    words: &mut Words<'a>,
    protocol: u128,
    term: &mut Term,
) -> Parsed<'a, bool> {
    let byte = |words: &mut Words<'a>| {
        let word = words.peek();
        let too_high = |_| Fault::expected("an ICMP type or code from 0 to 255", word);
        words.number().map(|number| u8::try_from(number).map_err(too_high)).transpose()
    };
    let named =
        |word| icmp_messages(protocol).iter().find(|(name, ..)| name.eq_ignore_ascii_case(word));
    let (kind, code) = match words.take_if(named) {
        Some(&(_, kind, code)) => (kind, code),
        None => match byte(words)? {
            Some(kind) => (kind, byte(words)?),
            None => return Ok(false),
        },
    };
    term.set(Field::IcmpType, ValueSet::single(kind.into()));
    if let Some(code) = code {
        term.set(Field::IcmpCode, ValueSet::single(code.into()));
    }
    Ok(true)
}
