//! The page of a sweep.

mod curves;
mod metric;
mod settings;

use std::io;

use matchline_sim::Rate;

use self::curves::Curves;
use self::metric::Metric;
use super::gloss;
use super::page::{Body, Card, Page, Tile};
use super::table::{Cell, Table};
use super::text::{counted, measure, prefixed, spacing, whole};
use crate::sweep::{Key, Report, Row};

/// The most rows in the table, which keeps the page small.
const MOST_ROWS: usize = 400;
/// The most rows that are compared as bars.
const MOST_BARS: usize = 32;

pub(super) fn page(title: &str, report: &Report) -> io::Result<Page> {
    let mut page = Page::new("sweep", title, answer(&report.rows), subject(report));
    if report.run.cancelled {
        page.note("The sweep was stopped early; the rows have the packets read until then.");
    }
    for warning in &report.warnings {
        page.note(warning);
    }
    for left_out in &report.left_out {
        let name = settings::name(&left_out.settings);
        page.note(&format!("No row for {name}: {}", left_out.reason));
    }
    page.tiles(tiles(&report.rows));

    let metrics = Metric::worth_showing(&report.rows);
    if let Some(curves) = Curves::new(report) {
        let cards = metrics.iter().map(|metric| curves.card(metric));
        page.section("Curves", cards.collect::<io::Result<Vec<_>>>()?);
    } else if report.rows.len() > 1 {
        page.section("Side by side", metrics.iter().map(|metric| bars(metric, &report.rows)));
    }
    page.section("Rows", [every_combination(report)]);
    Ok(page)
}

fn drops_nothing(row: &Row) -> bool {
    row.outcome.packets.dropped == 0
}

/// With which settings the device kept up.
fn answer(rows: &[Row]) -> String {
    if rows.is_empty() {
        return "No combination of these settings can be built.".to_owned();
    }
    let combinations = counted(rows.len(), "combination", "combinations");
    match rows.iter().filter(|row| drops_nothing(row)).count() {
        0 => "The device dropped packets in every combination.".to_owned(),
        all if all == rows.len() => "The device dropped no packet in any combination.".to_owned(),
        some => format!("The device kept up in {} of {combinations}.", whole(some)),
    }
}

fn subject(report: &Report) -> String {
    let Some(first) = report.rows.first() else { return String::new() };
    let mut subject = counted(report.rows.len(), "combination", "combinations");
    if !report.keys.is_empty() {
        let keys: Vec<String> = report.keys.iter().map(|&key| explained(key)).collect();
        subject += &format!(" of {}", keys.join(" × "));
    }
    let packets = counted(first.outcome.packets.read, "packet", "packets");
    subject += &format!(" over the same {packets}");
    let varies_spacing = report.keys.iter().any(|key| matches!(key, Key::Pps | Key::LineRate));
    if !varies_spacing {
        subject += &format!(", {}", spacing(first.outcome.arrivals));
    }
    subject + "."
}

/// A key's name, and what it means if the name does not say.
fn explained(key: Key) -> String {
    match gloss::of_key(key) {
        Some(meaning) => format!("{key} ({meaning})"),
        None => key.to_string(),
    }
}

fn tiles(rows: &[Row]) -> Vec<Tile> {
    let without_drops: Vec<&Row> = rows.iter().filter(|row| drops_nothing(row)).collect();
    let mut tiles = vec![
        Tile::new("Combinations without drops", whole(without_drops.len()), "")
            .detail(format!("of {}", whole(rows.len())))
            .alarming(without_drops.is_empty()),
    ];

    let tail_latency = |row: &Row| row.outcome.latency_ns.p99;
    let by_tail_latency = |a: &&Row, b: &&Row| tail_latency(a).total_cmp(&tail_latency(b));
    let latency_tile = |label, row: &Row| {
        Tile::new(label, measure(tail_latency(row)), "ns").detail(settings::name(&row.settings))
    };
    if let Some(best) = without_drops.into_iter().min_by(by_tail_latency) {
        tiles.push(latency_tile("Lowest 99th-percentile latency without drops", best));
    }
    if let Some(worst) = rows.iter().max_by(by_tail_latency) {
        tiles.push(latency_tile("Highest 99th-percentile latency", worst));
    }

    let rates = rows.iter().filter_map(|row| Some((row.max_rate?.pps?.to_f64(), row)));
    if let Some((rate, row)) = rates.max_by(|(a, _), (b, _)| a.total_cmp(b)) {
        let tile = Tile::new("Most packets a second without drops", prefixed(rate), "");
        tiles.push(tile.detail(settings::name(&row.settings)));
    }
    tiles
}

fn bars(metric: &Metric, rows: &[Row]) -> Card {
    let values: Vec<(&Row, f64)> =
        rows.iter().filter_map(|row| Some((row, (metric.value)(row)?))).collect();
    let shown = &values[..values.len().min(MOST_BARS)];
    let (_, highest) = metric.extremes(shown.iter().map(|&(row, _)| row));

    let mut table_rows = Vec::new();
    for &(row, value) in shown {
        let mut figure =
            Cell::number(if highest >= 1e6 { prefixed(value) } else { measure(value) });
        if let Some(source) = (metric.source)(row) {
            figure = figure.source(source);
        }
        let name = Cell::text(settings::name(&row.settings));
        table_rows.push(vec![name, Cell::bar(value, highest), figure]);
    }
    let table = Table::new(&["Settings", "", metric.label], table_rows).first_of(values.len());
    Card::new(metric.title, metric.caption, Body::Table(table))
}

fn every_combination(report: &Report) -> Card {
    let with_rates = report.has_max_rates();
    let mut headings: Vec<&str> = report.keys.iter().map(|key| key.name()).collect();
    headings.extend(["Entries", "Key bits", "Clock (MHz)", "Search (cycles)", "Energy (pJ)"]);
    headings.extend(["Mean (ns)", "99% (ns)", "Max (ns)", "Dropped"]);
    if with_rates {
        headings.extend(["Max packets/s", "Max b/s"]);
    }

    let mut table_rows = Vec::new();
    for row in report.rows.iter().take(MOST_ROWS) {
        let outcome = &row.outcome;
        let mut cells: Vec<Cell> =
            row.settings.iter().map(|setting| Cell::label(settings::value(setting))).collect();
        cells.extend([
            Cell::count(outcome.rules.entries),
            Cell::count(outcome.rules.key_bits),
            Cell::figure(outcome.device.clock_mhz, ""),
            Cell::figure(outcome.device.search_cycles.map(|cycles| cycles.get() as f64), ""),
            Cell::figure(outcome.energy_per_packet_pj, ""),
            Cell::number(measure(outcome.latency_ns.mean)),
            Cell::number(measure(outcome.latency_ns.p99)),
            Cell::number(measure(outcome.latency_ns.max)),
            Cell::count(outcome.packets.dropped),
        ]);
        if with_rates {
            cells.extend(match row.max_rate {
                Some(rates) => [rate_cell(rates.pps), rate_cell(rates.line_rate)],
                None => [Cell::number(""), Cell::number("")],
            });
        }
        table_rows.push(cells);
    }
    let table = Table::new(&headings, table_rows).first_of(report.rows.len());
    let caption = "Each row is what a replay with its settings gives. The times are latencies.";
    Card::new("Every combination", caption, Body::Table(table)).wide()
}

/// The highest rate without drops. There is none if the input is too short to fill the queue.
fn rate_cell(rate: Option<Rate>) -> Cell {
    match rate {
        Some(rate) => Cell::number(prefixed(rate.to_f64())),
        None => Cell::number("any"),
    }
}
