//! Conditions in a few words, for people: `tcp 10.0.0.0/8 > any:22`. This is not parsed back.

use std::fmt;

use crate::condition::Condition;
use crate::field::{Family, Field};
use crate::names;
use crate::term::Term;
use crate::value_set::{ValueSet, Wildcard};

/// How many items of a list, and how many terms of a condition, are written. The rest are counted.
const ITEMS: usize = 3;
const TERMS: usize = 2;

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.terms().is_empty() {
            return f.write_str("never");
        }
        for (index, term) in self.terms().iter().take(TERMS).enumerate() {
            write!(f, "{}{term}", if index > 0 { " or " } else { "" })?;
        }
        match self.terms().len().saturating_sub(TERMS) {
            0 => Ok(()),
            more => write!(f, " or {more} more"),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let family = self.family().unwrap_or(Family::V4);
        let text = |field| self.get(field).map(|set| set_text(set, field, family));
        let any = match self.family() {
            Some(_) if self.get(Field::Src).or(self.get(Field::Dst)).is_some() => "any",
            Some(Family::V4) => "any4",
            Some(Family::V6) => "any6",
            None => "any",
        };
        f.write_str(text(Field::Proto).as_deref().unwrap_or("ip"))?;
        for (before, address, port) in
            [(" ", Field::Src, Field::SrcPort), (" > ", Field::Dst, Field::DstPort)]
        {
            match (text(address).as_deref().unwrap_or(any), text(port)) {
                (address, None) => write!(f, "{before}{address}")?,
                (address, Some(port)) if address.contains(':') && !address.ends_with('}') => {
                    write!(f, "{before}[{address}]:{port}")?;
                }
                (address, Some(port)) => write!(f, "{before}{address}:{port}")?,
            }
        }
        for (field, set) in self.tests().filter(|&(field, _)| field > Field::DstPort) {
            write!(f, " {}={}", field.name(), set_text(set, field, family))?;
        }
        Ok(())
    }
}

/// Writes a set, or `!` and the values outside it if that is simpler.
fn set_text(set: &ValueSet, field: Field, family: Family) -> String {
    let max = field.max(family);
    let first = set.ranges().next();
    let last = set.ranges().next_back();
    let holds_both_ends =
        first != last && first.is_some_and(|r| *r.start() == 0) && set.contains(max);
    if holds_both_ends && set.wildcards().is_empty() && field != Field::TcpFlags {
        return format!("!{}", list_text(&ValueSet::range(0, max).without(set), field, family));
    }
    list_text(set, field, family)
}

fn list_text(set: &ValueSet, field: Field, family: Family) -> String {
    let ranges = set.ranges().map(|range| range_text(*range.start(), *range.end(), field, family));
    let wildcards = set.wildcards().iter().map(|&wildcard| wildcard_text(wildcard, field, family));
    let items: Vec<String> = ranges.chain(wildcards).take(ITEMS).collect();
    let more = set.size() - items.len();
    let separator = if field == Field::TcpFlags { "|" } else { "," };
    match &items[..] {
        [item] => item.clone(),
        _ if more == 0 => format!("{{{}}}", items.join(separator)),
        _ => format!("{{{}{separator}+{more}}}", items.join(separator)),
    }
}

fn range_text(first: u128, last: u128, field: Field, family: Family) -> String {
    let text = |value| value_text(value, field, family);
    let free = first ^ last;
    let is_prefix = free & free.wrapping_add(1) == 0 && first & free == 0;
    match field {
        Field::TcpFlags if is_prefix && free != 0xff => flags_text(first, !free),
        _ if first == last => text(first),
        Field::Src | Field::Dst if is_prefix => {
            format!("{}/{}", text(first), field.bits(family) - free.count_ones())
        }
        Field::Proto | Field::Dscp => format!("{first}-{last}"),
        _ => format!("{}-{}", text(first), text(last)),
    }
}

fn wildcard_text(wildcard: Wildcard, field: Field, family: Family) -> String {
    let value = wildcard.value();
    let care = wildcard.care();
    match field {
        Field::TcpFlags => flags_text(value, care),
        Field::Src | Field::Dst => format!("{}/{}", family.address(value), family.address(care)),
        _ => format!("{value:#x}/{care:#x}"),
    }
}

fn flags_text(value: u128, care: u128) -> String {
    let tested = names::TCP_FLAGS.0.iter().filter(|&&(_, bit)| care & u128::from(bit) != 0);
    let signed = tested.map(|&(name, bit)| {
        format!("{}{name}", if value & u128::from(bit) == 0 { "!" } else { "" })
    });
    signed.collect::<Vec<_>>().join(",")
}

fn value_text(value: u128, field: Field, family: Family) -> String {
    match field {
        Field::Src | Field::Dst => family.address(value).to_string(),
        _ => names::of(field).name(value).map_or_else(|| value.to_string(), String::from),
    }
}
