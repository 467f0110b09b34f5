//! Headers, sets, terms and conditions.

use matchline_rules::{Condition, Family, Field, Fragment, Header, Rule, Term, ValueSet};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn header() -> impl Strategy<Value = Header> {
    let proto = prop_oneof![Just(1), Just(6), Just(17), Just(58), any::<u8>()];
    let base = any::<(bool, u128, u128)>().prop_flat_map(move |(is_v4, src, dst)| {
        proto.clone().prop_map(move |proto| match is_v4 {
            true => Header::v4(src as u32, dst as u32, proto),
            false => Header::v6(src, dst, proto),
        })
    });
    let transport = any::<(Option<(u16, u16)>, Option<u8>, Option<(u8, u8)>)>();
    (base, transport, any::<(u8, Option<u16>)>(), 0..3usize).prop_map(
        |(header, (ports, flags, icmp), (dscp, vlan), fragment)| {
            let header = ports.map_or(header, |(src, dst)| header.with_ports(src, dst));
            let header = flags.map_or(header, |flags| header.with_tcp_flags(flags));
            let header = icmp.map_or(header, |(kind, code)| header.with_icmp(kind, code));
            let header = vlan.map_or(header, |vlan| header.with_vlan(vlan));
            let fragment = [Fragment::None, Fragment::First, Fragment::Later][fragment];
            header.with_dscp(dscp).with_fragment(fragment)
        },
    )
}

/// A term on fields so narrow that random headers meet it often.
fn term() -> impl Strategy<Value = Term> {
    let fields = [Field::Proto, Field::TcpFlags, Field::IcmpType, Field::Dscp, Field::Fragment];
    let set = (0..300u128, 0..300u128, any::<bool>()).prop_map(|(a, b, is_range)| match is_range {
        true => ValueSet::range(a % 8, b),
        false => ValueSet::masked(a, b & 0x15, 8),
    });
    let tests = prop::collection::vec((prop::sample::select(fields.to_vec()), set), 0..3);
    (prop::option::of(prop::sample::select(Family::ALL.to_vec())), tests).prop_map(
        |(family, tests)| {
            tests.into_iter().fold(Term::new(family), |term, (field, set)| term.with(field, set))
        },
    )
}

