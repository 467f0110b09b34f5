//! The encoder's inputs as rows and columns, with the lines that one packet fired.

use matchline_encoder::Address;

use super::text::whole;
use crate::DeviceReport;

/// The encoder's rows that are drawn side by side.
const BAND: u64 = 32;
const MOST_CELLS: u64 = 1024;
/// The distance from cell to cell.
const PITCH: u64 = 15;
/// The room over each band for its label.
const HEADROOM: u64 = 24;

/// The encoder, turned so that its rows stand upright, and cut into bands.
#[derive(Debug)]
pub(super) struct Grid {
    pub(super) width: u64,
    pub(super) height: u64,
    pub(super) bands: Vec<Band>,
    pub(super) columns: u64,
    /// Whether any band is left out.
    pub(super) partial: bool,
}

#[derive(Debug)]
pub(super) struct Band {
    pub(super) label: String,
    pub(super) y: u64,
    pub(super) lines: Vec<Line>,
}

/// One input of the encoder.
#[derive(Debug)]
pub(super) struct Line {
    pub(super) address: u64,
    pub(super) x: u64,
    pub(super) y: u64,
    pub(super) class: &'static str,
    /// If it was emitted, its place in the order, from 1.
    pub(super) turn: Option<usize>,
}

impl Grid {
    /// `emitted` is in the encoder's order. A design that has no rows is drawn in rows of four.
    pub(super) fn new(device: &DeviceReport, emitted: &[Address]) -> Self {
        let columns = device.columns.unwrap_or(4).clamp(1, 64) as u64;
        let rows = device.encoder_inputs.div_ceil(columns).max(1);
        let emitted: Vec<u64> = emitted.iter().map(|address| address.get().into()).collect();

        let (all, most) = (rows.div_ceil(BAND), (MOST_CELLS / BAND / columns).max(1));
        let mut shown: Vec<u64> = match all <= most {
            true => (0..all).rev().collect(),
            false => emitted.iter().map(|at| at / columns / BAND).filter(|&it| it < all).collect(),
        };
        shown.dedup();
        shown.truncate(most as usize);

        let pitch = HEADROOM + columns * PITCH;
        let band = |(&band, place): (&u64, u64)| {
            let (low, high) = (band * BAND, rows.min((band + 1) * BAND) - 1);
            let line = |address: u64| {
                let turn = emitted.iter().position(|&it| it == address).map(|at| at + 1);
                let class = match turn {
                    Some(_) => "fired",
                    None if address >= device.entries => "spare",
                    None if emitted.iter().any(|it| it / columns == address / columns) => "chosen",
                    None => "quiet",
                };
                let (x, y) = (high - address / columns, columns - 1 - address % columns);
                Line { address, x: x * PITCH, y: y * PITCH, class, turn }
            };
            Band {
                label: format!("rows {} to {}", whole(high), whole(low)),
                y: place * pitch + HEADROOM,
                lines: (low * columns..(high + 1) * columns).rev().map(line).collect(),
            }
        };
        Self {
            width: BAND * PITCH,
            height: shown.len() as u64 * pitch,
            bands: shown.iter().zip(0..).map(band).collect(),
            columns,
            partial: (shown.len() as u64) < all,
        }
    }
}
