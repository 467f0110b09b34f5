//! A device's figures, as plain data.

use matchline_encoder::{Cycles, Design, Figure, Stage};
use matchline_tcam::line::LineStyle;
use serde::{Deserialize, Serialize};

/// The figures of a [`Device`](crate::Device), as summaries show them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DeviceReport {
    /// The entries in the array.
    pub entries: u64,
    /// The cells in each entry.
    pub key_bits: u32,
    /// The encoder's inputs.
    pub encoder_inputs: u64,
    /// The encoder's design.
    pub design: Design,
    /// The columns of the encoder, if it has rows and columns.
    pub columns: Option<usize>,
    /// Whether it has the look-ahead signal.
    pub lookahead: bool,
    /// The multi-match stage.
    pub stage: Stage,
    /// The kind of match line.
    pub lines: LineStyle,
    /// The clock.
    pub clock_mhz: Figure<f64>,
    /// The clock's period, T.
    pub period_ns: Figure<f64>,
    /// The encoder's share of the modelled period.
    pub encoder_ns: Figure<f64>,
    /// The mask path's share of the modelled period.
    pub mask_path_ns: Figure<f64>,
    /// The modelled time of one search.
    pub search_ns: Figure<f64>,
    /// The cycles of one search, S.
    pub search_cycles: Figure<Cycles>,
    /// The cycles of latency that the stage adds.
    pub extra_cycles: Cycles,
    /// How many packets the device can hold.
    pub queue: u32,
    /// The most addresses that the encoder emits for a packet, if there is a limit.
    pub max_matches: Option<u32>,
    /// The array's energy for a random key that matches nothing.
    pub energy_per_search_pj: Figure<f64>,
    /// The transistors of the array and the multi-match stage.
    pub transistors: Figure<u64>,
}