/// A list as text, and which of the numbers below 32 it holds by the definition.
fn list() -> impl Strategy<Value = (String, u32)> {
    let range = (0..32u32, 0..32u32).prop_map(|(a, b)| {
        let (first, last) = (a.min(b), a.max(b));
        (format!("{first}-{last}"), (first..=last).map(|bit| 1 << bit).sum())
    });
    range.prop_recursive(3, 12, 4, |inner| {
        prop::collection::vec((any::<bool>(), inner), 1..4).prop_map(|items| {
            let union = |sign| {
                items.iter().filter(move |i| i.0 == sign).map(|i| i.1.1).reduce(|a, b| a | b)
            };
            let texts =
                items.iter().map(|(not, (text, _))| format!("{}{text}", ["", "!"][*not as usize]));
            let text = format!("[{}]", texts.collect::<Vec<_>>().join(", "));
            (text, union(false).unwrap_or(u32::MAX) & !union(true).unwrap_or(0))
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_header_reads_back_from_its_text(header in header()) {
        prop_assert_eq!(header.to_string().parse(), Ok(header));
    }

    #[test]
    fn the_canonical_form_keeps_the_meaning_and_forgets_the_order(
        terms in prop::collection::vec(term(), 0..4),
        headers in prop::collection::vec(header(), 16),
    ) {
        let condition = Condition::any_of(terms.clone());
        for header in headers {
            prop_assert_eq!(condition.matches(&header), terms.iter().any(|t| t.matches(&header)));
        }
        prop_assert_eq!(Condition::any_of(terms.into_iter().rev()), condition);
    }

    #[test]
    fn flags_that_mean_the_same_are_equal(patterns in prop::collection::vec((1..16u8, 0..16u8), 1..5)) {
        let item = |set: u8, clear: u8| {
            let names = ["fin", "syn", "rst", "psh"].into_iter().zip([1, 2, 4, 8]);
            let tested = names.filter(|(_, bit)| (set | clear) & bit != 0);
            let flags = tested.map(|(name, bit)| format!("{}{name}", ["", "!"][usize::from(set & bit == 0)]));
            flags.collect::<Vec<_>>().join(",")
        };
        let meets = |flags: u8| patterns.iter().any(|&(set, clear)| flags & (set | clear) == set);
        let short: Vec<_> = patterns.iter().map(|&(set, clear)| item(set, clear)).collect();
        let long: Vec<_> = (0..16).filter(|&flags| meets(flags)).map(|flags| item(flags, 15)).collect();
        let rules = crate::load(&format!("rule = [{{ tcp_flags = {short:?} }}, {{ tcp_flags = {long:?} }}]"));
        for flags in 0..=255 {
            let header = Header::v4([0; 4], [0; 4], 6).with_tcp_flags(flags);
            prop_assert_eq!(rules.matches(&header).count(), 2 * usize::from(meets(flags)));
        }
        prop_assert_eq!(rules[crate::id(1)].condition(), rules[crate::id(2)].condition());
    }

    #[test]
    fn a_list_is_its_plain_items_minus_its_negated_ones((text, expected) in list()) {
        let rule = Rule::builder().dst_port(&text).build().unwrap();
        let header = |port| Header::v4([0; 4], [0; 4], 6).with_ports(0, port);
        let held = (0..32).filter(|&port| rule.condition().matches(&header(port)));
        prop_assert_eq!(held.map(|port| 1u32 << port).sum::<u32>(), expected);
    }
}

#[test]
fn headers_are_written_as_documented() {
    for text in [
        "tcp 10.0.0.1:4000 > 10.0.0.2:22",
        "udp [2001:db8::1]:53 > [2001:db8::2]:53",
        "253 1.2.3.4 > 5.6.7.8 fragment=later",
        "tcp 10.0.0.1:1 > 10.0.0.2:2 tcp_flags=syn,ack dscp=46 vlan=0 fragment=first",
        "tcp 10.0.0.1:1 > 10.0.0.2:2 tcp_flags=none",
        "icmpv6 ::1 > ::2 icmp_type=128 icmp_code=0",
    ] {
        assert_eq!(text.parse::<Header>().unwrap().to_string(), text);
    }
    let loose = " 47  1.2.3.4->5.6.7.8 DSCP=ef ".parse();
    assert_eq!(loose, Ok(Header::v4([1, 2, 3, 4], [5, 6, 7, 8], 47).with_dscp(46)));
}

#[test]
fn a_header_is_a_string_in_serde() {
    let header = Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 17).with_ports(1, 2);
    let value = toml::Value::try_from(header).unwrap();
    assert_eq!(value.as_str(), Some("udp 10.0.0.1:1 > 10.0.0.2:2"));
    assert_eq!(value.try_into::<Header>().unwrap(), header);
}

#[test]
fn a_mask_with_its_free_bits_last_is_a_range() {
    assert_eq!(ValueSet::masked(0x17, 0xf0, 8), ValueSet::range(0x10, 0x1f));
    assert_eq!(ValueSet::masked(0, 0, 128), ValueSet::range(0, u128::MAX));
    let odd = ValueSet::masked(1, 1, 8);
    assert_eq!((odd.as_range(), odd.contains(3), odd.contains(4)), (None, true, false));
}

#[test]
fn a_set_is_cut_to_its_field() {
    let dscp = |set| Condition::from(Term::new(None).with(Field::Dscp, set));
    assert_eq!(dscp(ValueSet::masked(0x28, 0x38, 16)), dscp(ValueSet::range(40, 47)));
    assert_eq!(dscp(ValueSet::masked(0x01, 0x81, 8)), dscp(ValueSet::masked(1, 1, 6)));
    assert_eq!(dscp(ValueSet::masked(0x81, 0x81, 8)), Condition::default());
    assert_eq!(dscp(ValueSet::range(0, 1000)), Term::new(None).into());
}

#[test]
fn the_largest_sets_take_little_memory() {
    assert!(size_of::<Rule>() <= 112);
    assert!(size_of::<Header>() <= 48);
}
