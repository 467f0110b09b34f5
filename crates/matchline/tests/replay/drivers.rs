//! Every way to run the model gives the same answers.

use std::io;
use std::sync::mpsc;

use futures_executor::block_on;
use matchline::compare::Comparer;
use matchline::summary::Outcome;
use matchline::sweep::Sweep;
use matchline::{Batch, Classifier, Record, RuleSet, Service, Simulator, Summary};
use proptest::prelude::*;
use serde_json::Value;

use crate::scenario::{Scenario, scenario};
use crate::{Replay, seeded, summarize};

fn as_json<'a>(records: impl Iterator<Item = Record<'a>>) -> Vec<Value> {
    records.map(|record| serde_json::to_value(record).unwrap()).collect()
}

/// The records and the summary of a simulator that is driven by hand.
fn by_hand(scenario: &Scenario, classifier: &Classifier, size: usize) -> (Vec<Value>, Summary) {
    let mut simulator =
        Simulator::new(classifier.clone(), scenario.settings(), scenario.arrivals()).unwrap();
    let mut records = Vec::new();
    for packets in scenario.packets.chunks(size) {
        let mut batch = Batch::new(classifier.clone(), packets.iter().copied());
        assert!(batch.classify().is_none());
        simulator.commit(&mut batch).unwrap();
        records.extend(as_json(batch.records()));
    }
    (records, simulator.summary())
}

/// A summary without what depends on the host, or on the name of the input.
fn of_the_model(summary: &Summary) -> Value {
    let mut json = serde_json::to_value(summary).unwrap();
    json["run"].take();
    json["warnings"] = summary.warnings.len().into();
    json
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_pipeline_and_a_service_equal_the_simulator(scenario in scenario(), size in 1..40_usize) {
        let classifier = scenario.classifier();
        let (records, summary) = by_hand(&scenario, &classifier, 1000);

        let replay = Replay::of(scenario.pipeline(&classifier).threads(3), scenario.input(size));
        assert_eq!(as_json(replay.records()), records);
        assert_eq!(of_the_model(&replay.summary), of_the_model(&summary));

        let service = Service::builder(classifier).threads(3);
        let service = service.device(scenario.settings()).arrivals(scenario.arrivals());
        let mut service = service.start().unwrap();
        // All the requests are in flight at once, and are timed in the order of their calls.
        let calls: Vec<_> = scenario.packets.chunks(size).map(|it| service.call(it.to_vec())).collect();
        let answers: Vec<_> = calls.into_iter().map(|call| block_on(call).unwrap()).collect();
        assert_eq!(as_json(answers.iter().flat_map(|it| it.records())), records);
        assert_eq!(of_the_model(&block_on(service.shutdown()).unwrap()), of_the_model(&summary));
    }

    #[test]
    fn both_sides_of_a_comparison_equal_the_simulator(scenario in scenario(), size in 1..40_usize) {
        let classifier = scenario.classifier();
        let (records, summary) = by_hand(&scenario, &classifier, size);
        let compare = |old: &Classifier, new: &Classifier| {
            let (settings, arrivals) = (scenario.settings(), scenario.arrivals());
            let comparer = Comparer::new(old.clone(), new.clone(), settings, arrivals).unwrap();
            let (sender, received) = mpsc::channel();
            let keep = move |it: &Batch| sender.send(as_json(it.records())).map_err(io::Error::other);
            let summary = summarize(comparer.pipeline().sink(keep), scenario.input(size));
            (comparer.comparison(summary), received.try_iter().flatten().collect::<Vec<_>>())
        };

        let (same, old_records) = compare(&classifier, &classifier);
        assert_eq!(old_records, records);
        assert_eq!((&same.old, same.packets.changed), (&Outcome::from(summary.clone()), 0));
        let (from_nothing, _) = compare(&Classifier::new(RuleSet::default()).unwrap(), &classifier);
        assert_eq!(from_nothing.packets.matches_changed, summary.packets.matched);
        assert_eq!(from_nothing.new, Outcome::from(summary));
    }

    #[test]
    fn every_row_of_a_sweep_equals_the_simulator(scenario in scenario(), size in 1..40_usize) {
        let sweep = Sweep::builder(scenario.rules.clone()).options(scenario.options).threads(2);
        let sweep = sweep.device(scenario.settings()).arrivals(scenario.arrivals());
        let sweep = sweep.vary("max-matches=2,all,1".parse().unwrap());
        let mut sweep = sweep.vary("queue=1,3".parse().unwrap()).build().unwrap();
        let report = sweep.run(scenario.input(size)).unwrap();

        let classifier = scenario.classifier();
        let mut expected = Vec::new();
        for limit in [Some(2), None, Some(1)] {
            for queue in [1, 3] {
                let row = scenario.with_device(limit, queue);
                let (_, summary) = by_hand(&row, &classifier, 1000);
                assert_eq!(report.warnings.len(), summary.warnings.len());
                expected.push(Outcome::from(summary));
            }
        }
        let outcomes: Vec<Outcome> = report.rows.into_iter().map(|row| row.outcome).collect();
        assert_eq!(outcomes, expected);
    }
}
