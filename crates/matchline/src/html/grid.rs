//! The encoder's inputs as rows and columns, with the lines that one packet fired.
//!
//! The grid is turned so that each row stands upright, with the highest address at the top left.
//! Three rows of four columns are drawn as:
//!
//! ```text
//! 11   7   3
//! 10   6   2
//!  9   5   1
//!  8   4   0
//! ```
//!
//! A wide grid is cut into *bands* of rows, one under another.

use matchline_encoder::Address;
use matchline_sim::DeviceReport;

use super::text::whole;

const ROWS_IN_BAND: u64 = 32;
/// The columns in which a design that has no rows is drawn.
const DEFAULT_COLUMNS: usize = 4;
const MOST_COLUMNS: usize = 64;
const MOST_SQUARES: u64 = 1024;
/// The distance from square to square, in the drawing's units.
const PITCH: u64 = 15;
/// The room over each band for its label.
const LABEL_HEIGHT: u64 = 24;

#[derive(Debug)]
pub(super) struct Grid {
    pub(super) width: u64,
    pub(super) height: u64,
    pub(super) bands: Vec<Band>,
    pub(super) columns: u64,
    /// Whether any band is left out.
    pub(super) is_partial: bool,
}

#[derive(Debug)]
pub(super) struct Band {
    pub(super) label: String,
    pub(super) y: u64,
    pub(super) squares: Vec<Square>,
}

/// One input of the encoder. Its position is within its band.
#[derive(Debug)]
pub(super) struct Square {
    pub(super) address: u64,
    pub(super) x: u64,
    pub(super) y: u64,
    /// A class of the style sheet.
    pub(super) class: &'static str,
    /// If it was emitted, its place in the order, from 1.
    pub(super) turn: Option<usize>,
}

impl Grid {
    /// `emitted` is in the encoder's order.
    pub(super) fn new(device: &DeviceReport, emitted: &[Address]) -> Self {
        let columns = device.columns.unwrap_or(DEFAULT_COLUMNS).clamp(1, MOST_COLUMNS) as u64;
        let inputs = Inputs {
            columns,
            rows: device.encoder_inputs.div_ceil(columns).max(1),
            entries: device.entries,
            emitted: emitted.iter().map(|address| address.get().into()).collect(),
        };
        let band_height = LABEL_HEIGHT + columns * PITCH;
        let mut bands = Vec::new();
        let mut height = 0;
        for number in inputs.bands_to_show() {
            bands.push(inputs.band(number, height + LABEL_HEIGHT));
            height += band_height;
        }
        let is_partial = (bands.len() as u64) < inputs.band_count();
        Self { width: ROWS_IN_BAND * PITCH, height, bands, columns, is_partial }
    }
}

/// The encoder's inputs, and which of them were emitted.
struct Inputs {
    columns: u64,
    rows: u64,
    /// The inputs from this address up have no entry.
    entries: u64,
    emitted: Vec<u64>,
}

impl Inputs {
    fn band_count(&self) -> u64 {
        self.rows.div_ceil(ROWS_IN_BAND)
    }

    fn row_of(&self, address: u64) -> u64 {
        address / self.columns
    }

    /// All the bands if they fit the page, or else the first that have an emitted address.
    fn bands_to_show(&self) -> Vec<u64> {
        let most_bands = (MOST_SQUARES / ROWS_IN_BAND / self.columns).max(1);
        if self.band_count() <= most_bands {
            return (0..self.band_count()).rev().collect();
        }
        let mut bands: Vec<u64> =
            self.emitted.iter().map(|&address| self.row_of(address) / ROWS_IN_BAND).collect();
        // The packet may have met earlier rules, in a larger device.
        bands.retain(|&band| band < self.band_count());
        bands.dedup();
        bands.truncate(most_bands as usize);
        bands
    }

    fn band(&self, number: u64, y: u64) -> Band {
        let lowest_row = number * ROWS_IN_BAND;
        let highest_row = (lowest_row + ROWS_IN_BAND).min(self.rows) - 1;
        let addresses = lowest_row * self.columns..(highest_row + 1) * self.columns;
        Band {
            label: format!("rows {} to {}", whole(highest_row), whole(lowest_row)),
            y,
            squares: addresses.rev().map(|address| self.square(address, highest_row)).collect(),
        }
    }

    fn square(&self, address: u64, leftmost_row: u64) -> Square {
        let row = self.row_of(address);
        let column = address % self.columns;
        let position = self.emitted.iter().position(|&emitted| emitted == address);
        let class = if position.is_some() {
            "fired"
        } else if address >= self.entries {
            "spare"
        } else if self.emitted.iter().any(|&emitted| self.row_of(emitted) == row) {
            "chosen"
        } else {
            "quiet"
        };
        Square {
            address,
            x: (leftmost_row - row) * PITCH,
            y: (self.columns - 1 - column) * PITCH,
            class,
            turn: position.map(|position| position + 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worked_example_holds() {
        let inputs = Inputs { columns: 4, rows: 3, entries: 11, emitted: vec![6] };
        let squares = inputs.band(0, 0).squares;
        let drawn = [11, 6, 4, 0].map(|address| {
            let square = squares.iter().find(|square| square.address == address).unwrap();
            (square.x / PITCH, square.y / PITCH, square.class)
        });
        assert_eq!(drawn, [(0, 0, "spare"), (1, 1, "fired"), (1, 3, "chosen"), (2, 3, "quiet")]);
    }
}
