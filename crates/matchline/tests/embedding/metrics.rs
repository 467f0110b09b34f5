//! Prometheus metrics.

use std::collections::BTreeMap;

use matchline::{
    Arrivals, Batch, Classifier, DeviceSettings, Header, Input, Pipeline, Service, SharedRules,
    Simulator, Summary, metrics,
};
use prometheus_client::encoding::text::encode;
use prometheus_client::registry::Registry;

use crate::fixtures::{classifier, header};

async fn after_one_packet(rules: &str) -> String {
    let pipeline = Pipeline::builder(rules.parse::<Classifier>().unwrap()).build().unwrap();
    metrics::encode(&pipeline.run(Input::packets([header(1)])).await.unwrap())
}

#[tokio::test]
async fn a_service_in_a_registry_reports_its_counts() {
    let device = DeviceSettings::new().clock_mhz("500".parse().unwrap()).search_cycles(3);
    let service = Service::builder(classifier()).device(device).start().unwrap();
    let mut registry = Registry::default();
    registry.register_collector(Box::new(service.clone()));
    service.classify_batch([22, 443, 8080].map(header)).await.unwrap();

    let mut body = String::new();
    encode(&mut body, &registry).unwrap();
    // Two packets take 5 cycles of 2 ns, and one takes 6.
    for line in [
        r#"matchline_packets_total{outcome="matched"} 3"#,
        r#"matchline_rule_packets_total{rule="1",name="low"} 1"#,
        r#"matchline_verdict_packets_total{verdict="deny"} 1"#,
        r#"matchline_latency_seconds_bucket{le="5e-9"} 0"#,
        r#"matchline_latency_seconds_bucket{le="1e-8"} 2"#,
        r#"matchline_latency_seconds_bucket{le="+Inf"} 3"#,
        "matchline_matches_per_packet_sum 4.0",
        "matchline_refused_packets_total 0",
    ] {
        assert!(body.lines().any(|it| it == line), "no {line} in\n{body}");
    }
    assert!(!body.contains("kernel"));
}

#[tokio::test]
async fn names_stay_text() {
    let body = after_one_packet(r#"rule = [{ name = "a\"} 1\nfake{b=\"\\\r\u001bé" }]"#).await;
    let expected = r#"{rule="1",name="a\"} 1\\nfake{b=\"\\\\r\\u{1b}é"} 1"#;
    assert!(body.ends_with(&format!("{expected}\n# EOF\n")), "{body}");
}

#[tokio::test]
async fn many_rules_and_long_names_make_a_bounded_page() {
    let body =
        after_one_packet(&format!("[[rule]]\nname = '{}'\n", "x".repeat(500)).repeat(300)).await;
    assert_eq!(body.lines().filter(|it| it.starts_with("matchline_rule_packets")).count(), 100);
    assert!(body.lines().all(|line| line.len() < 200));
}

/// The value of each series that must never fall: all but the gauges.
fn counters(summary: &Summary) -> BTreeMap<String, f64> {
    let gauges = ["matchline_rules", "matchline_entries", "matchline_rules_version"];
    let body = metrics::encode(summary);
    let samples = body.lines().filter(|line| !line.starts_with('#'));
    let samples = samples.map(|line| line.rsplit_once(' ').unwrap());
    let counters = samples.filter(|(series, _)| !gauges.contains(series));
    counters.map(|(series, value)| (series.to_owned(), value.parse().unwrap())).collect()
}

#[test]
fn no_counter_falls_whatever_the_traffic_and_the_reloads() {
    // The same numbers and names come to mean other rules.
    let sets = [[22, 23], [23, 22], [22, 24]].map(|ports| {
        let rule = |port| format!("[[rule]]\nname = 'login'\ndst_port = {port}\n");
        ports.map(rule).concat().parse::<Classifier>().unwrap()
    });
    let rules = SharedRules::new(sets[0].clone());
    // Latencies creep up past 10 µs, where they are rounded and a bucket of the metric ends.
    let device =
        DeviceSettings::new().clock_mhz("500".parse().unwrap()).search_cycles(3).queue(9999);
    let arrivals = Arrivals::Pps("250M".parse().unwrap());
    let mut simulator = Simulator::new(rules.current(), device, arrivals).unwrap();

    let mut highest = BTreeMap::new();
    let sizes = [vec![4990], vec![1; 20], vec![7; 30]].concat();
    for (round, size) in sizes.into_iter().enumerate() {
        if round > 20 {
            rules.replace(sets[round % 3].clone());
        }
        let mut batch = Batch::new(rules.current(), vec![header(22 + round as u16 % 2); size]);
        assert!(batch.classify().is_none());
        simulator.commit(&mut batch).unwrap();
        for (series, value) in counters(&simulator.summary()) {
            let before = highest.insert(series.clone(), value).unwrap_or(0.0);
            assert!(value >= before, "{series} fell from {before} to {value} in round {round}");
        }
    }
    assert!(simulator.summary().latency_ns.max > 10_020.0);
}

#[test]
fn a_sum_does_not_move_while_only_zeros_are_added() {
    let mut simulator =
        Simulator::new(classifier(), DeviceSettings::new(), Arrivals::default()).unwrap();
    let unmatched = Header::v4(1, 2, 17);
    for header in [header(443)].into_iter().chain([unmatched; 200]) {
        let mut batch = Batch::new(simulator.classifier().clone(), [header]);
        assert!(batch.classify().is_none());
        simulator.commit(&mut batch).unwrap();
        assert_eq!(counters(&simulator.summary())["matchline_matches_per_packet_sum"], 1.0);
    }
}
