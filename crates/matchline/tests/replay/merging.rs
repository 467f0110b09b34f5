//! The summaries of the parts of a run add up to the summary of the whole.

use matchline::summary::{LiveReport, MergeError, Merger};
use matchline::{Classifier, Header, Input, Packet, Pipeline, Summary};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::scenario::{Pace, Scenario, scenario};
use crate::{assert_close, seeded, summarize};

fn run(scenario: &Scenario, classifier: &Classifier, packets: &[Packet]) -> Summary {
    summarize(scenario.pipeline(classifier), Input::packets(packets.to_owned()))
}

/// A run for each stretch of packets between two `cuts`.
fn run_in_parts(scenario: &Scenario, classifier: &Classifier, cuts: &[usize]) -> Vec<Summary> {
    let packets = &scenario.packets;
    let mut ends: Vec<usize> = cuts.iter().map(|&cut| cut.min(packets.len())).collect();
    ends.extend([0, packets.len()]);
    ends.sort_unstable();
    let mut parts = Vec::new();
    for (number, ends) in ends.windows(2).enumerate() {
        let mut part = run(scenario, classifier, &packets[ends[0]..ends[1]]);
        // Parts may be alike, and only their wall times then tell them apart.
        part.run.seconds = number as f64;
        parts.push(part);
    }
    parts
}

/// Each summary goes through JSON, as it does between jobs.
fn try_merge(summaries: &[Summary]) -> Result<Summary, MergeError> {
    let mut merger = Merger::new();
    for summary in summaries {
        let json = serde_json::to_string(summary).unwrap();
        merger.add("a part", serde_json::from_str(&json).unwrap())?;
    }
    Ok(merger.finish().unwrap())
}

fn merge(summaries: &[Summary]) -> Summary {
    try_merge(summaries).unwrap()
}

/// The packets, the drops and the deepest queue of all the periods.
fn timeline_totals(summary: &Summary) -> [u64; 3] {
    let periods = || summary.timeline.periods.iter();
    [
        periods().map(|period| period.packets).sum(),
        periods().map(|period| period.dropped).sum(),
        periods().map(|period| period.queue).max().unwrap_or(0),
    ]
}

/// Asserts that two summaries are equal in all that a merge gives exactly.
#[track_caller]
fn assert_same_figures(mut got: Summary, want: &Summary) {
    assert_close(got.energy_per_packet_pj.value(), want.energy_per_packet_pj.value());
    got.energy_per_packet_pj = want.energy_per_packet_pj;
    assert_eq!(timeline_totals(&got), timeline_totals(want));
    got.timeline = want.timeline.clone();
    // Each run words its own warnings, with its own counts and places.
    got.warnings = want.warnings.clone();
    assert_eq!(&got, want);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_parts_match_what_the_whole_does(scenario in scenario(), cuts in vec(0..60_usize, 1..5)) {
        let classifier = scenario.classifier();
        let whole = run(&scenario, &classifier, &scenario.packets);
        let parts = run_in_parts(&scenario, &classifier, &cuts);
        let merged = merge(&parts);

        let mut packets = merged.packets.clone();
        assert_eq!(packets.dropped, parts.iter().map(|part| part.packets.dropped).sum::<u64>());
        packets.dropped = whole.packets.dropped;
        packets.steps_back = whole.packets.steps_back;
        assert_eq!(packets, whole.packets);
        assert_eq!(merged.verdicts, whole.verdicts);
        assert_eq!(merged.rule_hits, whole.rule_hits);
        assert_eq!(merged.matches_per_packet, whole.matches_per_packet);
        assert_eq!(merged.hits_per_packet, whole.hits_per_packet);
        let deepest = |it: &Summary| it.deepest_packet.as_ref().map(|packet| packet.pcap_cnt);
        assert_eq!(deepest(&merged), deepest(&whole));
        assert_eq!(merged.run.parts.len(), parts.len());
    }

    #[test]
    fn on_an_idle_device_so_does_their_timing(mut scenario in scenario(), cuts in vec(0..60_usize, 1..5)) {
        scenario.pace = Pace::Timestamps;
        for packet in &mut scenario.packets {
            *packet = packet.with_timestamp(None);
        }
        let classifier = scenario.classifier();
        let whole = run(&scenario, &classifier, &scenario.packets);
        let mut merged = merge(&run_in_parts(&scenario, &classifier, &cuts));
        merged.run = whole.run.clone();
        assert_same_figures(merged, &whole);
    }

    #[test]
    fn grouping_makes_no_difference(scenario in scenario(), cuts in vec(0..60_usize, 3), split in 1..4_usize) {
        let parts = run_in_parts(&scenario, &scenario.classifier(), &cuts);
        let at_once = merge(&parts);
        let in_stages = merge(&[merge(&parts[..split]), merge(&parts[split..])]);
        assert_eq!(in_stages.timeline.period_ns, at_once.timeline.period_ns);
        assert_eq!(merge(std::slice::from_ref(&in_stages)), in_stages);
        assert_eq!(merge(&parts[..1]), parts[0]);
        assert_same_figures(in_stages, &at_once);
    }
}

