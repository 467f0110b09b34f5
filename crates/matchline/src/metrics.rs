//! Summaries as Prometheus metrics.
//!
//! [`encode`] gives the body of a `/metrics` response. To add these metrics to your own instead,
//! register a [`Monitor`] or a [`Service`] with your `prometheus_client` registry; both are
//! [`Collector`]s, which make a summary on the thread that scrapes them.
//!
//! However many rules there are, only the 100 busiest have series, and only the 32 commonest
//! verdicts. The names are listed in the manual's page on live traffic.
//!
//! ```
//! use matchline::{Classifier, Pipeline};
//!
//! let classifier: Classifier = "[[rule]]\nproto = 'tcp'".parse()?;
//! let monitor = Pipeline::builder(classifier).build()?.monitor();
//! assert!(matchline::metrics::encode(&monitor.summary()).contains("\nmatchline_rules 1\n"));
//! # Ok::<(), matchline::Error>(())
//! ```

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use matchline_capture::Skip;
use matchline_sim::Summary;
use matchline_sim::summary::{Distribution, RuleHit};
use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, EncodeLabelSet, NoLabelSet, text};
use prometheus_client::metrics::MetricType;
use prometheus_client::registry::Registry;

use crate::monitor::Monitor;
use crate::service::Service;

/// The media type of what [`encode`] gives.
pub const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

const MOST_RULES: usize = 100;
const MOST_VERDICTS: usize = 32;
/// In characters.
const LONGEST_LABEL: usize = 120;
const LATENCY_BOUNDS_NS: &[u32] =
    &[5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 100_000, 1_000_000];
const MATCH_BOUNDS: &[u32] = &[0, 1, 2, 4, 8, 16, 32, 64, 128, 256, 1024, 4096];

/// `summary` in the OpenMetrics text format.
pub fn encode(summary: &Summary) -> String {
    let mut registry = Registry::default();
    registry.register_collector(Box::new(Snapshot(summary.clone())));
    let mut body = String::new();
    text::encode(&mut body, &registry).expect("writing to a string cannot fail");
    body
}

#[derive(Debug)]
struct Snapshot(Summary);

impl Collector for Snapshot {
    fn encode(&self, encoder: DescriptorEncoder) -> fmt::Result {
        Exposition(encoder).summary(&self.0)
    }
}

impl Collector for Monitor {
    fn encode(&self, encoder: DescriptorEncoder) -> fmt::Result {
        Exposition(encoder).summary(&self.summary())
    }
}

impl Collector for Service {
    fn encode(&self, encoder: DescriptorEncoder) -> fmt::Result {
        Exposition(encoder).summary(&self.summary_now())
    }
}

struct Exposition<'a>(DescriptorEncoder<'a>);

