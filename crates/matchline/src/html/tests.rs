//! Pages of the largest and the smallest inputs.

use matchline_analysis::inspect::Inspector;
use matchline_rules::{Condition, Term};

use super::*;
use crate::sweep::{Axis, Key, MAX_COMBINATIONS, Sweep};
use crate::{Classifier, DeviceSettings, Header, Input, Pipeline, Rule};

const LIMIT: usize = 2_000_000;

fn page(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut page = Vec::new();
    write(&mut page).unwrap();
    assert!(page.len() < LIMIT, "{} bytes", page.len());
    let page = String::from_utf8(page).unwrap();
    assert!(!page.contains("NaN") && !page.contains(">inf"));
    page
}

fn packets(count: usize) -> Input {
    Input::packets(vec![Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6); count])
}

fn replay(rules: &RuleSet, count: usize) -> Summary {
    let options = matchline_tcam::Options::new().share(false);
    let classifier = Classifier::with_options(rules.clone(), options).unwrap();
    let pipeline =
        Pipeline::builder(classifier).arrivals(crate::Arrivals::Pps("1G".parse().unwrap()));
    let pipeline = pipeline.device(DeviceSettings::new().queue(5000)).build().unwrap();
    futures_executor::block_on(pipeline.run(packets(count))).unwrap()
}

/// Text that grows the most when it is escaped.
fn markup(bytes: usize) -> String {
    "<&\"'>".repeat(bytes / 5)
}

/// Rules that match everything, and as many that match nothing. The first names are a megabyte.
fn wordy_rules() -> RuleSet {
    let rule = |at: usize| {
        let text = format!("{at}{}", markup(if at < 4 { 1 << 20 } else { 1000 }));
        let condition = Condition::any_of(at.is_multiple_of(2).then(Term::default));
        Rule::new(condition).with_name(text.clone()).with_action(text)
    };
    (0..600).map(rule).collect()
}

#[test]
fn long_names_keep_a_page_small() {
    let rules = wordy_rules();
    let title = markup(1 << 20);
    let mut summary = replay(&rules, 2000);
    summary.warnings = vec![markup(10_000); 1000];
    let replayed = page(|out| write_replay(out, &title, &summary, &rules));
    assert!(replayed.contains("300 of 600 matched none"));
    assert!(replayed.contains("300 entries matched"));

    let inspection = Inspector::new().inspect(&rules).unwrap();
    assert!(
        page(|out| write_inspection(out, &title, &inspection, &rules)).contains("first 100 of 599")
    );
}

#[test]
fn a_million_unused_rules_keep_a_page_small() {
    let unused = std::iter::repeat_n(Rule::new(Condition::default()), 1_000_000);
    let summary = replay(&RuleSet::default(), 1);
    let page = page(|out| write_replay(out, "", &summary, &unused.collect()));
    assert!(page.contains("first 100 of 1,000,000"));
}

#[test]
fn thousands_of_rows_keep_a_page_small() {
    let long = |at: u8| format!("{at}{}", markup(1 << 20));
    let mut sweep = Sweep::builder(RuleSet::default())
        .vary(Axis::rule_sets([(long(0), Default::default())]))
        .vary(Axis::devices((0..2).map(|at| (long(at), DeviceSettings::new()))))
        .vary(Axis::new(Key::Queue, 1..=16).unwrap())
        .vary(Axis::new(Key::Pps, [format!("{}1G", "0".repeat(1000))]).unwrap());
    let others = "ranges=gray share=on design=2d lookahead=on stage=paper lines=nor clock-mhz=9";
    sweep = others.split(' ').fold(sweep, |sweep, axis| sweep.vary(axis.parse().unwrap()));
    let mut report = sweep.find_max_rate(true).build().unwrap().run(packets(50)).unwrap();
    report.rows = report.rows.iter().cycle().take(MAX_COMBINATIONS).cloned().collect();
    assert!(page(|out| write_sweep(out, "", &report)).contains("first 400 of 4,096"));
}

