//! What replacing the rules does to a run.

use matchline::capture::Timestamp;
use matchline::encoder::Design;
use matchline::tcam::internal::Detail;
use matchline::{
    Arrivals, Batch, Classifier, DeviceSettings, Error, Input, Packet, Pipeline, Service,
    SharedRules, Simulator,
};

use crate::fixtures::{classifier, header};

/// Rules that take this many entries, and that no packet of the fixtures matches.
fn of_entries(count: usize) -> Classifier {
    let rule = |port| format!("[[rule]]\nsrc_port = {}\n", 5000 + port);
    (0..count).map(rule).collect::<String>().parse().unwrap()
}

/// A design that cannot be built for [`TOO_MANY`] entries.
fn small_device() -> DeviceSettings {
    DeviceSettings::new().design(Design::Flat)
}

const TOO_MANY: usize = 17;

fn at_millisecond(millis: u32) -> Packet {
    let time = Timestamp::new((millis / 1000).into(), millis % 1000 * 1_000_000);
    Packet::from(header(22)).with_timestamp(time)
}

#[tokio::test]
async fn new_rules_come_into_force_with_the_table_that_the_run_needs() {
    let service = Service::builder(of_entries(3)).start().unwrap();
    service.classify_batch([header(22)]).await.unwrap();
    service.rules().try_replace(of_entries(4)).unwrap();
    let new = service.rules().current();
    assert!(new.tcam().is_prepared_for(Detail::Addresses));
    assert!(!new.tcam().is_prepared_for(Detail::Rules));
}

#[tokio::test]
async fn hundreds_of_reloads_leave_the_timeline_as_it_would_be_without_them() {
    let timeline = async |sets: &[Classifier]| {
        let service = Service::builder(sets[0].clone()).start().unwrap();
        for (round, set) in (0..300).zip(sets.iter().cycle()) {
            service.rules().try_replace(set.clone()).unwrap();
            let packets = (0..3).map(|packet| at_millisecond(10 * round + 3 * packet));
            service.classify_batch(packets).await.unwrap();
        }
        service.shutdown().await.unwrap().timeline
    };
    let service = Service::builder(of_entries(3)).start().unwrap();
    let packets = (0..900).map(|packet| at_millisecond(10 * (packet / 3) + 3 * (packet % 3)));
    service.classify_batch(packets).await.unwrap();
    let undisturbed = service.shutdown().await.unwrap().timeline;
    let span_ns = undisturbed.periods.len() as f64 * undisturbed.period_ns;
    assert!((2.996e9..3.05e9).contains(&span_ns), "{span_ns}");

    assert_eq!(timeline(&[of_entries(3)]).await, undisturbed);
    // Sets of other sizes get other clocks.
    assert_eq!(timeline(&[of_entries(3), of_entries(100), of_entries(1000)]).await, undisturbed);
}

#[tokio::test]
async fn rules_that_a_service_cannot_hold_are_refused() {
    let service = Service::builder(classifier()).device(small_device()).start().unwrap();
    let rules = service.rules().clone();
    let large = of_entries(TOO_MANY);
    assert!(matches!(rules.try_replace(large.clone()), Err(Error::Encoder(_))));
    assert!(matches!(
        rules.replace_with(|| Ok(of_entries(TOO_MANY))).await,
        Err(Error::Encoder(_))
    ));
    assert_eq!(rules.replace(large.clone()), 1);

    let answer = service.classify(header(22)).await.unwrap();
    assert_eq!((answer.verdict.as_deref(), answer.rules_version), (Some("deny"), 1));
    service.shutdown().await.unwrap();
    assert_eq!(rules.try_replace(large).unwrap(), 2);
}

#[tokio::test]
async fn every_run_that_shares_the_rules_must_be_able_to_hold_them() {
    let rules = SharedRules::new(classifier());
    let _roomy = Service::builder(rules.clone()).start().unwrap();
    let pipeline = Pipeline::builder(rules.clone()).device(small_device()).build().unwrap();
    assert!(rules.try_replace(of_entries(TOO_MANY)).is_err());

    let summary = pipeline.run(Input::packets([header(22)])).await.unwrap();
    assert_eq!((summary.rules.version, summary.packets.matched), (1, 1));
    assert_eq!(rules.try_replace(of_entries(TOO_MANY)).unwrap(), 2);
}

#[test]
fn a_simulator_is_unchanged_by_a_batch_whose_rules_do_not_fit() {
    let mut simulator = Simulator::new(classifier(), small_device(), Arrivals::default()).unwrap();
    let before = simulator.summary();
    let mut batch = Batch::new(of_entries(TOO_MANY), [header(22)]);
    assert!(batch.classify().is_none());
    assert!(matches!(simulator.commit(&mut batch), Err(Error::Encoder(_))));
    assert_eq!(simulator.summary(), before);
}

#[tokio::test]
async fn totals_run_on_and_an_unchanged_rule_keeps_its_counts() {
    let rules = |names: &[&str]| {
        let rule = |name| format!("[[rule]]\nname = '{name}'\naction = '{name}'\n");
        names.iter().map(rule).collect::<String>().parse::<Classifier>().unwrap()
    };
    let service = Service::builder(rules(&["stays", "moves", "goes"])).start().unwrap();
    service.classify_batch([header(22); 5]).await.unwrap();
    service.rules().try_replace(rules(&["stays", "comes", "moves"])).unwrap();
    service.classify_batch([header(22); 2]).await.unwrap();

    let summary = service.shutdown().await.unwrap();
    let hits = summary.rule_hits.iter().map(|hit| (hit.packets, hit.first, hit.since_version));
    assert_eq!(hits.collect::<Vec<_>>(), [(7, 7, None), (2, 0, Some(2)), (7, 0, Some(2))]);
    assert_eq!((summary.verdicts["stays"], summary.latency_ns.count()), (7, 7));
}
