//! Draws a header from inside a rule.

use std::net::{Ipv4Addr, Ipv6Addr};

use matchline_capture::{LinkType, decode, synthesize};
use matchline_rules::{Family, Field, Fragment, Header, RuleSet, Term, ValueSet};
use rand::RngExt;

use super::addresses::unicast;
use super::random::{self, Random, service_port, weighted};
use super::{Error, proto};

const ACK: u8 = 0x10;

/// What will hold the headers, which limits the rules that they can meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Medium {
    /// Any field, but ports only in a protocol that has them.
    Packets,
    /// The five-tuple alone, with ports whatever the protocol.
    Trace,
}

/// The terms of a rule set that a medium can meet.
#[derive(Clone, Debug)]
pub(super) struct Targets<'a> {
    medium: Medium,
    terms: Vec<(&'a Term, Family)>,
    /// Where each reachable rule's terms start, and then their end.
    bounds: Vec<usize>,
    /// How many of the terms are for each family.
    families: [(u32, Family); 2],
}

impl<'a> Targets<'a> {
    pub(super) fn new(rules: &'a RuleSet, medium: Medium) -> Self {
        let (mut terms, mut bounds) = (Vec::new(), vec![0]);
        let mut families = Family::ALL.map(|family| (0u32, family));
        for (_, rule) in rules.iter() {
            for term in rule.condition().terms() {
                for (count, family) in &mut families {
                    if medium.can_meet(term, *family) {
                        terms.push((term, *family));
                        *count = count.saturating_add(1).min(u32::MAX / 2);
                    }
                }
            }
            if bounds.last() != Some(&terms.len()) {
                bounds.push(terms.len());
            }
        }
        if terms.is_empty() {
            families[0].0 = 1;
        }
        Self { medium, terms, bounds, families }
    }

    /// How many rules can be met.
    pub(super) fn rules(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The error for when none can.
    pub(super) fn none_reachable(&self) -> Error {
        match self.medium {
            Medium::Packets => Error::NoRuleForPackets,
            Medium::Trace => Error::NoRuleForTrace,
        }
    }

    /// A header that meets a rule, each of which is equally likely. There must be one.
    pub(super) fn inside(&self, random: &mut Random) -> Header {
        let rule = random::index(random, self.rules());
        let terms = &self.terms[self.bounds[rule]..self.bounds[rule + 1]];
        let (term, family) = terms[random::index(random, terms.len())];
        self.medium.draw(random, term, family)
    }

    /// A header that aims at no rule, in the rules' own mix of families.
    pub(super) fn anywhere(&self, random: &mut Random) -> Header {
        let family = weighted(random, &self.families);
        self.medium.draw(random, &Term::default(), family)
    }
}

impl Medium {
    /// `header` as it would be read back from this medium, if it then still meets all its rules.
    pub(super) fn carry(self, header: Header, rules: &RuleSet) -> Result<Header, Error> {
        let carried = match self {
            Self::Packets => {
                let mut frame = Vec::new();
                synthesize(&header, 0, &mut frame);
                decode(LinkType::ETHERNET, &frame).ok()
            }
            Self::Trace => Header::new(header.src(), header.dst(), header.proto()).map(|bare| {
                bare.with_ports(header.src_port().unwrap_or(0), header.dst_port().unwrap_or(0))
            }),
        };
        let meets_all = |carried: &Header| {
            rules.matches(&header).all(|id| rules[id].condition().matches(carried))
        };
        carried.filter(meets_all).ok_or(Error::Header(header))
    }

    fn can_meet(self, term: &Term, family: Family) -> bool {
        // A trace line reads as unfragmented with a DSCP of 0, and lacks the other fields.
        let in_trace = |(field, set): (Field, &ValueSet)| match field {
            Field::Src | Field::Dst | Field::Proto | Field::SrcPort | Field::DstPort => true,
            _ => !field.is_optional() && set.contains(0),
        };
        term.family().is_none_or(|own| own == family)
            && (self == Self::Packets || term.tests().all(in_trace))
            && self.protocols(term, family).next().is_some()
    }

