//! Holds an inspection's figures to what the built TCAM and the replayed device do.

use matchline_encoder::{Source, Stage};
use matchline_rules::{Field, Loader, Rule, RuleId, Term, ValueSet};
use proptest::prelude::*;

use super::search::brute_force::{cases, config};
use super::*;
use crate::{Arrivals, Classifier, Input, Pipeline, Results, Summary};

fn native(rules: &[&str]) -> RuleSet {
    let text: String = rules.iter().map(|rule| format!("[[rule]]\n{rule}\n")).collect();
    Loader::new().text("test.toml", text).load().unwrap()
}

fn inspect(rules: &RuleSet) -> Inspection {
    Inspector::new().inspect(rules).unwrap()
}

fn shadowing(inspection: &Inspection) -> Vec<(u32, Vec<u32>)> {
    let numbers = |rules: &[RuleId]| rules.iter().map(|rule| rule.get()).collect();
    inspection.shadowed().iter().map(|it| (it.rule().get(), numbers(it.by()))).collect()
}

#[test]
fn ports_cannot_cover_the_packets_that_have_none() {
    let halves = ["dst_port = '0-1023'", "dst_port = '1024-65535'"];
    let rules = native(&[halves[0], halves[1], "proto = 'tcp'", "src_port = 53"]);
    assert_eq!(shadowing(&inspect(&rules)), [(4, vec![1, 2])]);
}

#[test]
fn a_rule_that_never_matches_is_shadowed_by_nothing() {
    let never = Term::new(None).with(Field::Proto, ValueSet::range(1, 0));
    let terms = [Term::new(None), never.clone(), never];
    let rules = RuleSet::from_iter(terms.map(Rule::new));
    assert_eq!(shadowing(&inspect(&rules)), [(2, vec![]), (3, vec![])]);
}

#[test]
fn a_cover_may_take_hundreds_of_rules_and_a_hard_rule_does_not_starve_the_next() {
    let ports = |first, last| Term::new(None).with(Field::DstPort, ValueSet::range(first, last));
    let terms = (0..300).map(|port| ports(port, port)).chain([ports(0, 299), ports(7, 8)]);
    let rules = RuleSet::from_iter(terms.map(Rule::new));
    let easy = (302, vec![301]);
    assert_eq!(shadowing(&inspect(&rules)), [(301, (1..=300).collect()), easy.clone()]);

    let hurried = Inspector::new().budget(60_000).inspect(&rules).unwrap();
    assert_eq!(shadowing(&hurried), [easy]);
    assert_eq!(hurried.undecided(), [RuleId::new(301).unwrap()]);
    assert!(!hurried.is_exact());
}

#[test]
fn the_witness_is_a_real_packet_unless_only_a_trace_is_as_deep() {
    let witness = |rules: &[&str]| {
        let header = inspect(&native(rules)).deepest().header();
        (header.proto(), header.dst_port())
    };
    assert_eq!(witness(&["dst_port = 80"]), (6, Some(80)));
    assert_eq!(witness(&["dst_port = 80", "proto = [1, 132]"]), (132, Some(80)));
    assert_eq!(witness(&["dst_port = 80\nproto = 2", "proto = 47"]), (47, None));
    assert_eq!(witness(&["dst_port = 80", "proto = 47"]), (47, Some(80)));
    // Protocol 0 would be a hop-by-hop header, which a decoder looks past.
    assert_eq!(witness(&["src = '::/1'\nproto = [0, 89]"]), (89, None));
}

#[test]
fn a_set_of_trillions_of_entries_is_counted() {
    let awkward = "src = '0.0.0.1-255.255.255.254'\ndst = '0.0.0.1-255.255.255.254'";
    let scattered = |field| {
        let ports: Vec<_> = (0..30_000).map(|port| (2 * port).to_string()).collect();
        format!("{field} = [{}]", ports.join(","))
    };
    let rule = format!("{awkward}\n{}\n{}", scattered("src_port"), scattered("dst_port"));
    let inspection = inspect(&native(&[&rule, "proto = 'udp'"]));
    assert_eq!(inspection.rules().entries(), 62 * 62 * 30_000 * 30_000 + 1);
    assert_eq!((inspection.most_hits().hits(), inspection.is_exact()), (2, true));
    assert_eq!((inspection.device(), inspection.worst_case()), (None, None));
}

