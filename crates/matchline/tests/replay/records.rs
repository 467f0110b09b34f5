//! Records equal the model's, however the work is divided.

use matchline::sink::JsonLines;
use matchline::{Classifier, Header, Input, Pipeline, Rule, RuleSet};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::model::{Answer, answer, passages};
use crate::scenario::scenario;
use crate::{Replay, assert_close, seeded, summarize};

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn records_follow_the_rules_and_the_formulas(scenario in scenario()) {
        let classifier = scenario.classifier();
        let (device, replay) = (scenario.device(&classifier), scenario.replay(&classifier));
        let headers = scenario.packets.iter().map(|packet| packet.header());
        let answers: Vec<_> =
            headers.map(|header| header.map(|it| answer(&classifier, &device, it))).collect();
        let passages = passages(&scenario, &device, answers.iter().map(|it| Some(it.as_ref().ok()?.hits)));
        let period = scenario.period(&device);

        assert_eq!(replay.records().count(), scenario.packets.len());
        for (at, record) in replay.records().enumerate() {
            assert_eq!((record.number(), record.packet()), (at as u64 + 1, &scenario.packets[at]));
            let got = record.matches().map(|it| Answer {
                hits: it.hits(),
                addresses: it.addresses().to_vec(),
                rules: it.rules().to_vec(),
            });
            assert_eq!(got, answers[at]);
            if let (Ok(matches), Ok(header)) = (record.matches(), record.packet().header()) {
                let first = classifier.rules().matches(header).next();
                assert_eq!(matches.verdict(), classifier.rules().verdict(first));
            }

            let cycles = passages[at].as_ref().and_then(|it| it.cycles);
            assert_eq!(record.cycles().map(|it| it.get()), cycles, "{record:?}");
            assert_eq!(record.dropped(), passages[at].is_some() && cycles.is_none());
            let latency_ns = cycles.unwrap_or(0) as f64 * 1e9 * period.0 as f64 / period.1 as f64;
            assert_close(record.latency_ns().unwrap_or(0.0), latency_ns);
        }
    }

    #[test]
    fn threads_and_batches_change_nothing(
        scenario in scenario(),
        threads in 1..6_usize,
        size in prop_oneof![1..10_usize, 60..70_usize],
    ) {
        let classifier = scenario.classifier();
        let whole = Replay::of(scenario.pipeline(&classifier), scenario.input(usize::MAX));
        let pipeline = || scenario.pipeline(&classifier).threads(threads);
        let divided = Replay::of(pipeline(), scenario.input(size));
        assert_eq!(divided.text(JsonLines::new), whole.text(JsonLines::new));
        assert_eq!(divided.summary, whole.summary);
        // With no sink, rules are counted by shared entry and never listed.
        assert_eq!(summarize(pipeline(), scenario.input(size)), whole.summary);
    }

    #[test]
    fn a_limit_equals_a_shorter_input(scenario in scenario(), limit in 0..120_usize) {
        let (classifier, mut shorter) = (scenario.classifier(), scenario.clone());
        shorter.packets.truncate(limit);
        let limited = scenario.pipeline(&classifier).threads(3).limit(limit as u64);
        assert_eq!(summarize(limited, scenario.input(7)), shorter.replay(&classifier).summary);
    }
}

#[test]
fn the_scenarios_reach_the_hard_cases() {
    let (mut runner, mut seen) = (TestRunner::new(seeded(0)), [0; 6]);
    for _ in 0..32 {
        let scenario = scenario().new_tree(&mut runner).unwrap().current();
        let replay = scenario.replay(&scenario.classifier());
        let any = |test: fn(usize, usize, usize) -> bool| {
            let mut all = replay.records().flat_map(|record| record.matches());
            all.any(|it| test(it.hits(), it.addresses().len(), it.rules().len()))
        };
        let cases = [
            any(|_, addresses, rules| rules > addresses),
            any(|_, addresses, rules| rules < addresses),
            any(|hits, addresses, _| addresses < hits),
            any(|hits, _, _| hits == 0),
            replay.summary.packets.dropped > 0,
            replay.summary.packets.steps_back > 0,
        ];
        seen.iter_mut().zip(cases).for_each(|(seen, case)| *seen += u32::from(case));
    }
    assert!(seen.iter().all(|&scenarios| scenarios >= 3), "{seen:?}");
}

#[test]
fn batches_are_split_when_every_packet_matches_thousands_of_rules() {
    // Rules take turns between two conditions, so the lists of the two entries interleave.
    let ports = ["0-1023", "0-511"];
    let rule = |at: usize| Rule::builder().dst_port(ports[at % 2]).build().unwrap();
    let pair = [rule(0), rule(1)];
    let rules: RuleSet = pair.iter().cycle().take(4000).cloned().collect();
    let classifier = Classifier::new(rules).unwrap();
    let header = |port| Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6).with_ports(9, port);
    let input = || Input::packets((412..1024).map(header));
    let pipeline = || Pipeline::builder(classifier.clone()).threads(2);

    let replay = Replay::of(pipeline(), input());
    assert!(replay.batches.len() > 1);
    assert_eq!(replay.records().count(), 612);
    for (record, port) in replay.records().zip(412..) {
        assert_eq!(record.number(), u64::from(port) - 411);
        assert_eq!(record.packet().header(), Ok(&header(port)));
        let numbers = record.matches().unwrap().rules().iter().map(|rule| rule.get());
        assert!(numbers.eq((1..=4000).step_by(if port < 512 { 1 } else { 2 })), "{port}");
    }
    let packets = replay.summary.rule_hits.iter().map(|hit| hit.packets);
    assert!(packets.eq([612, 100].into_iter().cycle().take(4000)));
    assert_eq!(replay.summary, summarize(pipeline(), input()));
}