    fn allows(self, term: &Term, family: Family, number: u8) -> bool {
        let tests_ports = term.get(Field::SrcPort).or(term.get(Field::DstPort)).is_some();
        term.get(Field::Proto).is_none_or(|set| set.contains(number.into()))
            && (self == Self::Trace
                || !proto::is_extension(family, number)
                    && (proto::has_ports(number) || !tests_ports))
    }

    fn protocols(self, term: &Term, family: Family) -> impl Iterator<Item = u8> + Clone {
        let (first, last) = term.get(Field::Proto).and_then(ValueSet::as_range).unwrap_or((0, 255));
        (first as u8..=last as u8).filter(move |&number| self.allows(term, family, number))
    }

    /// An everyday protocol if the term allows one, or else any that it does.
    fn protocol(self, random: &mut Random, term: &Term, family: Family) -> u8 {
        let usual = [(14, proto::TCP), (5, proto::UDP), (1, proto::icmp(family))].map(
            |(weight, number)| (weight * u32::from(self.allows(term, family, number)), number),
        );
        if usual.iter().any(|&(weight, _)| weight > 0) {
            return weighted(random, &usual);
        }
        let mut allowed = self.protocols(term, family);
        let at = random::index(random, allowed.clone().count());
        allowed.nth(at).expect("the index is below the count")
    }

    /// A header that meets `term`, with everyday values in the fields that it does not test.
    fn draw(self, random: &mut Random, term: &Term, family: Family) -> Header {
        let number = self.protocol(random, term, family);
        let tested = |random: &mut Random, field: Field| {
            term.get(field).map(|set| member(random, set, field.max(family)))
        };
        let [src, dst] = [Field::Src, Field::Dst]
            .map(|field| tested(random, field).unwrap_or_else(|| unicast(random, family)));
        let mut header = match family {
            Family::V4 => {
                Header::v4(Ipv4Addr::from(src as u32), Ipv4Addr::from(dst as u32), number)
            }
            Family::V6 => Header::v6(Ipv6Addr::from(src), Ipv6Addr::from(dst), number),
        };
        if self == Self::Trace || proto::has_ports(number) {
            let src = tested(random, Field::SrcPort)
                .map_or_else(|| random.random_range(1024..=u16::MAX), |port| port as u16);
            let dst = tested(random, Field::DstPort)
                .map_or_else(|| service_port(random, number == proto::TCP), |port| port as u16);
            header = header.with_ports(src, dst);
        }
        if self == Self::Trace {
            return header;
        }

        let mut byte = |field, usual| tested(random, field).map_or(usual, |value| value as u8);
        let echo_request = if number == proto::icmp(Family::V6) { 128 } else { 8 };
        header = header
            .with_tcp_flags(byte(Field::TcpFlags, ACK))
            .with_icmp(byte(Field::IcmpType, echo_request), byte(Field::IcmpCode, 0))
            .with_dscp(byte(Field::Dscp, 0))
            .with_fragment(match byte(Field::Fragment, 0) {
                0 => Fragment::None,
                1 => Fragment::First,
                _ => Fragment::Later,
            });
        tested(random, Field::Vlan).map_or(header, |vlan| header.with_vlan(vlan as u16))
    }
}

/// A value from one of the set's ranges and wildcards, each of which is equally likely.
fn member(random: &mut Random, set: &ValueSet, max: u128) -> u128 {
    let ranges = set.ranges().count();
    let part = random::index(random, ranges + set.wildcards().len());
    match set.ranges().nth(part) {
        Some(range) => random.random_range(range),
        None => {
            let wildcard = set.wildcards()[part - ranges];
            wildcard.value() | random.random::<u128>() & max & !wildcard.care()
        }
    }
}
