//! A whole TCAM: banks of match lines under shared search lines.

use matchline_encoder::{Figure, Picoseconds, Source};

use super::physics::estimated_time;
use super::single::Line;
use super::style::LineStyle;
use super::technology::Technology;

/// Two six-transistor storage cells and two pull-down pairs.
const CELL_TRANSISTORS: u64 = 16;
/// A precharge transistor, a sense inverter and a six-transistor latch.
const SEGMENT_TRANSISTORS: u64 = 9;
/// The NAND gate that lets a second segment precharge, and the transistor that holds it low.
const SELECT_TRANSISTORS: u64 = 5;
/// Two search lines, each behind two inverters.
const DRIVER_TRANSISTORS: u64 = 8;

/// A TCAM array: its search time, energy and size.
///
/// Entries are divided among banks, each with its own search-line drivers, and every bank takes
/// part in every search. A key of more than the technology's `max-line-cells` bits is divided evenly
/// among lines side by side.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    entries: u64,
    key_bits: u32,
    style: LineStyle,
    /// Lines side by side in each entry.
    abreast: u32,
    /// The longest of them, and the one that holds the first segment.
    line: Line,
}

/// Equal segments that are searched at the same time in one entry.
#[derive(Clone, Copy)]
struct Phase {
    segments: u32,
    cells: u32,
}

impl Array {
    /// An array of `entries` words of `key_bits` ternary cells. A key has at least one bit.
    pub fn new(entries: u64, key_bits: u32, style: LineStyle, technology: &Technology) -> Self {
        let key_bits = key_bits.max(1);
        let abreast = key_bits.div_ceil(technology.0.max_line_cells);
        let line = Line::new(key_bits.div_ceil(abreast), style, technology);
        Self { entries, key_bits, style, abreast, line }
    }

    /// One of its longest match lines.
    pub fn line(&self) -> &Line {
        &self.line
    }

    /// How many banks hold the entries: at least one.
    pub fn banks(&self) -> u64 {
        self.entries.div_ceil(self.line.values.entries_per_bank.into()).max(1)
    }

    /// How many leading bits of the key form the first segment, if the lines are segmented.
    pub fn segment_bits(&self) -> Option<u32> {
        (self.style == LineStyle::Segmented).then_some(self.line.first)
    }

    /// The time for one search: the key's way to the banks, then, for each segment in turn,
    /// precharge, search-line drive, discharge through a single mismatching cell, and sensing.
    pub fn search_time(&self) -> Figure<Picoseconds> {
        let values = &self.line.values;
        let rows = self.entries.min(values.entries_per_bank.into()) as f64;
        let phase_ps = |phase: Phase| {
            let cells = phase.cells.div_ceil(phase.segments).into();
            values.precharge_ps(cells)
                + values.search_line_ps(rows)
                + values.discharge_ps(cells, 1.0)
                + values.sense_ps
        };
        let (first, second) = self.phases();
        let distribution = values.distribution_ps(self.cells(), self.banks() as f64);
        estimated_time(distribution + phase_ps(first) + second.map_or(0.0, phase_ps))
    }

    /// The energy of `searches` searches together, in picojoules.
    ///
    /// Both counts are summed over the searches. `survivors` are the lines whose first segment
    /// matched, which NOR lines ignore. `hits` are the lines that fired. A NOR line that fires
    /// keeps its charge, but a second segment is charged anew for every survivor, since the next
    /// miss in its first segment empties it.
    pub fn energy_pj(&self, searches: u64, survivors: u64, hits: u64) -> Figure<f64> {
        let values = &self.line.values;
        let phase_fj = |phase: Phase, searched: f64, matched: f64| {
            let segments = f64::from(phase.segments);
            let recharge = values.recharge_fj(f64::from(phase.cells) / segments);
            segments * (searched * values.precharge_gate_fj() + (searched - matched) * recharge)
        };
        let lines = searches as f64 * self.entries as f64;
        let hits = (hits as f64).min(lines);
        let match_lines = match self.phases() {
            (only, None) => phase_fj(only, lines, hits),
            (first, Some(second)) => {
                let survivors = (survivors as f64).clamp(hits, lines);
                phase_fj(first, lines, survivors) + phase_fj(second, survivors, 0.0)
            }
        };
        let search_lines = searches as f64 * values.search_line_fj(self.cells());
        Figure::new((match_lines + search_lines) * 1e-3, Source::Estimated)
    }

    /// The transistors of the cells, the lines' precharge and sense circuits, and the search-line
    /// drivers.
    pub fn transistors(&self) -> Figure<u64> {
        let (first, second) = self.phases();
        let bits = u64::from(self.key_bits);
        let selected = second.map_or(0, |phase| u64::from(phase.segments));
        let entry = bits * CELL_TRANSISTORS
            + (u64::from(first.segments) + selected) * SEGMENT_TRANSISTORS
            + selected * SELECT_TRANSISTORS;
        let drivers = self.banks().saturating_mul(bits * DRIVER_TRANSISTORS);
        Figure::new(self.entries.saturating_mul(entry).saturating_add(drivers), Source::Estimated)
    }

    fn cells(&self) -> f64 {
        self.entries as f64 * f64::from(self.key_bits)
    }

    /// What is searched in every entry, and what only in those where that matched.
    fn phases(&self) -> (Phase, Option<Phase>) {
        match self.segment_bits() {
            Some(cells) if cells < self.key_bits => (
                Phase { segments: 1, cells },
                Some(Phase { segments: self.abreast, cells: self.key_bits - cells }),
            ),
            _ => (Phase { segments: self.abreast, cells: self.key_bits }, None),
        }
    }
}
