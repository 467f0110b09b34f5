//! One member of an object group.

use super::dialect::Dialect;
use super::names;
use super::operands::{Lone, Mask, Reader};
use super::script::GroupKind;
use super::words;
use crate::fault::{Fault, Parsed};
use crate::field::{Field, TCP, UDP};
use crate::term::Term;
use crate::value_set::ValueSet;

/// What a member stands for, however it is spelt.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Member<'a> {
    /// Addresses or ports.
    Values(ValueSet),
    /// A term, with no addresses, for each protocol.
    Services(Vec<Term>),
    /// Another group, by name.
    Group(&'a str),
}

/// Reads all that follows a member's sequence number, if it has one.
pub(super) fn read<'a>(
    reader: &mut Reader<'a>,
    kind: GroupKind,
    is_numbered: bool,
) -> Parsed<'a, Member<'a>> {
    // Both `gr` and `gre` are short for `group-object`, but only if a name follows.
    let has_more = !reader.words.after_word().is_empty();
    let is_group = has_more
        && (reader.words.eat_short("group-object", 2) || reader.words.eat_short("object-group", 2));
    let member = match kind {
        _ if is_group => Member::Group(reader.words.take()),
        GroupKind::Addresses => Member::Values(addresses(reader, is_numbered)?),
        GroupKind::Ports => {
            let first = reader.words.peek();
            // With no operator, any stray word might be short for some port's name.
            if !has_more && names::port(first).is_none() {
                return Err(Fault::expected("a port, or an operator such as `eq`", first));
            }
            Member::Values(ports(reader)?)
        }
        GroupKind::Services => Member::Services(services(reader)?),
    };
    if !reader.words.is_empty() && !reader.words.rest().starts_with('!') {
        return Err(Fault::expected("the end of the line", reader.words.peek()));
    }
    Ok(member)
}

fn addresses<'a>(reader: &mut Reader<'a>, is_numbered: bool) -> Parsed<'a, ValueSet> {
    if !reader.words.eat_short("range", 1) {
        // Only NX-OS numbers its members, and only it gives them wildcard masks. A Catalyst has
        // the same `object-group ip address`, with netmasks.
        let is_nx_os = is_numbered || reader.dialect == Dialect::NxOs;
        let mask = if is_nx_os { Mask::Wildcard } else { Mask::Network };
        return reader.addresses(mask, Lone::Host);
    }
    let first = reader.host()?;
    let at = reader.words.peek();
    let last = reader.host()?;
    if last < first {
        return Err(Fault::new(at, "this range runs backwards"));
    }
    Ok(ValueSet::range(first, last))
}

/// Takes ports, for which a service needs no `eq`.
fn ports<'a>(reader: &mut Reader<'a>) -> Parsed<'a, ValueSet> {
    match reader.ports()? {
        Some(ports) => Ok(ports),
        None => reader.port().map(ValueSet::single),
    }
}

/// Takes `tcp source gt 1023 eq 80`, `icmp echo`, `gre` or the like.
fn services<'a>(reader: &mut Reader<'a>) -> Parsed<'a, Vec<Term>> {
    let is_both = reader.words.eat_short("tcp-udp", 4);
    let protocols = if is_both {
        vec![ValueSet::single(TCP.into()), ValueSet::single(UDP.into())]
    } else {
        vec![reader.protocols()?]
    };
    let mut term = Term::new(None);
    let messages = names::messages(reader.protocol);
    if is_both || matches!(reader.protocol, Some(TCP | UDP)) {
        if reader.words.eat_short("source", 2) {
            term.set(Field::SrcPort, ports(reader)?);
        }
        if !reader.words.is_empty() && !reader.words.rest().starts_with('!') {
            term.set(Field::DstPort, ports(reader)?);
        }
    } else if !messages.is_empty() && !reader.icmp_numbers(&mut term)? {
        let word = reader.words.peek();
        if let Some(name) = words::expand(word, messages.iter().map(|message| message.0)) {
            reader.words.take();
            reader.icmp_message(name, word, &mut term);
        }
    }
    Ok(protocols.into_iter().map(|protocol| term.clone().with(Field::Proto, protocol)).collect())
}
