//! Every figure of a summary equals what its records add up to.

use std::collections::BTreeMap;

use matchline::encoder::Address;
use matchline::rules::Term;
use matchline::summary::{Distribution, Example, Timeline};
use matchline::{
    Batch, Classifier, Device, Header, Input, Packet, Pipeline, Record, Rule, RuleSet, SharedRules,
    Summary,
};
use proptest::prelude::*;

use crate::model::{Passage, arrivals, elapsed, passages};
use crate::scenario::{Pace, Scenario, scenario};
use crate::{assert_close, seeded, summarize};

fn tally<K: Ord>(keys: impl IntoIterator<Item = K>) -> BTreeMap<K, u64> {
    let mut counts = BTreeMap::new();
    keys.into_iter().for_each(|key| *counts.entry(key).or_default() += 1);
    counts
}

#[track_caller]
fn assert_spread(got: &Distribution, values: impl IntoIterator<Item = f64>) {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let count = values.len();
    let rank = |thousandths: usize| {
        values.get((count * thousandths).div_ceil(1000).saturating_sub(1)).copied().unwrap_or(0.0)
    };
    assert_eq!([got.min, got.p50, got.p99, got.p999, got.max], [0, 500, 990, 999, 1000].map(rank));
    assert_close(got.mean, values.iter().sum::<f64>() / count.max(1) as f64);
    assert_close(got.sum, values.iter().sum());
    let runs = values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u64));
    assert_eq!(got.histogram, runs.collect::<Vec<_>>());
}

#[track_caller]
fn assert_example(got: &Example, record: Record<'_>) {
    let (header, matches) = (record.packet().header(), record.matches().ok());
    assert_eq!((got.pcap_cnt, got.latency_ns), (record.number(), record.latency_ns()));
    assert_eq!((got.header.as_ref(), got.skipped), (header.ok(), header.err()));
    assert_eq!(got.addresses, matches.map_or(&[][..], |it| it.addresses()));
    assert_eq!(got.matches, matches.map_or(&[][..], |it| it.rules()));
    assert_eq!(got.hits as usize, matches.map_or(0, |it| it.hits()));
    assert_eq!(got.match_count as usize, got.matches.len());
}

fn assert_timeline(got: &Timeline, passages: &[Passage], scenario: &Scenario, device: &Device) {
    let timed = || passages.iter().filter_map(|it| Some((it.arrival?, it)));
    let Some((last, _)) = timed().next_back() else { return assert!(got.periods.is_empty()) };
    let end = arrivals(scenario, device).into_iter().flatten().max().unwrap();
    let cycles = (end / 128 + 1).next_power_of_two();
    assert_close(got.period_ns, cycles as f64 * device.period_ns().value());
    let mut periods = vec![(0, 0, 0); (last / cycles) as usize + 1];
    for (arrival, passage) in timed() {
        let (packets, dropped, queue) = &mut periods[(arrival / cycles) as usize];
        *packets += 1;
        *dropped += u64::from(passage.cycles.is_none());
        *queue = passage.depth.max(*queue);
    }
    let got: Vec<_> = got.periods.iter().map(|it| (it.packets, it.dropped, it.queue)).collect();
    assert_eq!(got, periods);
}