#[test]
fn no_rules_and_no_packets_make_a_page() {
    let rules = RuleSet::default();
    let replayed = page(|out| write_replay(out, "", &replay(&rules, 0), &rules));
    assert!(replayed.contains("There were no packets."));

    let inspection = Inspector::new().inspect(&rules).unwrap();
    assert!(page(|out| write_inspection(out, "", &inspection, &rules)).contains("No rule takes"));

    let sweep = Sweep::builder(rules).vary("queue=1,2".parse().unwrap()).find_max_rate(true);
    let report = sweep.build().unwrap().run(packets(0)).unwrap();
    assert!(page(|out| write_sweep(out, "", &report)).contains("too short to overflow"));
}

/// The text of the page's first answer.
fn answer(page: &str) -> String {
    let (_, rest) = page.split_once("<p class=\"answer\">").unwrap();
    let (answer, _) = rest.split_once("</p>").unwrap();
    answer.replace("&#39;", "'")
}

#[test]
fn a_replay_opens_with_whether_the_device_kept_up() {
    let rules = RuleSet::from_iter([Rule::new(Term::default())]);
    let answer_to = |summary: &Summary| answer(&page(|out| write_replay(out, "", summary, &rules)));
    let mut summary = replay(&rules, 200);
    let matched = "200 of 200 packets matched a rule.";
    assert_eq!(answer_to(&summary), format!("The device kept up: it dropped no packet. {matched}"));

    summary.packets.dropped = 50;
    let fell_behind = "The device fell behind, and dropped 50 packets (25.0%).";
    assert_eq!(answer_to(&summary), format!("{fell_behind} {matched}"));

    let pipeline = Pipeline::builder(Classifier::new(rules.clone()).unwrap()).build().unwrap();
    let untimed = futures_executor::block_on(pipeline.run(packets(200))).unwrap();
    assert!(answer_to(&untimed).starts_with("The packets have no times"));
}

#[test]
fn an_inspection_opens_with_the_fit_and_claims_no_more_than_it_proved() {
    let rules: RuleSet = "rule = [{ dst_port = '0-1023' }, { dst_port = 22 }]".parse().unwrap();
    let answer_to = |inspector: Inspector| {
        let inspection = inspector.inspect(&rules).unwrap();
        answer(&page(|out| write_inspection(out, "", &inspection, &rules)))
    };
    assert_eq!(
        answer_to(Inspector::new().capacity("1x144".parse().unwrap())),
        "The rules do not fit a TCAM of 1 × 144 bits. 1 rule can never be a packet's first match."
    );
    assert!(answer_to(Inspector::new().budget(0)).ends_with("but some may be."));
}

#[test]
fn a_sweep_opens_with_how_many_combinations_kept_up() {
    let sweep = Sweep::builder(RuleSet::default()).vary("pps=1k,1M,100G".parse().unwrap());
    let report = sweep.build().unwrap().run(packets(500)).unwrap();
    let answer = answer(&page(|out| write_sweep(out, "", &report)));
    assert_eq!(answer, "The device kept up in 2 of 3 combinations.");
}

#[test]
fn no_page_holds_a_character_that_would_act_on_the_reader() {
    let text = "a\u{202e}b\u{9b}c\u{200f}d\u{7f}e\u{1b}";
    let rule = || Rule::new(Term::default()).with_name(text).with_action(text);
    let rules = RuleSet::from_iter([rule(), rule()]);
    let mut summary = replay(&rules, 1);
    summary.warnings.push(text.to_owned());
    let inspection = Inspector::new().inspect(&rules).unwrap();
    let sweep = Sweep::builder(rules.clone())
        .vary(Axis::rule_sets([(text.to_owned(), rules.clone().into())]))
        .vary("queue=1,2".parse().unwrap());
    let report = sweep.build().unwrap().run(packets(1)).unwrap();

    for page in [
        page(|out| write_replay(out, text, &summary, &rules)),
        page(|out| write_inspection(out, text, &inspection, &rules)),
        page(|out| write_sweep(out, text, &report)),
    ] {
        assert!(
            text.chars().all(|character| character.is_alphabetic() || !page.contains(character))
        );
        assert!(page.contains(r"a\u{202e}b\u{9b}c\u{200f}d\u{7f}e\u{1b}"));
    }
}
