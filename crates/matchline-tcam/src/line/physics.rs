//! The model's formulas, for one segment of a match line and for the wires that lead to it.
//!
//! Transistors are constant currents, and wires are distributed RC lines. Capacitances are in fF,
//! times in ps and energies in fJ.

use matchline_encoder::{Figure, Picoseconds, Source};

use super::technology::Values;

/// A distributed RC line's far end gets halfway after 0.38 RC, and to 90% after about RC.
const HALFWAY_RC: f64 = 0.38;
/// A line counts as precharged at this share of the supply.
pub(super) const PRECHARGED: f64 = 0.9;

/// The time that a current takes to move a capacitance through a voltage.
fn slew_ps(ff: f64, volts: f64, ua: f64) -> f64 {
    ff * volts / ua * 1e3
}

/// Labels a modelled time.
pub(super) fn estimated_time(ps: f64) -> Figure<Picoseconds> {
    Figure::new(Picoseconds::new(ps.ceil() as u64), Source::Estimated)
}

impl Values {
    /// The capacitance of the wire across one cell.
    pub(super) fn wire_ff(&self) -> f64 {
        self.wire_ff_per_um * self.cell_pitch_um
    }

    /// The resistance of the wire across one cell.
    pub(super) fn wire_ohms(&self) -> f64 {
        self.wire_ohms_per_um * self.cell_pitch_um
    }

    /// RC of a wire across `cells` cells, each of which loads it with `load_ff`.
    fn rc_ps(&self, cells: f64, load_ff: f64) -> f64 {
        cells * self.wire_ohms() * cells * (load_ff + self.wire_ff()) * 1e-3
    }

    fn segment_ff(&self, cells: f64) -> f64 {
        cells * (self.cell_ff + self.wire_ff()) + self.line_end_ff
    }

    /// What the supply gives to charge a capacitance from ground.
    fn charge_fj(&self, ff: f64) -> f64 {
        ff * self.supply_v * self.supply_v
    }

    /// From ground until the segment's far end is precharged.
    pub(super) fn precharge_ps(&self, cells: f64) -> f64 {
        slew_ps(self.segment_ff(cells), PRECHARGED * self.supply_v, self.precharge_ua)
            + self.rc_ps(cells, self.cell_ff)
    }

    /// Until mismatches at a segment's far end have pulled its near end to the sense threshold.
    pub(super) fn discharge_ps(&self, cells: f64, mismatches: f64) -> f64 {
        let swing = self.supply_v - self.sense_threshold_v;
        slew_ps(self.segment_ff(cells), swing, mismatches * self.pull_down_ua)
            + HALFWAY_RC * self.rc_ps(cells, self.cell_ff)
    }

    /// Until a search line across `rows` entries is halfway up at its far end.
    pub(super) fn search_line_ps(&self, rows: f64) -> f64 {
        let ff = rows * (self.search_gate_ff + self.wire_ff());
        slew_ps(ff, self.supply_v / 2.0, self.search_driver_ua)
            + HALFWAY_RC * self.rc_ps(rows, self.search_gate_ff)
    }

    /// Along a tree of repeated wires, from the centre of a square array of `cells` cells to the
    /// centre of a corner bank.
    pub(super) fn distribution_ps(&self, cells: f64, banks: f64) -> f64 {
        let side_mm = cells.sqrt() * self.cell_pitch_um * 1e-3;
        side_mm * (1.0 - 1.0 / banks.sqrt()) * self.bank_wire_ps_per_mm
    }

    /// Raising one of the two search lines of each of `cells` cells.
    pub(super) fn search_line_fj(&self, cells: f64) -> f64 {
        self.charge_fj(cells * (self.search_gate_ff + self.wire_ff()))
    }

    /// Switching a segment's precharge transistor.
    pub(super) fn precharge_gate_fj(&self) -> f64 {
        self.charge_fj(self.precharge_gate_ff)
    }

    /// Recharging a segment that a mismatch emptied.
    pub(super) fn recharge_fj(&self, cells: f64) -> f64 {
        self.charge_fj(self.segment_ff(cells))
    }
}
