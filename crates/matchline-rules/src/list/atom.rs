//! One item of a list: a value, a prefix, a range or `any`.

use std::net::IpAddr;

use ipnet::IpNet;

use super::values::Values;
use crate::fault::{Fault, Parsed, Quoted};
use crate::field::{Family, Field};
use crate::names;
use crate::value_set::ValueSet;

/// What an item of `field` must be, for an error to say.
pub(super) fn description(field: Field) -> &'static str {
    match field {
        Field::Src | Field::Dst => "an address, a prefix or a range of addresses",
        Field::Proto => "a protocol name or a number from 0 to 255",
        Field::SrcPort | Field::DstPort => "a port from 0 to 65535 or a range of ports",
        Field::TcpFlags | Field::IcmpType | Field::IcmpCode => "a number from 0 to 255",
        Field::Dscp => "a DSCP name or a number from 0 to 63",
        Field::Vlan => "a VLAN from 0 to 4095",
        Field::Fragment => "`none`, `first` or `later`",
    }
}

pub(super) fn parse(field: Field, text: &str) -> Parsed<'_, Values> {
    let is = |word: &str| text.eq_ignore_ascii_case(word);
    if is("any") || field == Field::Proto && is("ip") {
        return Ok(Values::everything(field));
    }
    let range = match field {
        Field::Src | Field::Dst => addresses(text),
        _ => numbers(field, text).map(|(first, last)| (Family::V4, first, last)),
    };
    match range {
        Some((family, first, last)) if first <= last => {
            Ok(Values::of(family, ValueSet::range(first, last)))
        }
        Some(_) => Err(Fault::new(text, format!("the range {} runs backwards", Quoted(text)))),
        None => Err(Fault::expected(description(field), text).suggest(names::of(field).all())),
    }
}

fn addresses(text: &str) -> Option<(Family, u128, u128)> {
    let (first, last) = if let Some((address, length)) = text.split_once('/') {
        let address: IpAddr = address.parse().ok()?;
        let prefix = match length.parse::<IpAddr>() {
            Ok(mask) if mask.is_ipv4() == address.is_ipv4() => IpNet::with_netmask(address, mask),
            _ => IpNet::new(address, names::number(length)?.try_into().ok()?),
        };
        prefix.ok().map(|prefix| (prefix.network(), prefix.broadcast()))?
    } else if let Some((first, last)) = text.split_once('-') {
        (first.trim().parse().ok()?, last.trim().parse().ok()?)
    } else {
        text.parse().ok().map(|address| (address, address))?
    };
    let ((family, first), (other, last)) = (Family::split(first), Family::split(last));
    (family == other).then_some((family, first, last))
}

fn numbers(field: Field, text: &str) -> Option<(u128, u128)> {
    let max = field.max(Family::V4);
    let value = |word: &str| names::of(field).value(word.trim(), max);
    if let Some(value) = value(text) {
        return Some((value, value));
    }
    if let Some((first, last)) = text.split_once('-') {
        return Some((value(first)?, value(last)?));
    }
    // Snort's form, in which one end may be left open.
    let (first, last) = text.split_once(':').filter(|_| text != ":")?;
    let end = |word: &str, open| if word.is_empty() { Some(open) } else { value(word) };
    Some((end(first, 0)?, end(last, max)?))
}
