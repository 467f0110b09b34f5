//! Holds an inspection's figures to brute force, and to what the built TCAM and the device do.

use std::collections::HashSet;

use matchline_encoder::{Source, Stage};
use matchline_rules::{Field, Header, Loader, Rule, RuleId, RuleSet, Term, ValueSet};
use matchline_sim::{Arrivals, Batch, Classifier, DeviceSettings, Results, Simulator, Summary};
use matchline_tcam::Options;
use proptest::prelude::*;
use proptest::sample::select;

use super::extremes::{Deepest, most_hits};
use super::inspection::Inspection;
use super::inspector::Inspector;
use super::shadowed::Shadowing;
use crate::search::brute_force::{cases, seeded};
use crate::search::catalog::Catalog;

fn native(rules: &[&str]) -> RuleSet {
    let text: String = rules.iter().map(|rule| format!("[[rule]]\n{rule}\n")).collect();
    Loader::new().text("test.toml", text).load().unwrap()
}

fn inspect(rules: &RuleSet) -> Inspection {
    Inspector::new().inspect(rules).unwrap()
}

/// The number of each shadowed rule, and those of the rules that cover it.
fn shadowing(inspection: &Inspection) -> Vec<(u32, Vec<u32>)> {
    let numbers = |rules: &[RuleId]| rules.iter().map(|rule| rule.get()).collect();
    let shadowed = inspection.shadowed().iter();
    shadowed.map(|shadowed| (shadowed.rule().get(), numbers(shadowed.by()))).collect()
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
fn implicit_permits_shadow_no_rule_and_count_as_no_match() {
    let list = "\
ipv6 access-list EDGE
 deny icmp any any nd-ns
 permit icmp any any nd-na
 permit icmp host fe80::1 any nd-ns
";
    let rules = Loader::new().text("edge.cfg", list).load().unwrap();
    let solicitation: Header =
        "icmpv6 fe80::1 > ff02::1 icmp_type=135 icmp_code=0".parse().unwrap();
    assert!(rules.implicit_permits().matches(&solicitation));

    let inspection = inspect(&rules);
    // A permit entry also takes the later fragments of its protocol, so rule 2 covers those of 3.
    assert_eq!(shadowing(&inspection), [(3, vec![1, 2])]);
    assert!(inspection.shadowed()[0].actions_differ());
    assert_eq!(inspection.rules().count(), 3);
    assert_eq!(inspection.deepest().matches(), 2);
    assert_eq!(inspection.most_hits().hits(), 2);
}

#[test]
fn a_rule_that_the_budget_cannot_settle_is_undecided() {
    let ports = |first, last| Term::new(None).with(Field::DstPort, ValueSet::range(first, last));
    let terms = (0..300).map(|port| ports(port, port)).chain([ports(0, 299), ports(7, 8)]);
    let rules = RuleSet::from_iter(terms.map(Rule::new));

    let hurried = Inspector::new().budget(60_000).inspect(&rules).unwrap();
    assert_eq!(shadowing(&hurried), [(302, vec![301])]);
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
    assert_eq!(inspection.most_hits().hits(), 2);
    assert!(inspection.is_exact());
    assert_eq!(inspection.device(), None);
    assert_eq!(inspection.worst_case(), None);
}

#[test]
fn an_empty_set_has_nothing_to_report() {
    let inspection = inspect(&RuleSet::default());
    assert_eq!(inspection.rules().entries(), 0);
    assert_eq!(inspection.rules().expansion(), 0.0);
    assert_eq!(inspection.deepest().upper_bound(), 0);
    assert!(inspection.is_exact());
}

/// The summary of 2,000 evenly spaced packets with one header.
fn replay(rules: &RuleSet, device: &DeviceSettings, header: Header, pps: u64) -> Summary {
    let classifier = Classifier::new(rules.clone()).unwrap();
    let arrivals = Arrivals::Pps(pps.to_string().parse().unwrap());
    let mut simulator = Simulator::new(classifier.clone(), device.clone(), arrivals).unwrap();
    let mut next = Some(Batch::new(classifier, vec![header; 2000]));
    while let Some(mut batch) = next {
        next = batch.classify();
        simulator.commit(&mut batch).unwrap();
    }
    simulator.summary()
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
        let sustained_pps = worst.sustained_pps().value();
        let full_queue_ns = worst.full_queue().ns().value();
        let replay_at = |pps| replay(&rules, &device, inspection.most_hits().header(), pps);
        assert_eq!(worst.hits(), 5);
        assert_eq!(replay_at(1000).latency_ns.max, worst.idle().ns().value());
        assert_eq!(replay_at(sustained_pps).packets.dropped, 0);

        let overloaded = replay_at(sustained_pps + sustained_pps / 50);
        assert!(overloaded.packets.dropped > 0);
        assert!(overloaded.latency_ns.max <= full_queue_ns);

        // The first packet arrives on a clock edge, and the others count from the next one.
        let all_at_once = replay_at(1_000_000_000_000_000);
        let period_ns = inspection.device().unwrap().period_ns.value();
        assert!((0.0..1.01 * period_ns).contains(&(full_queue_ns - all_at_once.latency_ns.max)));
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

/// Whether every header that matches `rule` also matches one of `by`.
fn covers(match_lists: &HashSet<Vec<RuleId>>, by: &[RuleId], rule: RuleId) -> bool {
    let mut with_rule = match_lists.iter().filter(|matches| matches.contains(&rule));
    with_rule.all(|matches| by.iter().any(|other| matches.contains(other)))
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn shadowing_is_exact_or_else_true(case in cases(), few_steps in 0..2000u64) {
        let rules = &case.rules;
        let catalog = Catalog::of_rules(rules);
        let match_lists = case.match_lists();
        let first_matches: HashSet<RuleId> =
            match_lists.iter().filter_map(|matches| matches.first().copied()).collect();

        for steps in [few_steps, u64::MAX] {
            let must_be_exact = steps == u64::MAX;
            let Shadowing { shadowed, undecided } = Shadowing::search(rules, &catalog, steps);
            prop_assert!(undecided.is_empty() || !must_be_exact);
            for (rule, _) in rules.iter().filter(|(rule, _)| !undecided.contains(rule)) {
                let is_listed = shadowed.iter().any(|found| found.rule() == rule);
                prop_assert_eq!(is_listed, !first_matches.contains(&rule));
            }

            for found in &shadowed {
                let rule = found.rule();
                let by = found.by();
                prop_assert!(by.is_sorted() && by.iter().all(|&other| other < rule));
                prop_assert!(covers(&match_lists, by, rule));
                let actions: HashSet<_> =
                    by.iter().chain([&rule]).map(|&id| rules[id].action()).collect();
                prop_assert_eq!(found.actions_differ(), actions.len() > 1);
                if must_be_exact {
                    for spare in by {
                        let rest: Vec<_> = by.iter().copied().filter(|id| id != spare).collect();
                        prop_assert!(!covers(&match_lists, &rest, rule));
                    }
                }
            }
        }
    }

    #[test]
    fn depth_is_exact_or_else_bounded(case in cases(), few_steps in 0..1000u64) {
        let depth = case.match_lists().iter().map(|matches| matches.len() as u64).max().unwrap();
        for steps in [few_steps, u64::MAX] {
            let found = Deepest::search(&Catalog::of_rules(&case.rules), steps);
            prop_assert_eq!(case.rules.matches(&found.header()).count() as u64, found.matches());
            prop_assert!((found.matches()..=found.upper_bound()).contains(&depth));
            prop_assert!(found.matches() == found.upper_bound() || steps == few_steps);
        }
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn no_header_fires_more_lines_than_the_witness(
        case in cases(),
        share: bool,
        ranges in select(&["prefix", "gray", "dirpe:2"]),
    ) {
        let options = Options::new().ranges(ranges.parse().unwrap()).share(share).max_entries(5000);
        let classifier = Classifier::with_options(case.rules.clone(), options);
        prop_assume!(classifier.is_ok());
        let classifier = classifier.unwrap();
        let mut results = Results::new();
        let mut hits = |header| classifier.classify(&header, &mut results).hits() as u64;

        let found = most_hits(&case.rules, options, u64::MAX);
        prop_assert_eq!(hits(found.header()), found.hits());
        prop_assert_eq!(found.upper_bound(), found.hits());
        prop_assert!(case.headers().into_iter().all(|header| hits(header) <= found.hits()));
    }
}
