//! The paper's encoder (Figs. 5 to 7): find the highest row with a match, then its highest column.

use super::blocks::{choose, select, summarize};
use super::encoded::Encoded;
use super::flat::{self, MAX_FLAT};
use crate::netlist::{Builder, Net};

pub(super) fn encode(b: &Builder, d: &[Net], columns: usize, lookahead: bool) -> Encoded {
    let occupied = summarize(b, d, columns);
    let row = if occupied.len() <= MAX_FLAT {
        flat::encode(b, &occupied)
    } else {
        encode(b, &occupied, columns, lookahead)
    };
    let chosen = if lookahead { highest_row(b, d, &occupied) } else { select(b, d, &row.q) };
    // row x columns + column is only wiring, since the columns are a power of two.
    Encoded { q: [flat::encode(b, &chosen).q, row.q].concat(), m: row.m }
}

/// The look-ahead multiplexer. The rows' ORs steer it, so it need not wait for the row encoder.
fn highest_row(b: &Builder, d: &[Net], occupied: &[Net]) -> Vec<Net> {
    if occupied.len() == 1 {
        return d.to_vec();
    }
    let (low, high) = d.split_at(d.len() / 2);
    let (in_low, in_high) = occupied.split_at(occupied.len() / 2);
    choose(b, b.or(in_high), &highest_row(b, high, in_high), &highest_row(b, low, in_low))
}
