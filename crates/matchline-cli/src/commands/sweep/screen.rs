//! A sweep on one screen: the answer first, then how the traffic fared in each row, then the
//! hardware.
//!
//! Each table starts with the settings. One that would be too wide goes on in another below it. If
//! the settings alone are too wide, the rows are numbered, and a list says what each one is.

use std::fmt::{self, Display, Formatter};

use matchline::encoder::Source;
use matchline::inert::escape;
use matchline::summary::Outcome;
use matchline::sweep::{Report, Row, Setting};
use matchline::{Arrivals, Rate};

use crate::terminal::layout::{WIDTH, paragraph};
use crate::terminal::numbers::{count, counted, decimal, rate, time};
use crate::terminal::table::{Column, Table};

/// The most columns of the screen that the settings may take in a table.
const WIDEST_SETTINGS: usize = 48;

/// A column of figures.
#[derive(Clone, Copy)]
struct Measure {
    /// The two lines of its heading.
    heading: [&'static str; 2],
    cell: fn(&Row) -> String,
}

const TRAFFIC: &[Measure] = &[
    Measure { heading: ["packets", "dropped"], cell: |row| count(row.outcome.packets.dropped) },
    Measure { heading: ["latency", "mean, ns"], cell: |row| decimal(row.outcome.latency_ns.mean) },
    Measure { heading: ["", "99%"], cell: |row| decimal(row.outcome.latency_ns.p99) },
    Measure { heading: ["", "most"], cell: |row| decimal(row.outcome.latency_ns.max) },
];

const RATES: &[Measure] = &[
    Measure {
        heading: ["no drops", "up to"],
        cell: |row| highest(row.max_rate.map(|found| found.pps), "pps"),
    },
    Measure {
        heading: ["or a", "link of"],
        cell: |row| highest(row.max_rate.map(|found| found.line_rate), "b/s"),
    },
];

const HARDWARE: &[Measure] = &[
    Measure { heading: ["TCAM", "entries"], cell: |row| count(row.outcome.rules.entries) },
    Measure { heading: ["bits in", "an entry"], cell: |row| count(row.outcome.rules.key_bits) },
    Measure {
        heading: ["clock", "MHz"],
        cell: |row| decimal(row.outcome.device.clock_mhz.value()),
    },
    Measure {
        heading: ["cycles", "a search"],
        cell: |row| count(row.outcome.device.search_cycles.value().get()),
    },
    Measure {
        heading: ["energy, pJ", "a packet"],
        cell: |row| decimal(row.outcome.energy_per_packet_pj.value()),
    },
];

pub(super) struct Screen<'a>(pub(super) &'a Report);

impl Display for Screen<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for sentence in self.answer() {
            f.write_str(&paragraph(&sentence))?;
        }
        let is_numbered = self.table(&[], false).natural_width() > WIDEST_SETTINGS;
        if is_numbered {
            write!(f, "\n{}", self.legend())?;
        }
        let rates = if self.0.has_max_rates() { RATES } else { &[] };
        self.tables(&[TRAFFIC, rates], is_numbered, f)?;
        self.tables(&[HARDWARE], is_numbered, f)?;
        let sources = format!(
            "Clock: {}. Cycles a search: {}. Energy: {}.",
            self.sources(|outcome| outcome.device.clock_mhz.source()),
            self.sources(|outcome| outcome.device.search_cycles.source()),
            self.sources(|outcome| outcome.energy_per_packet_pj.source()),
        );
        write!(f, "\n{}", paragraph(&sources))
    }
}