/// A run of one packet to `port`, against one rule for `rule_port`.
fn one_packet(rule_port: u16, port: u16) -> Summary {
    let rules = format!("rule = [{{ name = 'one port', dst_port = {rule_port} }}]");
    let packet = Header::v4(1, 2, 6).with_ports(4000, port);
    summarize(Pipeline::builder(rules.parse::<Classifier>().unwrap()), Input::packets([packet]))
}

#[test]
fn a_refusal_changes_nothing() {
    let mut merger = Merger::new();
    merger.add("first", one_packet(22, 22)).unwrap();
    assert!(matches!(merger.add("other", one_packet(23, 80)), Err(MergeError::Rules(_))));
    let overlapping = merge(&[one_packet(22, 80), one_packet(22, 22)]);
    assert!(matches!(merger.add("both", overlapping), Err(MergeError::Repeated(_))));
    merger.add("second", one_packet(22, 80)).unwrap();
    assert_eq!(merger.finish().unwrap(), merge(&[one_packet(22, 22), one_packet(22, 80)]));
    assert_eq!(Merger::new().finish(), None);
}

#[test]
fn a_summary_with_no_digest_does_not_let_other_rules_in() {
    let mut old = one_packet(22, 1);
    old.rules.digest = None;
    for pair in [[old.clone(), one_packet(22, 2)], [one_packet(22, 2), old]] {
        let merged = merge(&pair);
        assert!(merged.warnings[0].contains("could not be checked"));
        assert!(matches!(try_merge(&[merged, one_packet(23, 3)]), Err(MergeError::Rules(_))));
    }
}

#[test]
fn live_runs_add_their_losses_and_name_each_interface() {
    let live = |port, interface: &str, kernel_drops| {
        let mut summary = one_packet(22, port);
        let mut report = LiveReport::new(interface.to_owned(), kernel_drops);
        report.unread = Some(1);
        summary.run.live = Some(report);
        summary.run.cancelled = true;
        summary
    };
    let runs = [one_packet(22, 1), live(2, "eth0", Some(3)), live(3, "eth1", Some(4))];
    let merged = merge(&[live(4, "eth1", Some(10)), merge(&runs)]);
    let report = merged.run.live.as_ref().unwrap();
    assert_eq!(report.interface, "eth1, eth0");
    assert_eq!([report.kernel_drops, report.unread], [Some(17), Some(3)]);
    assert_eq!(merged.warnings, [""; 0]);

    let with_unknown = merge(&[merged.clone(), live(5, "eth0", None)]);
    assert_eq!(with_unknown.run.live.unwrap().kernel_drops, None);
    let too_many = try_merge(&[merged, live(5, "eth0", Some(u64::MAX))]);
    assert!(matches!(too_many, Err(MergeError::Overflow(_))));
}
