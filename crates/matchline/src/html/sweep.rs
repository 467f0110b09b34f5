//! The page of a sweep.

mod curves;

use std::io;

use matchline_encoder::Source;

use self::curves::Curves;
use super::page::{Body, Card, Cell, Page, Table, Tile};
use super::replay::pace;
use super::text::{clip_to, counted, measure, prefixed, whole};
use crate::Rate;
use crate::sweep::{Key, Report, Row, Setting};

/// The most rows in the table, which keeps the page small.
const MOST_ROWS: usize = 400;
/// The most rows that are compared as bars.
const MOST_BARS: usize = 32;
/// The most characters of a setting's value.
const LONGEST_VALUE: usize = 40;

/// Something to plot for each row.
struct Metric {
    title: &'static str,
    /// The label of its axis.
    label: &'static str,
    caption: &'static str,
    of: fn(&Row) -> Option<f64>,
    /// Where it comes from, if it is a figure of the hardware.
    source: fn(&Row) -> Option<Source>,
}

/// The first is always shown, and the rest if they tell the rows apart.
const METRICS: [Metric; 8] = [
    Metric {
        title: "99th-percentile latency",
        label: "Latency (ns)",
        caption: "Of the packets that were served.",
        of: |it| Some(it.outcome.latency_ns.p99),
        source: |_| None,
    },
    Metric {
        title: "Drops",
        label: "Dropped (%)",
        caption: "The share of classified packets that found the queue full.",
        of: |it| {
            let packets = &it.outcome.packets;
            Some(
                packets.dropped as f64 * 100.0
                    / (packets.matched + packets.unmatched).max(1) as f64,
            )
        },
        source: |_| None,
    },
    Metric {
        title: "Highest packet rate",
        label: "Packets a second",
        caption: "Evenly spaced, with none dropped.",
        of: |it| it.max_rate?.pps.map(Rate::to_f64),
        source: |_| None,
    },
    Metric {
        title: "Highest line rate",
        label: "Bits a second",
        caption: "Back to back, with none dropped.",
        of: |it| it.max_rate?.line_rate.map(Rate::to_f64),
        source: |_| None,
    },
    Metric {
        title: "Mean latency",
        label: "Latency (ns)",
        caption: "Of the packets that were served.",
        of: |it| Some(it.outcome.latency_ns.mean),
        source: |_| None,
    },
    Metric {
        title: "Clock",
        label: "Clock (MHz)",
        caption: "The encoder emits one address a cycle.",
        of: |it| Some(it.outcome.device.clock_mhz.value()),
        source: |it| Some(it.outcome.device.clock_mhz.source()),
    },
    Metric {
        title: "Entries",
        label: "Entries",
        caption: "What the rules take in the array.",
        of: |it| Some(it.outcome.rules.entries as f64),
        source: |_| None,
    },
    Metric {
        title: "Energy a packet",
        label: "Energy (pJ)",
        caption: "The array's mean.",
        of: |it| Some(it.outcome.energy_per_packet_pj.value()),
        source: |it| Some(it.outcome.energy_per_packet_pj.source()),
    },
];

pub(super) fn page(title: &str, report: &Report) -> io::Result<Page> {
    let mut page = Page::new("sweep", title, lead(report));
    if report.run.cancelled {
        page.note("The sweep was stopped early; the rows have the packets read until then.");
    }
    report.warnings.iter().for_each(|warning| page.note(warning));
    for it in &report.left_out {
        page.note(&format!("No row for {}: {}", name(&it.settings), it.reason));
    }
    page.tiles = tiles(&report.rows);

    let shown = METRICS.iter().enumerate().filter(|(at, it)| *at == 0 || it.varies(&report.rows));
    let shown = shown.map(|(_, metric)| metric);
    if let Some(curves) = Curves::new(report) {
        let cards = shown.map(|metric| curves.card(metric));
        page.section("Curves", cards.collect::<io::Result<Vec<_>>>()?);
    } else if report.rows.len() > 1 {
        page.section("Side by side", shown.map(|metric| bars(metric, &report.rows)));
    }
    page.section("Rows", [rows(report)]);
    Ok(page)
}

impl Metric {
    /// Whether the rows differ in it by enough to see.
    fn varies(&self, rows: &[Row]) -> bool {
        let values = || rows.iter().filter_map(self.of);
        values().fold(0.0, f64::max) > values().fold(f64::INFINITY, f64::min) * 1.01
    }
}

fn name<'a>(settings: impl IntoIterator<Item = &'a Setting>) -> String {
    let name = |it: &Setting| format!("{}={}", it.key(), clip_to(it.text(), LONGEST_VALUE));
    settings.into_iter().map(name).collect::<Vec<_>>().join(" ")
}

