//! Prometheus metrics.

use matchline::{Classifier, DeviceSettings, Input, Pipeline, Service, metrics};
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