impl Exposition<'_> {
    fn summary(&mut self, summary: &Summary) -> fmt::Result {
        let Summary { rules, packets, run, .. } = summary;
        self.gauge("matchline_rules", "Rules in force.", rules.count)?;
        self.gauge("matchline_entries", "TCAM entries that the rules take.", rules.entries)?;
        self.gauge("matchline_rules_version", "Rises with each replacement.", rules.version)?;

        let outcomes = [
            ("matched", packets.matched),
            ("unmatched", packets.unmatched),
            ("skipped", packets.skipped),
        ];
        let outcomes = outcomes.map(|(outcome, count)| ([("outcome", outcome)], count));
        self.counters("matchline_packets", "Packets read.", outcomes)?;
        let reasons = Skip::ALL.iter().map(|reason| {
            let count = packets.skipped_by_reason.get(reason).copied().unwrap_or(0);
            ([("reason", reason.as_str())], count)
        });
        self.counters("matchline_skipped_packets", "Packets with no whole IP header.", reasons)?;

        let help = "Packets that the modelled device had no room for.";
        self.counter("matchline_device_dropped_packets", help, packets.dropped)?;
        let help = "Packets turned away because the service's queue was full.";
        self.counter("matchline_refused_packets", help, run.refused)?;
        if let Some(drops) = run.live.as_ref().and_then(|live| live.kernel_drops) {
            let help = "Packets that the kernel dropped before they were read.";
            self.counter("matchline_kernel_dropped_packets", help, drops)?;
        }

        let help = "Modelled latency of the packets that were not dropped.";
        let latency = &summary.latency_ns;
        self.histogram("matchline_latency_seconds", help, latency, LATENCY_BOUNDS_NS, 1e9)?;
        let help = "Rules that each packet matched.";
        let matches = &summary.matches_per_packet;
        self.histogram("matchline_matches_per_packet", help, matches, MATCH_BOUNDS, 1.0)?;
        self.by_rule(summary)
    }

    fn by_rule(&mut self, summary: &Summary) -> fmt::Result {
        // Verdicts that are equal once cut short are added up before the commonest are picked, or
        // their counter would fall when one of them was no longer picked.
        let mut by_label = BTreeMap::<String, u64>::new();
        for (verdict, count) in &summary.verdicts {
            *by_label.entry(label(verdict)).or_default() += count;
        }
        let mut verdicts = Vec::from_iter(by_label);
        verdicts.sort_by_key(|&(_, count)| Reverse(count));
        let verdicts = verdicts.into_iter().take(MOST_VERDICTS);
        let verdicts = verdicts.map(|(verdict, count)| ([("verdict", verdict)], count));
        self.counters("matchline_verdict_packets", "Packets by verdict.", verdicts)?;

        let labels = |hit: &RuleHit| {
            let mut labels = vec![("rule", hit.rule.to_string()), ("name", label(&hit.name))];
            // A rule that was edited or moved has other counts than the one that had its number
            // and name before, so it must be another series.
            labels.extend(hit.since_version.map(|version| ("since_version", version.to_string())));
            labels
        };
        let busiest = summary.rule_hits.busiest(MOST_RULES);
        let counts = busiest.iter().map(|hit| (labels(hit), hit.packets));
        self.counters(
            "matchline_rule_packets",
            "Packets that matched, for the busiest rules.",
            counts,
        )
    }

    fn gauge(&mut self, name: &str, help: &str, value: u64) -> fmt::Result {
        self.0.encode_descriptor(name, help, None, MetricType::Gauge)?.encode_gauge(&value)
    }

    fn counter(&mut self, name: &str, help: &str, count: u64) -> fmt::Result {
        let mut metric = self.0.encode_descriptor(name, help, None, MetricType::Counter)?;
        metric.encode_counter::<NoLabelSet, _, u64>(&count, None)
    }

    fn counters<L: EncodeLabelSet + Ord>(
        &mut self,
        name: &str,
        help: &str,
        series: impl IntoIterator<Item = (L, u64)>,
    ) -> fmt::Result {
        // Labels that were cut short may have become equal, and a series may appear only once.
        let mut sums = BTreeMap::<L, u64>::new();
        for (labels, count) in series {
            *sums.entry(labels).or_default() += count;
        }
        let mut metric = self.0.encode_descriptor(name, help, None, MetricType::Counter)?;
        sums.iter().try_for_each(|(labels, count)| {
            metric.encode_family(labels)?.encode_counter::<NoLabelSet, _, u64>(count, None)
        })
    }

    /// `bounds` are in the distribution's unit, of which `per_unit` make the metric's.
    fn histogram(
        &mut self,
        name: &str,
        help: &str,
        values: &Distribution,
        bounds: &[u32],
        per_unit: f64,
    ) -> fmt::Result {
        let limits = bounds.iter().map(|&bound| f64::from(bound) / per_unit);
        let mut buckets: Vec<_> = limits.chain([f64::INFINITY]).map(|limit| (limit, 0)).collect();
        for &(value, count) in &values.histogram {
            buckets[bounds.partition_point(|&bound| f64::from(bound) < value)].1 += count;
        }
        let mut metric = self.0.encode_descriptor(name, help, None, MetricType::Histogram)?;
        metric.encode_histogram::<NoLabelSet>(values.sum / per_unit, values.count(), &buckets, None)
    }
}

/// Text from a rule file, cut short and with its control characters spelled out. The encoder
/// escapes quotes and backslashes, but would pass on a carriage return or a terminal's escape.
fn label(text: &str) -> String {
    let mut label = String::new();
    for character in text.chars().take(LONGEST_LABEL) {
        if crate::inert::is_active(character) {
            label.extend(character.escape_default());
        } else {
            label.push(character);
        }
    }
    label
}
