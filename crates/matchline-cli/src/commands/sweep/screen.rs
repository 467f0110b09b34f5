//! A sweep's rows as a table.

use std::fmt::{self, Display};

use matchline::Rate;
use matchline::encoder::Source;
use matchline::summary::Outcome;
use matchline::sweep::{Report, Row};

use crate::terminal::{Table, count, counted, decimal, fit};

pub(super) struct Screen<'a>(pub(super) &'a Report);

/// The two lines of a column's heading, and its cell.
type Column = (&'static str, &'static str, fn(&Row) -> String);

const FIGURES: [Column; 9] = [
    ("", "entries", |it| count(it.outcome.rules.entries)),
    ("key", "bits", |it| count(it.outcome.rules.key_bits)),
    ("clock", "MHz", |it| decimal(it.outcome.device.clock_mhz.value())),
    ("search", "cycles", |it| count(it.outcome.device.search_cycles.value().get())),
    ("energy", "pJ", |it| decimal(it.outcome.energy_per_packet_pj.value())),
    ("mean", "ns", |it| decimal(it.outcome.latency_ns.mean)),
    ("p99", "ns", |it| decimal(it.outcome.latency_ns.p99)),
    ("max", "ns", |it| decimal(it.outcome.latency_ns.max)),
    ("", "dropped", |it| count(it.outcome.packets.dropped)),
];

const RATES: [Column; 2] = [
    ("max", "pps", |it| it.max_rate.map_or("-".to_owned(), |it| as_flag(it.pps))),
    ("max", "line rate", |it| it.max_rate.map_or("-".to_owned(), |it| as_flag(it.line_rate))),
];

impl Display for Screen<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { keys, rows, .. } = self.0;
        let columns = [&FIGURES[..], if self.0.has_max_rates() { &RATES } else { &[] }].concat();
        let mut table = Table::new(&("<".repeat(keys.len()) + &">".repeat(columns.len())));
        table.row(keys.iter().map(|_| "").chain(columns.iter().map(|it| it.0)));
        table.row(keys.iter().map(|key| key.name()).chain(columns.iter().map(|it| it.1)));
        for row in rows {
            let settings = row.settings.iter().map(|setting| fit(setting.text(), 60));
            table.row(settings.chain(columns.iter().map(|(.., cell)| cell(row))));
        }
        writeln!(
            f,
            "{table}\n{} in each row. Clock: {}. Search: {}. Energy a packet: {}.",
            counted(rows.first().map_or(0, |it| it.outcome.packets.read), "packet", "packets"),
            self.sources(|it| it.device.clock_mhz.source()),
            self.sources(|it| it.device.search_cycles.source()),
            self.sources(|it| it.energy_per_packet_pj.source()),
        )
    }
}

impl Screen<'_> {
    /// Where the figures of a column come from.
    fn sources(&self, of: fn(&Outcome) -> Source) -> String {
        let mut sources: Vec<_> =
            self.0.rows.iter().map(|it| of(&it.outcome).to_string()).collect();
        sources.sort_unstable();
        sources.dedup();
        sources.join(" or ")
    }
}

/// A rate of four digits, exactly as `--pps` or `--line-rate` would take it.
fn as_flag(rate: Option<Rate>) -> String {
    let Some(value) = rate.map(Rate::to_f64) else { return "any".to_owned() };
    let scales = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (scale, suffix) = scales.into_iter().find(|it| value >= it.0).unwrap_or((1.0, ""));
    // Single precision hides the error of the division.
    format!("{}{suffix}", (value / scale) as f32)
}
