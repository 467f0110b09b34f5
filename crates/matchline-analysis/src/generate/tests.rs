//! Tests of generated rules and traffic, through the public interface.

use std::collections::{HashMap, HashSet};
use std::io::Cursor;

use matchline_capture::{Chunk, Packet, Reader};
use matchline_rules::{Family, Field, Header, Rule, RuleSet, Term, ValueSet};

use super::error::Error;
use super::flows::Flows;
use super::kind::Kind;
use super::rules::Rules;
use super::traffic::Traffic;

fn rule_set(kind: Kind, count: u32) -> RuleSet {
    Rules::builder(kind, count).build().unwrap().to_rule_set()
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    bytes
}

fn parsed(bytes: Vec<u8>) -> RuleSet {
    String::from_utf8(bytes).unwrap().parse().unwrap()
}

fn read(bytes: Vec<u8>) -> Vec<Packet> {
    let mut reader = Reader::new(Cursor::new(bytes)).unwrap();
    let mut chunk = Chunk::default();
    let mut some = Vec::new();
    let mut all = Vec::new();
    while reader.read(&mut chunk).unwrap() {
        chunk.decode(&mut some);
        all.append(&mut some);
    }
    all
}

fn headers(traffic: &Traffic<'_>) -> Vec<Header> {
    traffic.packets().unwrap().map(|packet| *packet.header().unwrap()).collect()
}

fn mean_matches(rules: &RuleSet) -> f64 {
    let headers = headers(&Traffic::new(rules, 100));
    headers.iter().map(|header| rules.matches(header).count()).sum::<usize>() as f64 / 100.0
}