#[test]
fn an_empty_set_has_nothing_to_report() {
    let inspection = inspect(&RuleSet::default());
    assert_eq!((inspection.rules().entries(), inspection.rules().expansion()), (0, 0.0));
    assert_eq!((inspection.deepest().upper_bound(), inspection.is_exact()), (0, true));
}

fn replay(rules: &RuleSet, device: &DeviceSettings, inspection: &Inspection, pps: u64) -> Summary {
    let classifier = Classifier::new(rules.clone()).unwrap();
    let arrivals = Arrivals::Pps(pps.to_string().parse().unwrap());
    let pipeline = Pipeline::builder(classifier).device(device.clone()).arrivals(arrivals);
    let packets = Input::packets(vec![inspection.most_hits().header(); 2000]);
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    runtime.block_on(pipeline.threads(1).build().unwrap().run(packets)).unwrap()
}

#[test]
fn a_replay_of_the_witness_meets_the_worst_case_and_no_more() {
    let rules = native(&["dst_port = '1-9'", "dst_port = '5-20'", "proto = 6", "dscp = 4", ""]);
    let base = || DeviceSettings::new().queue(8);
    for device in [
        base(),
        base().search_cycles(11).clock_mhz("333.3".parse().unwrap()),
        base().search_cycles(1).max_matches(2),
        base().queue(1),
        base().queue(2).stage(Stage::Pipelined).search_cycles(5),
    ] {
        let inspection = Inspector::new().device(device.clone()).inspect(&rules).unwrap();
        let worst = inspection.worst_case().unwrap();
        let pps = worst.sustained_pps().value();
        let replay = |pps| replay(&rules, &device, &inspection, pps);
        assert_eq!(worst.hits(), 5);
        assert_eq!(replay(1000).latency_ns.max, worst.idle().ns().value());
        assert_eq!(replay(pps).packets.dropped, 0);

        let overloaded = replay(pps + pps / 50);
        assert!(overloaded.packets.dropped > 0);
        assert!(overloaded.latency_ns.max <= worst.full_queue().ns().value());
        let line_up = replay(1_000_000_000_000_000).latency_ns.max;
        let cycle = inspection.device().unwrap().period_ns.value();
        // The first packet arrives on a clock edge, and the others count from the next one.
        assert!((0.0..1.01 * cycle).contains(&(worst.full_queue().ns().value() - line_up)));
    }
}

#[test]
fn figures_are_estimates_if_any_of_their_inputs_is() {
    let source = |device| {
        let inspection = Inspector::new().device(device).inspect(&native(&[""])).unwrap();
        inspection.worst_case().unwrap().sustained_pps().source()
    };
    let clocked = DeviceSettings::new().clock_mhz("500".parse().unwrap());
    assert_eq!(source(clocked.clone()), Source::Estimated);
    assert_eq!(source(clocked.search_cycles(2)), Source::Derived);
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn no_header_fires_more_lines_than_the_witness(case in cases(), share: bool, ranges in 0..3usize) {
        let ranges = ["prefix", "gray", "dirpe:2"][ranges].parse().unwrap();
        let options = Options::new().ranges(ranges).share(share).max_entries(5000);
        let found = most_hits(&case.rules, options, u64::MAX);
        let classifier = Classifier::with_options(case.rules.clone(), options);
        prop_assume!(classifier.is_ok());
        let (classifier, mut results) = (classifier.unwrap(), Results::new());
        let mut hits = |header| classifier.classify(&header, &mut results).hits() as u64;
        prop_assert_eq!((hits(found.header()), found.upper_bound()), (found.hits(), found.hits()));
        prop_assert!(case.headers().into_iter().all(|header| hits(header) <= found.hits()));
    }
}