/// The energy of one search, from the cells of every entry.
fn energy_pj(classifier: &Classifier, device: &Device, header: &Header) -> f64 {
    let (tcam, key) = (classifier.tcam(), classifier.tcam().layout().key(header));
    let matching = |cells: u32| {
        let entries = (0..tcam.entries() as u32).filter_map(|at| tcam.entry(Address::new(at)));
        entries.filter(|entry| entry.slice(0..cells).matches(&key.slice(0..cells))).count() as u64
    };
    let survivors = device.array().segment_bits().map_or(0, matching);
    device.array().energy_pj(1, survivors, tcam.match_lines(&key).len() as u64).value()
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn counts_add_up(scenario in scenario()) {
        let replay = scenario.replay(&scenario.classifier());
        let (summary, packets) = (&replay.summary, &replay.summary.packets);
        let matches = || replay.records().flat_map(|record| record.matches());
        let matched = matches().filter(|it| !it.rules().is_empty()).count();
        let skips = || replay.records().filter_map(|record| record.matches().err());
        let dropped = replay.records().filter(Record::dropped).count();
        assert_eq!(
            [packets.read, packets.matched, packets.unmatched, packets.skipped, packets.dropped],
            [scenario.packets.len(), matched, matches().count() - matched, skips().count(), dropped]
                .map(|count| count as u64),
        );
        assert_eq!(packets.skipped_by_reason, tally(skips()));
        assert_eq!(packets.steps_back, elapsed(&scenario.packets).1);

        assert_eq!(summary.verdicts, tally(matches().filter_map(|it| Some(it.verdict()?.to_owned()))));
        let firsts = tally(matches().filter_map(|it| it.rules().first()));
        let rule_hits = tally(matches().flat_map(|it| it.rules())).into_iter();
        let rule_hits = rule_hits.map(|(rule, n)| (*rule, n, firsts.get(rule).copied().unwrap_or(0)));
        let got: Vec<_> = summary.rule_hits.iter().map(|it| (it.rule, it.packets, it.first)).collect();
        assert_eq!(got, rule_hits.collect::<Vec<_>>());

        assert_spread(&summary.matches_per_packet, matches().map(|it| it.rules().len() as f64));
        assert_spread(&summary.hits_per_packet, matches().map(|it| it.hits() as f64));
        assert_spread(&summary.latency_ns, replay.records().filter_map(|it| it.latency_ns()));

        assert_eq!(summary.first_packets.len(), scenario.packets.len().min(5));
        summary.first_packets.iter().zip(replay.records()).for_each(|(a, b)| assert_example(a, b));
        let most = matches().map(|it| it.hits()).max();
        match replay.records().find(|it| it.matches().is_ok_and(|it| Some(it.hits()) == most)) {
            Some(deepest) => assert_example(summary.deepest_packet.as_ref().unwrap(), deepest),
            None => assert_eq!(summary.deepest_packet, None),
        }
    }

    #[test]
    fn the_queue_and_the_energy_add_up(scenario in scenario()) {
        let classifier = scenario.classifier();
        let (device, replay) = (scenario.device(&classifier), scenario.replay(&classifier));
        let hits = replay.records().map(|record| Some(record.matches().ok()?.hits()));
        let passages: Vec<_> = passages(&scenario, &device, hits).into_iter().flatten().collect();
        let summary = &replay.summary;
        assert_eq!(summary.max_queue_depth, passages.iter().map(|it| it.depth).max().unwrap_or(0));
        assert_timeline(&summary.timeline, &passages, &scenario, &device);

        let served = replay.records().filter(|record| record.cycles().is_some());
        let headers = served.map(|record| record.packet().header().unwrap());
        let each: Vec<f64> = headers.map(|it| energy_pj(&classifier, &device, it)).collect();
        let mean = each.iter().sum::<f64>() / each.len().max(1) as f64;
        assert_close(summary.energy_per_packet_pj.value(), mean);
    }

    #[test]
    fn a_summary_survives_json(scenario in scenario()) {
        let summary = scenario.replay(&scenario.classifier()).summary;
        let json = serde_json::to_string(&summary).unwrap();
        let loaded: Summary = serde_json::from_str(&json).unwrap();
        assert_eq!(loaded, summary);
        assert_eq!(serde_json::to_string(&loaded).unwrap(), json);
    }

    #[test]
    fn merged_summaries_equal_one_run_on_an_idle_device(mut scenario in scenario(), cut in 0..60_usize) {
        scenario.pace = Pace::Timestamps;
        scenario.packets.iter_mut().for_each(|packet| *packet = packet.with_timestamp(None));
        let classifier = scenario.classifier();
        let run = |packets: &[Packet]| {
            summarize(scenario.pipeline(&classifier), Input::packets(packets.to_owned()))
        };
        let (earlier, later) = scenario.packets.split_at(cut.min(scenario.packets.len()));
        let (whole, mut merged) = (run(&scenario.packets), run(earlier));
        merged.merge(&run(later));

        // Each run words its own warnings, with its own counts and places.
        assert_eq!(merged.warnings.is_empty(), whole.warnings.is_empty());
        merged.warnings.clone_from(&whole.warnings);
        // Means are merged in floating point.
        assert_close(merged.energy_per_packet_pj.value(), whole.energy_per_packet_pj.value());
        merged.energy_per_packet_pj = whole.energy_per_packet_pj;
        for (got, want) in [
            (&mut merged.matches_per_packet.mean, whole.matches_per_packet.mean),
            (&mut merged.hits_per_packet.mean, whole.hits_per_packet.mean),
            (&mut merged.latency_ns.mean, whole.latency_ns.mean),
            (&mut merged.latency_ns.sum, whole.latency_ns.sum),
        ] {
            assert_close(std::mem::replace(got, want), want);
        }
        assert_eq!(merged, whole);
    }
}

#[test]
fn an_entry_can_stand_for_more_rules_than_a_small_counter_holds() {
    let rules = RuleSet::from_iter(vec![Rule::new(Term::new(None)); 70_000]);
    let packets = Input::packets([Header::v4(1, 2, 6); 300]);
    let summary = crate::summarize(Pipeline::builder(Classifier::new(rules).unwrap()), packets);
    let matches = summary.matches_per_packet;
    assert_eq!((summary.rules.entries, matches.min, matches.max), (1, 70_000.0, 70_000.0));
    let [top, next] = &summary.rule_hits.busiest(2)[..] else { panic!("two rules matched") };
    assert_eq!([top.packets, top.first, next.packets, next.first], [300, 300, 300, 0]);
}

#[test]
fn a_summary_names_the_rules_that_its_last_packet_saw() {
    let rules = SharedRules::new("[[rule]]\nname = 'old'".parse().unwrap());
    let replacing = rules.clone();
    let replace = move |_: &Batch| {
        replacing.replace("[[rule]]\nname = 'new'".parse().unwrap());
        Ok(())
    };
    let pipeline = Pipeline::builder(rules.clone()).sink(replace).build().unwrap();
    let monitor = pipeline.monitor();
    let summary = futures_executor::block_on(pipeline.run(Input::packets([Header::v4(1, 2, 6)])));
    assert_eq!(summary.unwrap().rule_hits.busiest(1)[0].name, "old");
    assert_eq!((monitor.classifier().version(), rules.current().version()), (1, 2));
}
