//! One match line.

use matchline_encoder::{Figure, Picoseconds, Source};

use super::physics::estimated_time;
use super::style::LineStyle;
use super::technology::{Technology, Values};

/// The cells of a [`Line`] that differ from the key: how many, and in which segment.
///
/// They sit at the far end of their segment from its sense amplifier, which is the slowest place.
/// A NOR line has one segment, so there the two variants mean the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mismatches {
    /// This many in the first segment, so that the second is never precharged.
    First(u32),
    /// This many in the last segment.
    Last(u32),
}

/// One match line, with its share of the search lines.
///
/// ```
/// use matchline_tcam::line::{Line, LineStyle, Mismatches, Technology};
///
/// let line = Line::new(144, LineStyle::Nor, &Technology::default());
/// let delay = |count| line.delay(Mismatches::Last(count)).map(|delay| delay.value());
/// assert!(delay(8) < delay(1));
/// assert_eq!(delay(0), None);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub(super) values: Values,
    /// The cells that are searched first: all of a NOR line.
    pub(super) first: u32,
    /// The cells that are precharged only if the first matched.
    pub(super) second: u32,
}

impl Line {
    /// A line of `cells` cells: at least one, and at most the technology's `max-line-cells`.
    pub fn new(cells: u32, style: LineStyle, technology: &Technology) -> Self {
        let values = technology.0.clone();
        let cells = cells.clamp(1, values.max_line_cells);
        let first = match style {
            LineStyle::Nor => cells,
            LineStyle::Segmented => cells.min(values.segment_bits),
        };
        Self { values, first, second: cells - first }
    }

    /// How many cells it has.
    pub fn cells(&self) -> u32 {
        self.first + self.second
    }

    /// The time from the search lines' edge until the mismatching segment falls to the sense
    /// threshold, or `None` if no cell mismatches.
    pub fn delay(&self, mismatches: Mismatches) -> Option<Figure<Picoseconds>> {
        let (cells, count) = self.discharged(mismatches)?;
        Some(estimated_time(self.values.discharge_ps(cells.into(), count.into())))
    }

    /// The time to bring the mismatching segment back to 90% of the supply, or `None` if no cell
    /// mismatches.
    pub fn precharge_time(&self, mismatches: Mismatches) -> Option<Figure<Picoseconds>> {
        let (cells, _) = self.discharged(mismatches)?;
        Some(estimated_time(self.values.precharge_ps(cells.into())))
    }

    /// The energy of one search in femtojoules, the line's share of the search lines included.
    pub fn energy_fj(&self, mismatches: Mismatches) -> Figure<f64> {
        let values = &self.values;
        let segment_fj = |cells: u32, mismatches: u32| {
            let recharge = if mismatches > 0 { values.recharge_fj(cells.into()) } else { 0.0 };
            values.precharge_gate_fj() + recharge
        };
        let (in_first, in_second) = self.place(mismatches);
        let mut fj = values.search_line_fj(self.cells().into()) + segment_fj(self.first, in_first);
        if self.second > 0 && in_first == 0 {
            fj += segment_fj(self.second, in_second);
        }
        Figure::new(fj, Source::Estimated)
    }

    /// The cells of the segment that is discharged, and how many of them mismatch.
    fn discharged(&self, mismatches: Mismatches) -> Option<(u32, u32)> {
        match self.place(mismatches) {
            (0, 0) => None,
            (0, count) => Some((self.second, count)),
            (count, _) => Some((self.first, count)),
        }
    }

    /// The mismatches in the first segment and in the second, as many as there is room for.
    pub(super) fn place(&self, mismatches: Mismatches) -> (u32, u32) {
        match mismatches {
            Mismatches::Last(count) if self.second > 0 => (0, count.min(self.second)),
            Mismatches::First(count) | Mismatches::Last(count) => (count.min(self.first), 0),
        }
    }
}