impl Screen<'_> {
    fn answer(&self) -> Vec<String> {
        let rows = &self.0.rows;
        let read = rows.first().map_or(0, |row| row.outcome.packets.read);
        if read == 0 {
            return vec!["No packets were read.".to_owned()];
        }
        let packets = counted(read, "packet", "packets");
        let kept_up: Vec<&Row> =
            rows.iter().filter(|row| row.outcome.packets.dropped == 0).collect();
        let fastest = self.fastest();

        let mut answer = Vec::new();
        if !rows.iter().all(had_no_load) {
            answer.push(keeping_up(kept_up.len(), rows.len(), &packets));
        } else if fastest.is_none() {
            answer.push(format!(
                "The device was idle whenever a packet came, so it dropped none of {packets}. \
                 Give --pps or --line-rate to see whether it keeps up under load."
            ));
        }
        answer.extend(fastest.or_else(|| quickest(&kept_up)));
        answer
    }

    /// The row that holds the highest packet rate, if rates were found.
    fn fastest(&self) -> Option<String> {
        let rates = self.0.rows.iter().filter_map(|row| Some((row.max_rate?.pps?.to_f64(), row)));
        // Of equal rows, this takes the first.
        let (pps, row) = rates.min_by(|a, b| b.0.total_cmp(&a.0))?;
        Some(format!("The highest rate without drops is {}{}.", rate(pps, "pps"), with(row)))
    }

    fn legend(&self) -> Table {
        let mut table = Table::new([Column::Number, Column::Text]);
        table.row(["row", "settings"]);
        for (number, row) in (1..).zip(&self.0.rows) {
            table.row([count(number), escape(&label(&row.settings)).into_owned()]);
        }
        table
    }

    /// Shows the `groups` of columns side by side, or below each other if they do not fit so.
    fn tables(
        &self,
        groups: &[&[Measure]],
        is_numbered: bool,
        f: &mut Formatter<'_>,
    ) -> fmt::Result {
        let fits =
            |measures: &[Measure]| self.table(measures, is_numbered).natural_width() <= WIDTH;
        let together = groups.concat();
        if fits(&together) {
            return write!(f, "\n{}", self.table(&together, is_numbered));
        }
        for &group in groups {
            let mut rest = group;
            while !rest.is_empty() {
                let taken = (2..=rest.len()).rfind(|&taken| fits(&rest[..taken])).unwrap_or(1);
                write!(f, "\n{}", self.table(&rest[..taken], is_numbered))?;
                rest = &rest[taken..];
            }
        }
        Ok(())
    }

    fn table(&self, measures: &[Measure], is_numbered: bool) -> Table {
        let mut names: Vec<&str> = self.0.keys.iter().map(|key| key.name()).collect();
        if is_numbered {
            names = vec!["row"];
        }
        let mut columns = vec![Column::Label; names.len()];
        columns.resize(names.len() + measures.len(), Column::Number);
        let mut table = Table::new(columns);
        table.row(names.iter().map(|_| "").chain(measures.iter().map(|it| it.heading[0])));
        table.row(names.iter().copied().chain(measures.iter().map(|it| it.heading[1])));

        for (number, row) in (1..).zip(&self.0.rows) {
            let mut cells = if is_numbered {
                vec![count(number)]
            } else {
                row.settings.iter().map(|setting| escape(setting.text()).into_owned()).collect()
            };
            cells.extend(measures.iter().map(|measure| (measure.cell)(row)));
            table.row(cells);
        }
        table
    }

    /// Where the figures of a column come from.
    fn sources(&self, source_of: fn(&Outcome) -> Source) -> String {
        let mut sources: Vec<String> =
            self.0.rows.iter().map(|row| source_of(&row.outcome).to_string()).collect();
        sources.sort_unstable();
        sources.dedup();
        sources.join(" or ")
    }
}

/// Whether no rate was given and no packet ever met another, as with a trace, which has no times.
/// Keeping up then means nothing.
fn had_no_load(row: &Row) -> bool {
    let outcome = &row.outcome;
    outcome.arrivals == Arrivals::default()
        && outcome.max_queue_depth <= 1
        && outcome.packets.dropped == 0
}

fn keeping_up(kept_up: usize, rows: usize, packets: &str) -> String {
    match (kept_up, rows) {
        (1, 1) => format!("The device kept up: it dropped none of {packets}."),
        (0, 1) => format!("The device did not keep up: it dropped some of {packets}."),
        (0, _) => format!("The device kept up in no row: each dropped some of {packets}."),
        _ if kept_up == rows => {
            format!("The device kept up in every row: it dropped none of {packets}.")
        }
        _ => format!(
            "The device kept up in {} of {} rows: there it dropped none of {packets}.",
            count(kept_up),
            count(rows)
        ),
    }
}

/// Of the rows that kept up, the one whose slowest packet was the quickest, if they differ in that.
fn quickest(kept_up: &[&Row]) -> Option<String> {
    let worst = |row: &Row| row.outcome.latency_ns.max;
    let best = kept_up.iter().min_by(|a, b| worst(a).total_cmp(&worst(b)))?;
    if kept_up.iter().all(|row| worst(row) == worst(best)) {
        return None;
    }
    Some(format!("The quickest takes at most {} a packet{}.", time(worst(best)), with(best)))
}

/// The end of a sentence that names a row, such as `, with queue=64`.
fn with(row: &Row) -> String {
    if row.settings.is_empty() {
        return String::new();
    }
    format!(", with {}", escape(&label(&row.settings)))
}

/// A combination as it would be typed, such as `design=2d queue=64`. It is not escaped.
pub(super) fn label(settings: &[Setting]) -> String {
    settings.iter().map(Setting::to_string).collect::<Vec<_>>().join(" ")
}

/// A highest rate, which may not have been searched for, or may have been found to have no limit.
fn highest(found: Option<Option<Rate>>, unit: &str) -> String {
    match found {
        None => "-".to_owned(),
        Some(None) => "any".to_owned(),
        Some(Some(highest)) => rate(highest.to_f64(), unit),
    }
}
