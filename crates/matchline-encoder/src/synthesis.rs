//! What synthesis says of the multi-match stages, which the paper does not time.
//!
//! The table is printed, and checked, by `cargo xtask synth`: the default design in the OSU 180 nm
//! cells, mapped by Yosys 0.23 and timed by OpenSTA 2.0, without wires.

use crate::time::Picoseconds;

/// Picoseconds at one size.
struct Row {
    inputs: usize,
    /// The encoder's longest path.
    alone: u32,
    /// The period of the paper's stage.
    paper: u32,
    /// The period of the pipelined stage.
    pipelined: u32,
}

const MEASURED: [Row; 6] = [
    Row { inputs: 4, alone: 182, paper: 869, pipelined: 723 },
    Row { inputs: 16, alone: 574, paper: 1377, pipelined: 947 },
    Row { inputs: 64, alone: 1001, paper: 1936, pipelined: 1088 },
    Row { inputs: 256, alone: 1291, paper: 2249, pipelined: 1356 },
    Row { inputs: 1024, alone: 1559, paper: 2718, pipelined: 1575 },
    Row { inputs: 4096, alone: 1796, paper: 3187, pipelined: 1806 },
];

/// What the decoder, the mask and the register add to the period of the paper's stage.
pub(crate) fn mask_path(inputs: usize) -> Picoseconds {
    Picoseconds::nearest(at(inputs, |row| row.paper - row.alone))
}

/// The period of the pipelined stage's loop, given that of the paper's stage.
///
/// Only the ratio is taken from synthesis. The paper's period rests on Table II, which includes
/// wires, and a figure without them would flatter the pipelined stage.
pub(crate) fn pipelined_loop(inputs: usize, paper: Picoseconds) -> Picoseconds {
    let ratio = at(inputs, |row| row.pipelined) / at(inputs, |row| row.paper);
    Picoseconds::nearest(paper.get() as f64 * ratio)
}

/// A figure at any size: straight between rows, and past the last, in the logarithm of the size.
fn at(inputs: usize, figure: fn(&Row) -> u32) -> f64 {
    let above = MEASURED.partition_point(|row| row.inputs < inputs).clamp(1, MEASURED.len() - 1);
    let low = &MEASURED[above - 1];
    let high = &MEASURED[above];
    let along =
        f64::from((inputs / low.inputs).ilog2()) / f64::from((high.inputs / low.inputs).ilog2());
    f64::from(figure(low)) * (1.0 - along) + f64::from(figure(high)) * along
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_between_and_beyond_the_rows_follow_their_line() {
        let bits = |inputs| at(inputs, |row| row.inputs.ilog2());
        assert_eq!([4, 8, 1024, 2048, 1 << 31].map(bits), [2.0, 3.0, 10.0, 11.0, 31.0]);
    }
}
