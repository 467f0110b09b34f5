//! A run that wants only totals counts by outcome, and does not decode its frames. Its summary is
//! that of a run that searches for every packet and makes every record.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use matchline::capture::{Frame, LinkType, Timestamp, Writer, synthesize};
use matchline::generate::{Kind, Rules, Traffic};
use matchline::rules::Term;
use matchline::tcam::Options;
use matchline::{Batch, Classifier, Header, Input, Packet, Pipeline, Rule, RuleSet, SharedRules};
use proptest::prelude::*;

use crate::scenario::{Scenario, scenario};
use crate::{Replay, seeded, summarize};

fn without_table(scenario: &Scenario) -> Classifier {
    Classifier::with_options(scenario.rules.clone(), scenario.options.max_outcomes(0)).unwrap()
}

/// The packets as a capture, with some of the frames tagged and some on another link.
fn capture_of(packets: &[Packet]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new());
    let mut bytes = Vec::new();
    for (at, packet) in packets.iter().enumerate() {
        match packet.header() {
            Ok(header) if at % 5 == 0 => synthesize(&header.with_vlan(7), 80, &mut bytes),
            Ok(header) => synthesize(header, 80, &mut bytes),
            Err(_) => bytes = vec![0xff; 60],
        }
        let (link, bytes) = match at % 5 {
            1 => (LinkType::RAW, &bytes[14..]),
            _ => (LinkType::ETHERNET, &bytes[..]),
        };
        let frame = Frame::new(link, packet.timestamp(), packet.length().max(90), bytes);
        writer.write(frame.with_fcs_length(packet.fcs_length())).unwrap();
    }
    writer.finish().unwrap()
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn totals_alone_are_those_of_the_records(scenario in scenario(), size in 1..40_usize) {
        let expected = scenario.replay(&without_table(&scenario)).summary;
        let classifier = scenario.classifier();
        // The second run finds the table filled by the first.
        for threads in [1, 3] {
            let pipeline = scenario.pipeline(&classifier).threads(threads);
            assert_eq!(summarize(pipeline, scenario.input(size)), expected);
        }
    }

    #[test]
    fn so_are_those_of_undecoded_frames(scenario in scenario()) {
        let capture = capture_of(&scenario.packets);
        let input = || Input::reader("capture", Cursor::new(capture.clone()));
        let expected = Replay::of(scenario.pipeline(&without_table(&scenario)), input()).summary;
        let classifier = scenario.classifier();
        for _ in 0..2 {
            assert_eq!(summarize(scenario.pipeline(&classifier), input()), expected);
        }
    }

    #[test]
    fn counts_by_outcome_carry_over_to_new_rules(old in scenario(), new in scenario()) {
        let run = |most_outcomes| {
            let options = old.options.max_outcomes(most_outcomes);
            let compile = |rules: &RuleSet| Classifier::with_options(rules.clone(), options).unwrap();
            let rules = SharedRules::new(compile(&old.rules));
            let mut to_come = vec![compile(&old.rules), compile(&new.rules)];
            let replacing = rules.clone();
            let mut batches = 0;
            let replace_now_and_then = move |_: &Batch| {
                batches += 1;
                if batches % 4 == 0 && let Some(next) = to_come.pop() {
                    replacing.replace(next);
                }
                Ok(())
            };
            let pipeline = Pipeline::builder(rules).threads(1).device(old.settings());
            summarize(pipeline.sink(replace_now_and_then), old.input(8))
        };
        assert_eq!(run(Options::DEFAULT_MAX_OUTCOMES), run(0));
    }
}

#[test]
fn a_file_of_many_reads_gives_one_summary_however_it_is_read() {
    let rules = Rules::builder(Kind::ALL[1], 300).build().unwrap().to_rule_set();
    let mut capture = Vec::new();
    Traffic::new(&rules, 80_000).packets().unwrap().write_pcap(&mut capture).unwrap();
    // The last packet is cut off, for a warning.
    capture.pop();
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(&capture).unwrap();

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("capture");
    let run = |most_outcomes, threads| {
        let options = Options::new().max_outcomes(most_outcomes);
        let classifier = Classifier::with_options(rules.clone(), options).unwrap();
        summarize(Pipeline::builder(classifier).threads(threads), Input::file(&path).unwrap())
    };
    std::fs::write(&path, &capture).unwrap();
    let expected = run(0, 1);
    assert_eq!((expected.packets.matched, expected.warnings.len()), (79_999, 1));
    // A table of 3 outcomes is emptied part-way through.
    for (most_outcomes, threads) in [(3, 1), (3, 4), (Options::DEFAULT_MAX_OUTCOMES, 4)] {
        assert_eq!(run(most_outcomes, threads), expected);
    }
    std::fs::write(&path, gzip.finish().unwrap()).unwrap();
    assert_eq!(run(Options::DEFAULT_MAX_OUTCOMES, 2), expected);
}

#[test]
fn undecoded_frames_that_fire_millions_of_lines_are_cut_into_batches() {
    let rules = RuleSet::from_iter(vec![Rule::new(Term::new(None)); 5000]);
    let options = Options::new().share(false).max_outcomes(0);
    let classifier = Classifier::with_options(rules, options).unwrap();
    let packet =
        |at| Packet::new(Ok(Header::v4(1, 2, 6).with_ports(3, 4)), 90, Timestamp::new(at, 0));
    let capture = capture_of(&Vec::from_iter((0..300).map(packet)));
    let summary =
        summarize(Pipeline::builder(classifier), Input::reader("it", Cursor::new(capture)));
    assert_eq!((summary.packets.read, summary.packets.steps_back), (300, 0));
    assert_eq!(summary.hits_per_packet.sum, 300.0 * 5000.0);
}
