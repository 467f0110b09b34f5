//! What each stage's file says about its stage.

use super::ports::{Inputs, Outputs};
use crate::encoder::Encoder;
use crate::netlist::Builder;
use crate::time::{Cycles, Picoseconds};

/// All that sets one stage apart: its cycles, its clock and its gates.
///
/// Each function takes the encoder that the user chose for the whole match vector.
pub(super) struct Model {
    /// The cycles, after one for each hit, before the register can be loaded again.
    pub(super) closing_cycles: Cycles,
    /// The cycles by which the outputs lag the register.
    pub(super) extra_cycles: Cycles,
    /// The encoder that must answer in one cycle.
    pub(super) clocked_encoder: fn(Encoder) -> Encoder,
    /// The inputs of one row, if the stage chooses among rows.
    pub(super) columns: fn(Encoder) -> Option<usize>,
    /// The clock's period, which is at least that of the clocked encoder.
    pub(super) period: fn(Encoder) -> Picoseconds,
    /// With the default design, the inputs from which its transistors grow in proportion.
    pub(super) proportional_from: usize,
    pub(super) generate: fn(&Builder, Encoder, &Inputs) -> Outputs,
}