/// FNV-1a, which no release of Rust or of a library can change.
fn digest(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0x811c_9dc5, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

#[test]
fn a_seed_always_gives_the_same_files() {
    let mut digests = Vec::new();
    for (kind, family) in
        [(Kind::Acl, Family::V4), (Kind::Firewall, Family::V6), (Kind::Chain, Family::V4)]
    {
        let rules = Rules::builder(kind, 200).family(family).seed(5).build().unwrap();
        assert_ne!(rules, Rules::builder(kind, 200).family(family).seed(6).build().unwrap());
        let set = rules.to_rule_set();
        let traffic = Traffic::new(&set, 200).random_share(0.1).burst(3).seed(5);
        let zipf = traffic.clone().flows(Flows::Zipf { flows: 90, exponent: 0.9 });
        digests.push([
            digest(&written(|out| rules.write_toml(out))),
            digest(&written(|out| traffic.packets().unwrap().write_pcap(out))),
            digest(&written(|out| zipf.trace().unwrap().write(out))),
        ]);
    }
    assert_eq!(
        digests,
        [
            [3699165744, 2119417019, 2180518129],
            [3348440358, 985233646, 4159589068],
            [2974972896, 4141755642, 3146524895]
        ]
    );
}

#[test]
fn rules_are_distinct_and_read_back_from_both_formats() {
    for &kind in Kind::ALL {
        for (family, overlap, count) in
            [(Family::V4, 1.0, 500), (Family::V6, 0.0, 200), (Family::V4, 0.5, 1)]
        {
            let rules =
                Rules::builder(kind, count).family(family).overlap(overlap).build().unwrap();
            let set = rules.to_rule_set();
            let conditions = |set: &RuleSet| -> Vec<_> {
                set.iter().map(|(_, rule)| rule.condition().clone()).collect()
            };
            assert_eq!(HashSet::<_>::from_iter(conditions(&set)).len(), count as usize);
            assert_eq!(
                conditions(&parsed(written(|out| rules.write_classbench(out)))),
                conditions(&set)
            );
            assert!(parsed(written(|out| rules.write_toml(out))).iter().eq(set.iter()));
        }
    }
}

#[test]
fn overlap_moves_the_matches_and_size_does_not() {
    for &kind in Kind::ALL {
        let matches = |count, overlap| {
            mean_matches(
                &Rules::builder(kind, count).overlap(overlap).build().unwrap().to_rule_set(),
            )
        };
        let [low, middle, high] = [0.0, 0.5, 1.0].map(|overlap| matches(1000, overlap));
        assert!(
            low < 3.0 && middle > 2.0 * low && high > 2.0 * middle,
            "{kind}: {low} {middle} {high}"
        );
        assert!(matches(10_000, 0.5) < 2.0 * middle, "{kind}");
    }
}

#[test]
fn packets_meet_a_rule_on_any_field() {
    let v4 = || Term::new(Some(Family::V4));
    let mut terms = vec![
        v4().with(Field::Src, ValueSet::masked(0x0a00_0001, 0xff00_ff01, 32)),
        Term::new(Some(Family::V6)).with(Field::Dst, ValueSet::range(5, u128::MAX)),
        Term::new(None).with(Field::DstPort, [1..=2, 70..=70].into_iter().collect()),
        v4().with(Field::Proto, ValueSet::range(100, 200))
            .with(Field::SrcPort, ValueSet::single(0)),
        Term::new(None).with(Field::TcpFlags, ValueSet::masked(0x02, 0x12, 8)),
        Term::new(None)
            .with(Field::IcmpType, ValueSet::single(3))
            .with(Field::IcmpCode, ValueSet::range(1, 4)),
        Term::new(None)
            .with(Field::Vlan, ValueSet::range(0, 4095))
            .with(Field::Dscp, ValueSet::single(46)),
        Term::new(None).with(Field::Fragment, ValueSet::range(1, 2)),
        Term::new(None).with(Field::Fragment, ValueSet::masked(1, 1, 2)),
    ];
    terms.extend(
        (0..=255).map(|number| Term::new(None).with(Field::Proto, ValueSet::single(number))),
    );
    for term in terms {
        let rules = RuleSet::from_iter([Rule::new(term.clone())]);
        for header in headers(&Traffic::new(&rules, 30)) {
            assert!(term.matches(&header), "{header} misses {term:?}");
        }
    }
}

#[test]
fn each_medium_skips_the_rules_that_it_cannot_meet() {
    let gre_port = "[[rule]]\nproto = 47\ndst_port = 9\n";
    let syn = "[[rule]]\ntcp_flags = 'syn'\n";
    let rules: RuleSet = format!("{gre_port}{syn}").parse().unwrap();
    let traffic = Traffic::new(&rules, 20);
    assert_eq!(traffic.packets().unwrap().reachable_rules(), 1);
    assert!(headers(&traffic).iter().all(|header| header.proto() == 6));
    assert!(
        traffic.trace().unwrap().all(|header| (header.proto(), header.dst_port()) == (47, Some(9)))
    );

    let [gre_port, syn] = [gre_port, syn].map(|text| text.parse::<RuleSet>().unwrap());
    assert_eq!(Traffic::new(&gre_port, 1).packets().unwrap_err(), Error::NoRuleForPackets);
    assert_eq!(Traffic::new(&syn, 1).trace().unwrap_err(), Error::NoRuleForTrace);
    let header = "tcp 10.0.0.1:1 > 10.0.0.2:2 tcp_flags=syn".parse().unwrap();
    let repeat = Traffic::new(&syn, 2).flows(Flows::Repeat(header));
    assert_eq!(headers(&repeat), [header; 2]);
    assert_eq!(repeat.trace().unwrap_err(), Error::Header(header));
    assert_eq!(headers(&Traffic::new(&RuleSet::default(), 3).random_share(1.0)).len(), 3);
}

#[test]
fn files_read_back_as_the_iterators() {
    for family in Family::ALL {
        let rules = Rules::builder(Kind::Chain, 50).family(family).build().unwrap().to_rule_set();
        let traffic = Traffic::new(&rules, 200).length(100);
        let pcap = read(written(|out| traffic.packets().unwrap().write_pcap(out)));
        assert_eq!(pcap, traffic.packets().unwrap().collect::<Vec<_>>());
        assert!(pcap.iter().all(|packet| packet.length() == 100));
        let trace = read(written(|out| traffic.trace().unwrap().write(out)));
        assert_eq!(trace, traffic.trace().unwrap().map(Packet::from).collect::<Vec<_>>());
    }
}

#[test]
fn flows_have_their_popularity() {
    let rules = rule_set(Kind::Firewall, 100);
    let counts = |flows| {
        let mut counts = HashMap::<Header, u32>::new();
        for header in Traffic::new(&rules, 5000).flows(flows).trace().unwrap() {
            *counts.entry(header).or_default() += 1;
        }
        let mut counts: Vec<_> = counts.into_values().collect();
        counts.sort_unstable_by(|a, b| b.cmp(a));
        counts
    };
    assert!(counts(Flows::Fresh).len() > 4800);
    let near = |counts: Vec<u32>, expected: [u32; 4]| {
        assert_eq!(counts.len(), 4);
        assert!(counts.iter().zip(expected).all(|(a, b)| a.abs_diff(b) < 120), "{counts:?}");
    };
    near(counts(Flows::Uniform(4)), [1250; 4]);
    near(counts(Flows::Zipf { flows: 4, exponent: 1.0 }), [2400, 1200, 800, 600]);
}

#[test]
fn a_share_of_headers_aims_at_no_rule() {
    let rules = rule_set(Kind::Acl, 20);
    let headers = headers(&Traffic::new(&rules, 2000).random_share(0.25));
    let unmatched = headers.iter().filter(|header| rules.matches(header).next().is_none());
    assert!((430..570).contains(&unmatched.count()));
}

#[test]
fn bursts_are_back_to_back_and_keep_the_mean_rate() {
    let rules = rule_set(Kind::Acl, 5);
    let nanos = |traffic: Traffic<'_>| -> Vec<_> {
        traffic.packets().unwrap().map(|packet| packet.timestamp().unwrap().nanos()).collect()
    };
    // The least frame takes 672 bits of wire.
    let traffic = Traffic::new(&rules, 5).line_rate("10G".parse().unwrap());
    assert_eq!(nanos(traffic.clone()), [0, 1000, 2000, 3000, 4000]);
    assert_eq!(nanos(traffic.clone().burst(3)), [0, 67, 134, 3000, 3067]);
    assert_eq!(nanos(traffic.clone().back_to_back()), [0, 67, 134, 201, 268]);
    assert_eq!(
        traffic.pps("15M".parse().unwrap()).packets().unwrap_err(),
        Error::TooFast { most: 14_880_952 }
    );
}

#[test]
fn settings_out_of_range_are_refused() {
    for (count, overlap) in [(0, 0.5), (2_000_001, 0.5), (1, -0.1), (1, f64::NAN)] {
        let built = Rules::builder(Kind::Acl, count).overlap(overlap).build();
        assert!(matches!(built, Err(Error::Setting { .. })));
    }
    let rules = rule_set(Kind::Acl, 1);
    let traffic = || Traffic::new(&rules, 1);
    for bad in [
        traffic().flows(Flows::Uniform(0)),
        traffic().flows(Flows::Zipf { flows: u32::MAX, exponent: 1.0 }),
        traffic().flows(Flows::Zipf { flows: 2, exponent: f64::NAN }),
        traffic().random_share(1.5),
        traffic().length(59),
        traffic().pps("1.5".parse().unwrap()),
        traffic().line_rate("100".parse().unwrap()),
        traffic().burst(0),
    ] {
        assert!(matches!(bad.packets(), Err(Error::Setting { .. })), "{bad:?}");
    }
}
