//! Which headers a file can hold, and drawing one of those from inside a term.

use matchline_capture::{LinkType, decode, synthesize};
use matchline_rules::{Family, Field, Header, RuleSet, Term, ValueSet};
use rand::RngExt;

use super::error::Error;
use super::hosts::unicast;
use super::random::{self, Random, service_port, weighted};
use crate::fields::{PerField, header_from, lists_every_field};
use crate::protocol;

const TCP_ACK: u128 = 0x10;
const ICMP_ECHO_REQUEST: u128 = 8;
const ICMPV6_ECHO_REQUEST: u128 = 128;

/// Every field, in the order in which values are drawn for them. The protocol comes first, because
/// it decides which others a header has.
const DRAW_ORDER: [Field; 11] = [
    Field::Proto,
    Field::Src,
    Field::Dst,
    Field::SrcPort,
    Field::DstPort,
    Field::TcpFlags,
    Field::IcmpType,
    Field::IcmpCode,
    Field::Dscp,
    Field::Fragment,
    Field::Vlan,
];

const _: () = assert!(
    lists_every_field(&DRAW_ORDER),
    "add the new field last, and see that `Medium::holds` and `everyday_value` suit it"
);

/// What will hold the headers, which limits the rules that they can meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Medium {
    /// Any field, but ports only in a protocol that has them.
    Packets,
    /// The five-tuple alone, with ports whatever the protocol.
    Trace,
}

impl Medium {
    /// Whether the medium has a place for `field`. If not, the field reads back as absent, or as 0
    /// if every header has it.
    #[inline]
    fn holds(self, field: Field) -> bool {
        match self {
            Self::Packets => true,
            Self::Trace => matches!(
                field,
                Field::Src | Field::Dst | Field::Proto | Field::SrcPort | Field::DstPort
            ),
        }
    }

    /// Whether a header of this protocol has ports.
    fn has_ports(self, proto: u8) -> bool {
        self == Self::Trace || protocol::has_ports(proto)
    }

    /// `header` as it would be read back from this medium, if it then still meets all its rules.
    pub(super) fn carry(self, header: Header, rules: &RuleSet) -> Result<Header, Error> {
        let Some(carried) = self.read_back(&header) else { return Err(Error::Header(header)) };
        if rules.matches(&header).any(|rule| !rules[rule].condition().matches(&carried)) {
            return Err(Error::Header(header));
        }
        Ok(carried)
    }

    fn read_back(self, header: &Header) -> Option<Header> {
        match self {
            Self::Packets => {
                let mut frame = Vec::new();
                synthesize(header, 0, &mut frame);
                decode(LinkType::ETHERNET, &frame).ok()
            }
            Self::Trace => {
                let bare = Header::new(header.src(), header.dst(), header.proto())?;
                let src_port = header.src_port().unwrap_or(0);
                let dst_port = header.dst_port().unwrap_or(0);
                Some(bare.with_ports(src_port, dst_port))
            }
        }
    }

    /// Whether some header of `family` that this medium can hold meets `term`.
    pub(super) fn can_meet(self, term: &Term, family: Family) -> bool {
        if term.family().is_some_and(|own| own != family) {
            return false;
        }
        for (field, set) in term.tests() {
            if !self.holds(field) && (field.is_optional() || !set.contains(0)) {
                return false;
            }
        }
        self.protocols(term, family).next().is_some()
    }

    /// Whether a header that meets `term` can have this protocol.
    fn allows(self, term: &Term, family: Family, proto: u8) -> bool {
        if term.get(Field::Proto).is_some_and(|set| !set.contains(proto.into())) {
            return false;
        }
        if self == Self::Packets && protocol::is_extension(family, proto) {
            return false;
        }
        let tests_ports = term.get(Field::SrcPort).is_some() || term.get(Field::DstPort).is_some();
        !tests_ports || self.has_ports(proto)
    }

    /// All the protocols that it [allows](Self::allows).
    fn protocols(self, term: &Term, family: Family) -> impl Iterator<Item = u8> {
        // Most terms name one protocol, and then the other 255 need not be tried.
        let candidates = match term.get(Field::Proto).and_then(ValueSet::as_range) {
            Some((first, last)) => first as u8..=last as u8,
            None => 0..=u8::MAX,
        };
        candidates.filter(move |&proto| self.allows(term, family, proto))
    }

    /// A header that meets `term`, with everyday values in the fields that it does not test.
    ///
    /// The medium must be [able to meet](Self::can_meet) the term.
    pub(super) fn draw(self, random: &mut Random, term: &Term, family: Family) -> Header {
        let proto = self.draw_protocol(random, term, family);
        let mut values = PerField::default();
        for field in DRAW_ORDER {
            let is_port = matches!(field, Field::SrcPort | Field::DstPort);
            if !self.holds(field) || (is_port && !self.has_ports(proto)) {
                continue;
            }
            values[field] = if field == Field::Proto {
                Some(proto.into())
            } else if let Some(set) = term.get(field) {
                Some(draw_member(random, set, field.max(family)))
            } else {
                everyday_value(random, field, family, proto)
            };
        }
        let header = header_from(family, &values);
        debug_assert!(term.matches(&header), "{header} misses {term:?}");
        header
    }

    /// An everyday protocol if the term allows one, or else any that it does.
    fn draw_protocol(self, random: &mut Random, term: &Term, family: Family) -> u8 {
        let mut everyday = [(14, protocol::TCP), (5, protocol::UDP), (1, protocol::icmp(family))];
        for (weight, proto) in &mut everyday {
            if !self.allows(term, family, *proto) {
                *weight = 0;
            }
        }
        if everyday.iter().any(|&(weight, _)| weight > 0) {
            return weighted(random, &everyday);
        }
        let chosen = random::index(random, self.protocols(term, family).count());
        self.protocols(term, family).nth(chosen).expect("the index is below the count")
    }
}

/// A value for a field that no test constrains. `None` leaves it absent, or 0.
#[inline]
fn everyday_value(random: &mut Random, field: Field, family: Family, proto: u8) -> Option<u128> {
    match field {
        Field::Src | Field::Dst => Some(unicast(random, family)),
        Field::SrcPort => Some(random.random_range(1024..=u16::MAX).into()),
        Field::DstPort => Some(service_port(random, proto == protocol::TCP).into()),
        // A header leaves these out unless its protocol has them.
        Field::TcpFlags => Some(TCP_ACK),
        Field::IcmpType if proto == protocol::ICMPV6 => Some(ICMPV6_ECHO_REQUEST),
        Field::IcmpType => Some(ICMP_ECHO_REQUEST),
        Field::IcmpCode => Some(0),
        _ => None,
    }
}

/// A value from one of the set's ranges and wildcards, each of which is equally likely. `max` is
/// the field's highest value.
fn draw_member(random: &mut Random, set: &ValueSet, max: u128) -> u128 {
    let range_count = set.ranges().count();
    let chosen = random::index(random, range_count + set.wildcards().len());
    if let Some(range) = set.ranges().nth(chosen) {
        return random.random_range(range);
    }
    let wildcard = set.wildcards()[chosen - range_count];
    let free_bits = max & !wildcard.care();
    let member = wildcard.value() | (random.random::<u128>() & free_bits);
    // Two bits can spell 3, but there is no such kind of fragment.
    if member > max { wildcard.value() } else { member }
}
