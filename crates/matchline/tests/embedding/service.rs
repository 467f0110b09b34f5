//! The handle: its answers, its queue, its shutdown and its failures.

use std::io;
use std::pin::pin;

use futures_util::FutureExt;
use futures_util::future::join_all;
use matchline::capture::{Frame, LinkType, Skip};
use matchline::generate::{Kind, Rules, Traffic};
use matchline::service::{Answer, WhenFull};
use matchline::{
    Arrivals, Batch, Classifier, DeviceSettings, Error, Header, Input, Packet, Pipeline, Service,
    Sink, Summary,
};
use serde_json::json;
use tower::ServiceExt;

use crate::fixtures::{classifier, frame, gate, header, records};

/// Has a request accepted, and abandons it.
fn abandon(service: &Service) {
    assert!(service.classify(header(1)).now_or_never().is_none());
}

#[test]
fn headers_and_frames_are_answered_without_tokio() {
    let device = DeviceSettings::new().clock_mhz("500".parse().unwrap()).search_cycles(3);
    let service = Service::builder(classifier()).device(device).start().unwrap();
    let ask = |packet: Packet| futures_executor::block_on(service.classify(packet)).unwrap();

    let answer = ask(header(22).into());
    assert_eq!(answer.addresses.len(), 2);
    let expected = json!({
        "pcap_cnt": 1, "skipped": null, "addresses": answer.addresses, "matches": [1, 2], "hits": 2,
        "dropped": false, "cycles": 6, "latency_ns": 12.0, "verdict": "deny", "rules_version": 1,
    });
    assert_eq!(serde_json::to_value(&answer).unwrap(), expected);
    assert_eq!(serde_json::from_value::<Answer>(expected).unwrap(), answer);

    let bytes = frame(22);
    let ask = |bytes| ask(Frame::new(LinkType::ETHERNET, None, 60, bytes).into());
    assert_eq!(ask(&bytes).matches, answer.matches);
    assert_eq!(ask(&bytes[..20]).skipped, Some(Skip::Truncated));
}

#[tokio::test]
async fn batches_of_any_size_get_what_a_pipeline_gives() {
    let rules = Rules::builder(Kind::Firewall, 200).build().unwrap().to_rule_set();
    let packets: Vec<Packet> = Traffic::new(&rules, 3000).packets().unwrap().collect();
    let classifier = Classifier::new(rules).unwrap();
    let (device, rate) =
        (DeviceSettings::new().max_matches(3), Arrivals::Pps("1G".parse().unwrap()));

    let pipeline = Pipeline::builder(classifier.clone()).device(device.clone()).arrivals(rate);
    let pipeline = pipeline.build().unwrap();
    let monitor = pipeline.monitor();
    let expected = records(pipeline, Input::packets(packets.clone())).await;

    let service = Service::builder(classifier).device(device).arrivals(rate).threads(3);
    let service = service.start().unwrap();
    let cuts = [0, 0, 1, 256, 512, 769, 3000];
    let ask = |cut: &[usize]| service.classify_batch(packets[cut[0]..cut[1]].to_vec());
    let mut got = Vec::new();
    for answers in join_all(cuts.windows(2).map(ask)).await {
        got.extend(answers.unwrap().records().map(|it| serde_json::to_value(it).unwrap()));
    }
    assert_eq!(got, expected);

    let (mut summary, piped) = (service.shutdown().await.unwrap(), monitor.summary());
    assert!(summary.packets.dropped > 0);
    summary.run = piped.run.clone();
    assert_eq!(summary, piped);
}

#[tokio::test]
async fn results_too_large_for_one_batch_are_all_there() {
    let classifier: Classifier = "[[rule]]\n".repeat(9000).parse().unwrap();
    let service = Service::builder(classifier).start().unwrap();
    let answers = service.classify_batch((0..200).map(header)).await.unwrap();
    let seen = answers.records().map(|it| (it.number(), it.matches().unwrap().rules().len()));
    assert!(seen.eq((1..=200).map(|number| (number, 9000))));
}

#[tokio::test]
async fn a_full_queue_makes_callers_wait_or_refuses_them() {
    let (open, sink) = gate();
    let service = Service::builder(classifier()).capacity(2).sink(sink).start().unwrap();
    let refusing = service.when_full(WhenFull::Refuse);
    abandon(&service);
    abandon(&refusing);

    assert!(matches!(refusing.classify_batch([header(1); 7]).await, Err(Error::Refused)));
    assert!(matches!(refusing.clone().oneshot(header(1)).await, Err(Error::Refused)));
    assert!(ServiceExt::<Header>::ready(&mut service.clone()).now_or_never().is_none());
    let mut waiting = pin!(service.classify(header(1)));
    assert!(waiting.as_mut().now_or_never().is_none());
    assert_eq!(service.summary().await.unwrap().run.refused, 8);

    drop(open);
    assert_eq!(waiting.await.unwrap().pcap_cnt, 3);
    let Summary { packets, run, .. } = service.shutdown().await.unwrap();
    assert_eq!((packets.read, packets.dropped, run.refused), (3, 0, 8));
}

