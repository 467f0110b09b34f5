//! What a sweep came to.

use std::io::{self, Write};

use matchline_sim::summary::{Outcome, RunReport};
use serde::{Serialize, Serializer};
use serde_json::Value;

use super::axis::Setting;
use super::key::Key;
use super::max_rate::MaxRate;
use crate::sink::csv::{as_text, to_io};

/// What a sweep came to. It serialises as `matchline sweep --json` prints it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this layout.
    pub schema: u32,
    /// The settings that were varied.
    pub keys: Vec<Key>,
    /// One for each combination, with the last key changing fastest.
    pub rows: Vec<Row>,
    /// The combinations that have no row.
    pub left_out: Vec<LeftOut>,
    /// What was amiss with the input.
    pub warnings: Vec<String>,
    /// What depends on the host.
    pub run: RunReport,
}

/// One combination of settings, and what it came to.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The value of each key.
    #[serde(serialize_with = "by_key")]
    pub settings: Vec<Setting>,
    /// What a replay with those settings gives.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The highest rates without drops, if they were searched for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_rate: Option<MaxRate>,
}

/// A combination of settings that cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// The value of each key.
    #[serde(serialize_with = "by_key")]
    pub settings: Vec<Setting>,
    /// The error that a replay with those settings gives.
    pub reason: String,
}

/// What a reader must know of highest rates that were found on too few packets.
pub(super) fn short_input_warnings(rows: &[Row]) -> Vec<String> {
    let queue = |row: &Row| u64::from(row.outcome.device.queue);
    let classified = |row: &Row| row.outcome.packets.matched + row.outcome.packets.unmatched;
    let searched = rows.iter().filter_map(|row| Some((row, row.max_rate?.pps)));
    let never_dropping = searched.clone().filter(|(_, pps)| pps.is_none());
    let mostly_queued =
        searched.filter(|(row, pps)| pps.is_some() && queue(row) * 10 > classified(row));

    let mut warnings = Vec::new();
    if let Some(queue) = never_dropping.map(|(row, _)| queue(row)).min() {
        warnings.push(format!(
            "the input is too short to overflow a queue of {queue}, so no rate drops a packet"
        ));
    }
    if let Some((queue, packets)) =
        mostly_queued.map(|(row, _)| (queue(row), classified(row))).min()
    {
        warnings.push(format!(
            "a queue of {queue} holds over a tenth of the input's {packets} packets, so its \
             highest rate is that of a burst and cannot be sustained"
        ));
    }
    warnings
}

fn by_key<S: Serializer>(settings: &[Setting], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(settings.iter().map(|setting| (setting.key(), &*setting.value)))
}

type Column = (&'static str, fn(&Outcome) -> String);

/// The columns of the CSV after the keys. None has a key's name.
const COLUMNS: &[Column] = &[
    ("entries", |it| it.rules.entries.to_string()),
    ("key_bits", |it| it.rules.key_bits.to_string()),
    ("period_ns", |it| it.device.period_ns.value().to_string()),
    ("period_source", |it| it.device.period_ns.source().to_string()),
    ("cycles_per_search", |it| it.device.search_cycles.value().get().to_string()),
    ("cycles_per_search_source", |it| it.device.search_cycles.source().to_string()),
    ("read", |it| it.packets.read.to_string()),
    ("matched", |it| it.packets.matched.to_string()),
    ("unmatched", |it| it.packets.unmatched.to_string()),
    ("skipped", |it| it.packets.skipped.to_string()),
    ("dropped", |it| it.packets.dropped.to_string()),
    ("max_queue_depth", |it| it.max_queue_depth.to_string()),
    ("matches_mean", |it| it.matches_per_packet.mean.to_string()),
    ("hits_mean", |it| it.hits_per_packet.mean.to_string()),
    ("latency_min_ns", |it| it.latency_ns.min.to_string()),
    ("latency_mean_ns", |it| it.latency_ns.mean.to_string()),
    ("latency_p50_ns", |it| it.latency_ns.p50.to_string()),
    ("latency_p99_ns", |it| it.latency_ns.p99.to_string()),
    ("latency_p999_ns", |it| it.latency_ns.p999.to_string()),
    ("latency_max_ns", |it| it.latency_ns.max.to_string()),
    ("energy_per_packet_pj", |it| it.energy_per_packet_pj.value().to_string()),
    ("energy_source", |it| it.energy_per_packet_pj.source().to_string()),
];

impl Report {
    /// Whether any row has its [`max_rate`](Row::max_rate).
    pub fn has_max_rates(&self) -> bool {
        self.rows.iter().any(|row| row.max_rate.is_some())
    }

    /// Writes a line of names, and then a line for each row.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut out = csv::Writer::from_writer(out);
        let rates = if self.has_max_rates() { 2 } else { 0 };
        let names = self.keys.iter().map(|key| key.name()).chain(COLUMNS.iter().map(|it| it.0));
        let names = names.chain(["max_pps", "max_line_rate"].into_iter().take(rates));
        out.write_record(names).map_err(to_io)?;

        for row in &self.rows {
            let settings = row.settings.iter().map(|setting| match &*setting.value {
                Value::String(text) => as_text(text).into_owned(),
                Value::Null => setting.text().to_owned(),
                other => other.to_string(),
            });
            let figures = COLUMNS.iter().map(|(_, figure)| figure(&row.outcome));
            let found = row.max_rate.map_or([None; 2], |it| [it.pps, it.line_rate]);
            let found = found.map(|rate| rate.map(|it| it.to_string()).unwrap_or_default());
            let cells = settings.chain(figures).chain(found.into_iter().take(rates));
            out.write_record(cells).map_err(to_io)?;
        }
        out.flush()
    }
}
