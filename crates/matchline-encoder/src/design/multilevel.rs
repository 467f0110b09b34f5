//! Multilevel look-ahead with folding, after the paper's reference 1.
//!
//! Four-bit cells are paired into blocks, and those into larger ones. At each level, the upper
//! block's look-ahead signal is folded straight into every cell of the lower block, so that a cell
//! waits for one signal a level and never for another cell.

use super::blocks::{position, prioritize};
use super::encoded::Encoded;
use crate::netlist::{Builder, Net};

const CELL: usize = 4;

pub(super) fn encode(b: &Builder, d: &[Net]) -> Encoded {
    Encoded { q: position(b, &winner(b, d, &[])), m: b.or(d) }
}

/// The highest active input of a block, unless one of the `lookahead` signals is high.
fn winner(b: &Builder, d: &[Net], lookahead: &[Net]) -> Vec<Net> {
    if d.len() <= CELL {
        return prioritize(b, d, b.not(b.or(lookahead)));
    }
    let (low, high) = d.split_at(d.len() / 2);
    [winner(b, low, &[lookahead, &[b.or(high)]].concat()), winner(b, high, lookahead)].concat()
}