#[tokio::test]
async fn tower_keeps_a_place_from_ready_to_call() {
    let mut service = Service::builder(classifier()).capacity(1).start().unwrap();
    let refusing = service.when_full(WhenFull::Refuse);
    ServiceExt::<Vec<Header>>::ready(&mut service).await.unwrap();
    assert!(matches!(refusing.classify(header(1)).await, Err(Error::Refused)));
    let answers = service.call(vec![header(1), header(500)]).await.unwrap();
    assert!(answers.iter().map(|it| it.matches.len()).eq([2, 1]));

    ServiceExt::<Packet>::ready(&mut service).await.unwrap();
    drop(service);
    assert_eq!(refusing.oneshot(Packet::from(header(1))).await.unwrap().pcap_cnt, 3);
}

#[tokio::test]
async fn shutdown_finishes_what_was_accepted_and_nothing_else() {
    let (open, sink) = gate();
    let service = Service::builder(classifier()).capacity(2).sink(sink).start().unwrap();
    abandon(&service);
    let mut accepted = pin!(service.classify_batch((0..1000).map(header)));
    let mut waiting = pin!(service.classify(header(1)));
    let mut shutdown = pin!(service.shutdown());
    assert!(accepted.as_mut().now_or_never().is_none());
    assert!(waiting.as_mut().now_or_never().is_none());
    assert!(shutdown.as_mut().now_or_never().is_none());

    assert!(matches!(waiting.await, Err(Error::Closed)));
    drop(open);
    assert_eq!(shutdown.await.unwrap().packets.read, 1001);
    assert_eq!(accepted.await.unwrap().len(), 1000);
    assert!(matches!(service.clone().oneshot(header(1)).await, Err(Error::Closed)));
    assert_eq!(service.shutdown().await.unwrap().packets.read, 1001);
}

#[tokio::test]
async fn a_request_outlives_the_last_handle() {
    let (open, sink) = gate();
    let reply = Service::builder(classifier()).sink(sink).start().unwrap().call(header(1));
    drop(open);
    assert_eq!(reply.await.unwrap().matches.len(), 2);
}

#[tokio::test]
async fn a_failure_reaches_every_caller() {
    async fn check(sink: impl Sink, expected: &str) {
        let service = Service::builder(classifier()).capacity(2).sink(sink).start().unwrap();
        for outcome in join_all((0..5).map(|port| service.classify(header(port)))).await {
            assert_eq!(outcome.unwrap_err().to_string(), expected);
        }
        assert_eq!(service.shutdown().await.unwrap_err().to_string(), expected);
    }
    check(|_: &Batch| panic!("out of order"), "a worker failed: out of order").await;
    check(|_: &Batch| Err(io::Error::other("disk full")), "a worker failed: disk full").await;
}

#[tokio::test]
async fn bad_rules_leave_the_old_ones_in_force() {
    let service = Service::builder(classifier()).start().unwrap();
    let rules = service.rules();
    assert!(matches!(rules.replace_with(|| "[[rule]]\nx".parse()).await, Err(Error::Rules(_))));
    assert!(matches!(rules.replace_with(|| panic!("no")).await, Err(Error::Worker(_))));
    assert_eq!(service.classify(header(1)).await.unwrap().rules_version, 1);

    assert_eq!(rules.replace_with(|| "[[rule]]\nproto = 'udp'".parse()).await.unwrap(), 2);
    assert_eq!(service.summary().await.unwrap().rules.version, 2);
    let answer = service.classify(header(1)).await.unwrap();
    assert_eq!((answer.rules_version, answer.matches.len()), (2, 0));
}

#[test]
fn settings_out_of_range_are_refused() {
    let builder = || Service::builder(classifier());
    for builder in [builder().capacity(0), builder().capacity(usize::MAX), builder().threads(0)] {
        assert!(matches!(builder.start(), Err(Error::Setting(_))));
    }
}

#[tokio::test]
async fn a_place_that_is_kept_serves_the_next_request_of_any_kind() {
    let mut service = Service::builder(classifier()).capacity(1).start().unwrap();
    assert_eq!(service.ready().await.unwrap().capacity(), 0);
    assert_eq!(service.ready().await.unwrap().classify(header(22)).await.unwrap().pcap_cnt, 1);
    assert_eq!(service.ready().await.unwrap().call(header(22)).await.unwrap().pcap_cnt, 2);
    assert_eq!(service.ready().await.unwrap().call(vec![header(22); 3]).await.unwrap().len(), 3);
    assert_eq!((service.capacity(), service.is_closed()), (1, false));

    service.shutdown().await.unwrap();
    assert!(service.is_closed() && matches!(service.ready().await, Err(Error::Closed)));
}
