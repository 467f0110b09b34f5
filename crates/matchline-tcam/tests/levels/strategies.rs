//! Random rules and headers, drawn from few values so that they often meet.

use matchline_rules::{Condition, Family, Field, Fragment, Header, Rule, RuleSet, Term, ValueSet};
use proptest::prelude::*;
use proptest::sample::select;

/// A value of a `bits`-wide field: one of a few landmarks, or next to one.
fn value(bits: u32) -> impl Strategy<Value = u128> {
    let max = u128::MAX >> (128 - bits);
    let landmarks = vec![0, 6, 17, 58, 1024, 0x0a01_ffff, max / 3, max / 2, max / 5 * 4, max];
    (select(landmarks), select(vec![0, 0, 0, 1, 2, max]))
        .prop_map(move |(landmark, step)| landmark.wrapping_add(step) & max)
}

fn value_set(bits: u32, masked_addresses: bool) -> impl Strategy<Value = ValueSet> {
    let prefix = (value(bits), 0..bits)
        .prop_map(move |(value, free)| ValueSet::masked(value, u128::MAX << free, bits));
    // Ranges of addresses are kept short, since a long one takes hundreds of prefixes.
    let range = (value(bits), value(bits.min(16))).prop_map(move |(a, b)| match bits {
        ..=16 => ValueSet::range(a.min(b), a.max(b)),
        _ => ValueSet::range(a, a.saturating_add(b % 7)),
    });
    let masked = (value(bits), select(vec![0x55, 0x14, 0xff_00ff, !0xf0f0]))
        .prop_map(move |(value, care)| ValueSet::masked(value, care, bits));
    let masked = masked.prop_map(move |set| {
        if bits == 16 || (bits > 16 && !masked_addresses) { ValueSet::single(0) } else { set }
    });
    let item = prop_oneof![3 => value(bits).prop_map(ValueSet::single), 3 => prefix, 2 => range, 1 => masked];
    let count = prop_oneof![3 => Just(1), 1 => 2..4_usize];
    (prop::collection::vec(item, 3), count)
        .prop_map(|(items, count)| ValueSet::union(&items[..count]))
}

fn term(masked_addresses: bool) -> impl Strategy<Value = Term> {
    let of = |family: Option<Family>| {
        let tests = Field::ALL.iter().map(|&field| {
            let chance = match field {
                Field::Src | Field::Dst if family.is_none() => 1e-9,
                Field::Src | Field::Dst | Field::DstPort => 0.4,
                Field::Proto | Field::SrcPort => 0.25,
                _ => 0.04,
            };
            let set = value_set(field.bits(family.unwrap_or(Family::V4)), masked_addresses);
            prop::option::weighted(chance, (Just(field), set))
        });
        tests.collect::<Vec<_>>().prop_map(move |tests| {
            tests
                .into_iter()
                .flatten()
                .fold(Term::new(family), |term, (field, set)| term.with(field, set))
        })
    };
    prop_oneof![of(None), of(Some(Family::V4)), of(Some(Family::V4)), of(Some(Family::V6))]
}

/// Up to `most` rules, some of them repeated. Half the sets suit each kind of index.
pub(crate) fn rules(most: usize) -> impl Strategy<Value = RuleSet> {
    let of = |masked_addresses| {
        let condition =
            prop::collection::vec(term(masked_addresses), 1..3).prop_map(Condition::any_of);
        prop::collection::vec(condition, 0..most).prop_map(move |conditions| {
            let repeats = conditions.iter().step_by(3);
            let rules = conditions.iter().chain(repeats).cloned().map(Rule::new);
            masked_addresses.then(needs_hash_tables).into_iter().chain(rules).collect::<RuleSet>()
        })
    };
    prop_oneof![of(false), of(true)]
}

/// A rule that bit vectors cannot hold, so that a set with it is indexed by hash tables.
pub(crate) fn needs_hash_tables() -> Rule {
    Rule::new(
        Term::new(Some(Family::V4))
            .with(Field::Src, ValueSet::masked(0x6300_0063, 0xffff_f0ff, 32)),
    )
}

pub(crate) fn header() -> impl Strategy<Value = Header> {
    let v4 = (value(32), value(32), value(8))
        .prop_map(|(src, dst, proto)| Header::v4(src as u32, dst as u32, proto as u8));
    let v6 = (value(128), value(128), value(8))
        .prop_map(|(src, dst, proto)| Header::v6(src, dst, proto as u8));
    let ports = prop::option::weighted(0.8, (value(16), value(16)));
    let fragment = select(vec![Fragment::None, Fragment::None, Fragment::First, Fragment::Later]);
    let rest = (prop::option::of((value(8), value(8))), value(6), prop::option::of(value(12)));
    (prop_oneof![v4, v6], ports, fragment, rest).prop_map(|(header, ports, fragment, rest)| {
        let (bytes, dscp, vlan) = rest;
        let header = header.with_fragment(fragment).with_dscp(dscp as u8);
        let header = ports.map_or(header, |(src, dst)| header.with_ports(src as u16, dst as u16));
        let header = vlan.map_or(header, |vlan| header.with_vlan(vlan as u16));
        bytes.map_or(header, |(a, b)| header.with_tcp_flags(a as u8).with_icmp(a as u8, b as u8))
    })
}
