//! The figures of a sweep's rows that are plotted.

use matchline_encoder::Source;
use matchline_sim::Rate;

use crate::sweep::Row;

/// Rows differ visibly in a metric if the highest is this many times the lowest.
const VISIBLE_RATIO: f64 = 1.01;

/// Something to plot for each row.
pub(super) struct Metric {
    pub(super) title: &'static str,
    /// The label of its axis.
    pub(super) label: &'static str,
    pub(super) caption: &'static str,
    pub(super) value: fn(&Row) -> Option<f64>,
    /// Where it comes from, if it is a figure of the hardware.
    pub(super) source: fn(&Row) -> Option<Source>,
}

impl Metric {
    /// The tail latency, and then the metrics that tell `rows` apart.
    pub(super) fn worth_showing(rows: &[Row]) -> Vec<&'static Self> {
        let mut metrics = vec![&TAIL_LATENCY];
        metrics.extend(OTHERS.iter().filter(|metric| {
            let (lowest, highest) = metric.extremes(rows);
            highest > lowest * VISIBLE_RATIO
        }));
        metrics
    }

    /// The lowest and the highest value. If there is none, they are infinity and 0.
    pub(super) fn extremes<'a>(&self, rows: impl IntoIterator<Item = &'a Row>) -> (f64, f64) {
        let mut lowest = f64::INFINITY;
        let mut highest: f64 = 0.0;
        for value in rows.into_iter().filter_map(self.value) {
            lowest = lowest.min(value);
            highest = highest.max(value);
        }
        (lowest, highest)
    }
}

fn percent_dropped(row: &Row) -> f64 {
    let packets = &row.outcome.packets;
    let classified = packets.matched + packets.unmatched;
    packets.dropped as f64 * 100.0 / classified.max(1) as f64
}

static TAIL_LATENCY: Metric = Metric {
    title: "99th-percentile latency",
    label: "Latency (ns)",
    caption: "99% of the packets that were served took at most this long.",
    value: |row| Some(row.outcome.latency_ns.p99),
    source: |_| None,
};

static OTHERS: [Metric; 7] = [
    Metric {
        title: "Drops",
        label: "Dropped (%)",
        caption: "The share of classified packets that found the queue full.",
        value: |row| Some(percent_dropped(row)),
        source: |_| None,
    },
    Metric {
        title: "Highest packet rate",
        label: "Packets a second",
        caption: "Evenly spaced, with none dropped.",
        value: |row| row.max_rate?.pps.map(Rate::to_f64),
        source: |_| None,
    },
    Metric {
        title: "Highest line rate",
        label: "Bits a second",
        caption: "Back to back, with none dropped.",
        value: |row| row.max_rate?.line_rate.map(Rate::to_f64),
        source: |_| None,
    },
    Metric {
        title: "Mean latency",
        label: "Latency (ns)",
        caption: "Of the packets that were served.",
        value: |row| Some(row.outcome.latency_ns.mean),
        source: |_| None,
    },
    Metric {
        title: "Clock",
        label: "Clock (MHz)",
        caption: "The device reports one matching entry a cycle.",
        value: |row| Some(row.outcome.device.clock_mhz.value()),
        source: |row| Some(row.outcome.device.clock_mhz.source()),
    },
    Metric {
        title: "Entries",
        label: "Entries",
        caption: "What the rules take in the TCAM.",
        value: |row| Some(row.outcome.rules.entries as f64),
        source: |_| None,
    },
    Metric {
        title: "Energy a packet",
        label: "Energy (pJ)",
        caption: "The mean for searching the TCAM.",
        value: |row| Some(row.outcome.energy_per_packet_pj.value()),
        source: |row| Some(row.outcome.energy_per_packet_pj.source()),
    },
];
