//! A tree of compare-and-sort cells (Fig. 1d), without pipeline registers: each cell passes on the
//! higher of two candidates, and adds a bit to its address.

use super::blocks::choose;
use super::encoded::Encoded;
use crate::netlist::{Builder, Net};

pub(super) fn encode(b: &Builder, d: &[Net]) -> Encoded {
    if let [only] = *d {
        return Encoded { q: Vec::new(), m: only };
    }
    let (low, high) = d.split_at(d.len() / 2);
    let low = encode(b, low);
    let high = encode(b, high);
    let mut q = choose(b, high.m, &high.q, &low.q);
    q.push(high.m);
    Encoded { q, m: b.or([low.m, high.m]) }
}
