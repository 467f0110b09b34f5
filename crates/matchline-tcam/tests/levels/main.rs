//! The plain, hardware and fast levels give one answer.

mod outcomes;
mod strategies;

use std::collections::BTreeSet;
use std::sync::Arc;

use matchline_encoder::{Address, Encoder, MultiMatch, Stage};
use matchline_rules::{Family, Field, Header, Rule, RuleId, RuleSet, Term, ValueSet};
use matchline_tcam::{Error, FirstSegment, Hits, Isa, Options, Plan, RangeEncoding, Tcam};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(2017);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn options() -> impl Strategy<Value = Options> {
    let ranges = prop::sample::select(vec!["prefix", "prefix", "gray", "dirpe:2", "dirpe:7"]);
    (ranges, any::<bool>())
        .prop_map(|(ranges, share)| Options::new().ranges(ranges.parse().unwrap()).share(share))
}

/// The fast level's addresses for each header, which every instruction set and every table of
/// outcomes must agree on, and whose rules must be the plain level's.
fn fast(rules: &Arc<RuleSet>, options: Options, headers: &[Header]) -> Vec<Vec<Address>> {
    let plain: Vec<Vec<RuleId>> = headers.iter().map(|it| rules.matches(it).collect()).collect();
    let mut hits = Hits::new();
    let answers = Isa::ALL.iter().filter(|isa| isa.is_supported()).map(|&isa| {
        let tcam = Tcam::new(rules.clone(), options.isa(isa)).unwrap();
        let (most_hits, may_fire_twice) = (tcam.most_hits(), tcam.may_fire_twice());
        hits.clear();
        tcam.search(headers, |header| Some(header), &mut hits);
        assert_eq!(hits.len(), headers.len());
        for ((addresses, header), plain) in hits.iter().zip(headers).zip(&plain) {
            let found = addresses.iter().flat_map(|&address| tcam.sharers(tcam.owner(address)));
            let found = BTreeSet::from_iter(found.copied());
            assert_eq!(&Vec::from_iter(found), plain, "{isa}, {header:?}");
            assert!(addresses.is_sorted_by(|a, b| a > b) && addresses.len() <= most_hits);
            assert!(
                may_fire_twice || addresses.is_sorted_by(|&a, &b| tcam.owner(a) < tcam.owner(b))
            );
        }
        let answers: Vec<_> = hits.iter().map(<[Address]>::to_vec).collect();
        outcomes::check(rules, options.isa(isa), headers, &answers);
        answers
    });
    answers.reduce(|a, b| (a == b).then_some(a).expect("instruction sets differ")).unwrap()
}

/// Holds all three levels equal, cycle by cycle.
fn check(rules: RuleSet, options: Options, headers: &[Header]) -> Vec<Vec<Address>> {
    let rules = Arc::new(rules);
    let answers = fast(&rules, options, headers);
    let tcam = Tcam::new(rules.clone(), options).unwrap();
    let encoder = Encoder::builder(Encoder::inputs_for(tcam.entries())).build().unwrap();
    let stage = MultiMatch::new(encoder, Stage::Paper).unwrap();
    let line_terms = Plan::new(&rules, options).line_terms();
    for (header, addresses) in headers.iter().zip(&answers) {
        let drain = stage.drain(&tcam.match_lines(&tcam.layout().key(header)));
        let clocked: Vec<_> = drain.cycles().map(|cycle| cycle.address()).collect();
        let expected: Vec<_> = addresses.iter().copied().map(Some).chain([None]).collect();
        assert_eq!(clocked, expected, "{header:?}");
        assert_eq!(line_terms.iter().filter(|term| term.matches(header)).count(), addresses.len());
    }
    answers
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn three_levels_agree(
        rules in strategies::rules(10),
        options in options(),
        headers in prop::collection::vec(strategies::header(), 12),
    ) {
        prop_assume!(Plan::new(&rules, options).entries() <= 2048);
        check(rules, options, &headers);
    }

    #[test]
    fn first_segments_are_counted_as_their_cells_match(
        rules in strategies::rules(5),
        options in options(),
        header in strategies::header(),
        cells in 1..=16_u32,
    ) {
        prop_assume!(Plan::new(&rules, options).entries() <= 300);
        let tcam = Tcam::new(rules, options).unwrap();
        let key = tcam.layout().key(&header).slice(0..cells);
        let entries = (0..tcam.entries() as u32).map(|at| tcam.entry(Address::new(at)).unwrap());
        let expected = entries.filter(|entry| entry.matches(&key)).count();
        prop_assert_eq!(FirstSegment::new(&tcam, cells).survivors(&header) as usize, expected);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_index_of_many_rules_agrees_with_the_plain_level(
        rules in strategies::rules(250),
        options in options(),
        headers in prop::collection::vec(strategies::header(), 200),
    ) {
        fast(&Arc::new(rules), options, &headers);
    }
}

/// A field that the random headers always lacked would pass the tests above without being tried.
#[test]
fn the_random_headers_vary_in_every_field() {
    let headers = prop::collection::vec(strategies::header(), 400);
    let headers = headers.new_tree(&mut TestRunner::new(seeded(1))).unwrap().current();
    for &field in Field::ALL {
        let values: BTreeSet<u128> =
            headers.iter().filter_map(|header| header.get(field)).collect();
        assert!(values.len() > 1, "`strategies::header` must give values to {field:?}");
    }
}

/// `rules` alone, and under one more that no header here matches: one set for each kind of index.
fn for_each_index(rules: impl Iterator<Item = Rule> + Clone) -> [RuleSet; 2] {
    [
        rules.clone().collect(),
        std::iter::once(strategies::needs_hash_tables()).chain(rules).collect(),
    ]
}

fn port_rules(count: u128) -> [RuleSet; 2] {
    let port = |port| Term::new(Some(Family::V4)).with(Field::DstPort, ValueSet::single(port));
    for_each_index((0..count).map(port).map(Rule::new))
}

fn to_port(port: u16) -> Header {
    Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6).with_ports(9, port)
}