fn lead(report: &Report) -> String {
    let Some(Row { outcome, .. }) = report.rows.first() else { return String::new() };
    let keys: Vec<_> = report.keys.iter().map(|key| key.name()).collect();
    let paced = report.keys.iter().any(|key| matches!(key, Key::Pps | Key::LineRate));
    format!(
        "{}{} over the same {}{}.",
        counted(report.rows.len(), "combination", "combinations"),
        if keys.is_empty() { String::new() } else { format!(" of {}", keys.join(" × ")) },
        counted(outcome.packets.read, "packet", "packets"),
        if paced { String::new() } else { format!(", {}", pace(outcome.arrivals)) },
    )
}

fn tiles(rows: &[Row]) -> Vec<Tile> {
    let lossless = || rows.iter().filter(|row| row.outcome.packets.dropped == 0);
    let mut tiles = vec![
        Tile::new("Rows without drops", whole(lossless().count()), "")
            .detail(format!("of {}", whole(rows.len())))
            .alarming(lossless().next().is_none()),
    ];
    let p99 = |row: &&Row| row.outcome.latency_ns.p99;
    let extremes = [
        ("Lowest p99 without drops", lossless().min_by(|a, b| p99(a).total_cmp(&p99(b)))),
        ("Highest p99", rows.iter().max_by(|a, b| p99(a).total_cmp(&p99(b)))),
    ];
    for (label, row) in extremes {
        tiles.extend(
            row.map(|it| Tile::new(label, measure(p99(&it)), "ns").detail(name(&it.settings))),
        );
    }
    let rates = rows.iter().filter_map(|row| Some((row.max_rate?.pps?.to_f64(), row)));
    if let Some((rate, row)) = rates.max_by(|a, b| a.0.total_cmp(&b.0)) {
        tiles.push(Tile::new("Highest rate", prefixed(rate), "pps").detail(name(&row.settings)));
    }
    tiles
}

fn bars(metric: &Metric, rows: &[Row]) -> Card {
    let values = || rows.iter().filter_map(|row| Some((row, (metric.of)(row)?)));
    let most = values().take(MOST_BARS).map(|it| it.1).fold(0.0, f64::max);
    let lines = values().take(MOST_BARS).map(|(row, value)| {
        let figure = Cell::number(if most >= 1e6 { prefixed(value) } else { measure(value) });
        let figure = (metric.source)(row).into_iter().fold(figure, Cell::source);
        [Cell::text(name(&row.settings)), Cell::bar(value, most), figure]
    });
    let table = Table::new(&["Settings", "", metric.label], lines, values().count());
    Card::new(metric.title, metric.caption, Body::Table(table))
}

fn rows(report: &Report) -> Card {
    let figures = ["Entries", "Key bits", "Clock (MHz)", "Search (cycles)", "Energy (pJ)"];
    let results = ["Mean (ns)", "p99 (ns)", "Max (ns)", "Dropped", "Max pps", "Max b/s"];
    let headings: Vec<_> =
        report.keys.iter().map(|key| key.name()).chain(figures).chain(results).collect();
    let with_rates = report.has_max_rates();
    let lines = report.rows.iter().take(MOST_ROWS).map(|Row { settings, outcome, max_rate }| {
        let (device, latency) = (&outcome.device, &outcome.latency_ns);
        let mut cells: Vec<_> =
            settings.iter().map(|it| Cell::label(clip_to(it.text(), LONGEST_VALUE))).collect();
        cells.extend([
            Cell::count(outcome.rules.entries),
            Cell::count(outcome.rules.key_bits),
            Cell::figure(device.clock_mhz, ""),
            Cell::figure(device.search_cycles.map(|it| it.get() as f64), ""),
            Cell::figure(outcome.energy_per_packet_pj, ""),
        ]);
        cells.extend([latency.mean, latency.p99, latency.max].map(measure).map(Cell::number));
        cells.push(Cell::count(outcome.packets.dropped));
        let rate = |rate: Option<Rate>| rate.map_or("any".to_owned(), |it| prefixed(it.to_f64()));
        let rates = max_rate.map(|it| [it.pps, it.line_rate].map(rate)).unwrap_or_default();
        cells.extend(rates.map(Cell::number).into_iter().filter(|_| with_rates));
        cells
    });
    let table = Table::new(&headings, lines, report.rows.len());
    let caption = "Each row is what a replay with its settings gives.";
    Card::new("Every combination", caption, Body::Table(table)).wide()
}