#[test]
fn no_rules_and_no_hits() {
    for rules in port_rules(0).into_iter().chain(port_rules(70)) {
        assert_eq!(check(rules, Options::new(), &[to_port(70)]), [[]]);
    }
}

#[test]
fn all_lines_fire_on_each_side_of_a_word_boundary() {
    let headers = [to_port(1), Header::v6(1, 2, 58)];
    let unshared = Options::new().share(false);
    for count in [1, 3, 4, 5, 63, 64, 65, 512, 513, 2048, 2049, 16_385] {
        let descending: Vec<_> = (0..count).rev().map(Address::new).collect();
        for rules in for_each_index(std::iter::repeat_n(Rule::new(Term::new(None)), count as usize))
        {
            let fired = match count {
                ..100 => check(rules, unshared, &headers),
                _ => fast(&rules.into(), unshared, &[headers; 3].concat()),
            };
            assert!(fired.iter().all(|addresses| *addresses == descending), "{count} rules");
        }
    }
}

#[test]
fn every_batch_length_gives_each_packet_its_own_lines() {
    let packets: Vec<_> = (0..200).map(|port| (port % 7 != 3).then(|| to_port(port))).collect();
    let mut hits = Hits::new();
    for &isa in Isa::ALL.iter().filter(|isa| isa.is_supported()) {
        for rules in port_rules(200) {
            let tcam = Tcam::new(rules, Options::new().isa(isa)).unwrap();
            for length in 0..=packets.len() {
                hits.clear();
                tcam.search(&packets[..length], Option::as_ref, &mut hits);
                let line =
                    |at: usize| Vec::from_iter(packets[at].map(|_| Address::new(199 - at as u32)));
                assert!(hits.iter().eq((0..length).map(line)), "{isa}, {length}");
            }
        }
    }
}

#[test]
fn the_last_field_of_a_term_varies_fastest() {
    let set = |values: &[u128]| values.iter().map(|&value| value..=value).collect();
    let term =
        Term::new(None).with(Field::Proto, set(&[6, 17])).with(Field::DstPort, set(&[22, 80, 443]));
    let header = |proto, port| Header::v4([10, 0, 0, 1], [10, 0, 0, 2], proto).with_ports(9, port);
    let headers = [6, 17].map(|proto| [22, 80, 443].map(|port| header(proto, port)));
    for rules in for_each_index(std::iter::once(Rule::new(term))) {
        let addresses = check(rules, Options::new(), headers.as_flattened());
        assert_eq!(addresses.concat(), [5, 4, 3, 2, 1, 0].map(Address::new));
    }
}

#[test]
fn an_entry_shows_its_cells() {
    let term = Term::new(Some(Family::V4))
        .with(Field::Proto, ValueSet::single(6))
        .with(Field::DstPort, ValueSet::range(22, 24));
    let tcam = Tcam::new(RuleSet::from_iter([Rule::new(term)]), Options::new()).unwrap();
    let entry = |address| tcam.entry(Address::new(address)).map(|cells| cells.to_string());
    assert_eq!(entry(1).unwrap(), "0 00000110 1 000000000001011x".replace(' ', ""));
    assert_eq!(entry(0).unwrap(), "0 00000110 1 0000000000011000".replace(' ', ""));
    assert_eq!(entry(2), None);
}

#[test]
fn a_wildcard_on_a_recoded_port_matches_the_same_ports() {
    let term = Term::new(None).with(Field::DstPort, ValueSet::masked(0x0101, 0xfff5, 16));
    let headers: Vec<_> = (0x0100..0x0110).map(to_port).collect();
    let rules = RuleSet::from_iter([Rule::new(term)]);
    let hits = check(rules, Options::new().ranges(RangeEncoding::GRAY), &headers);
    assert_eq!(hits.concat().len(), 4);
}

#[test]
fn billions_of_entries_are_counted_and_refused() {
    let awkward = |bits: u32| ValueSet::range(1, (u128::MAX >> (128 - bits)) - 1);
    let term = [Field::Src, Field::Dst, Field::SrcPort, Field::DstPort, Field::Proto, Field::Vlan]
        .into_iter()
        .fold(Term::new(Some(Family::V6)), |it, field| {
            it.with(field, awkward(field.bits(Family::V6)))
        });
    let rules = RuleSet::from_iter([Rule::new(Term::new(None)), Rule::new(term)]);
    let Err(Error::TooManyEntries { entries, costliest, .. }) = Tcam::new(rules, Options::new())
    else {
        panic!("the rules were built");
    };
    assert_eq!((entries, costliest.get()), (254 * 254 * 30 * 30 * 14 * 22 + 1, 2));
}
