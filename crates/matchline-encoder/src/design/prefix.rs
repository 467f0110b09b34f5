//! A prefix scheme, after the paper's reference 5: a Sklansky network tells every input at once
//! whether a higher one is active.

use super::blocks::position;
use super::encoded::Encoded;
use crate::netlist::{Builder, Net};

pub(super) fn encode(b: &Builder, d: &[Net]) -> Encoded {
    let from_here_up = prefix_or(b, d);
    let higher = from_here_up[1..].iter().chain([&Net::LOW]);
    let winner: Vec<Net> =
        d.iter().zip(higher).map(|(&bit, &higher)| b.and([bit, b.not(higher)])).collect();
    Encoded { q: position(b, &winner), m: from_here_up[0] }
}

/// For each input, the OR of it and all above it.
fn prefix_or(b: &Builder, d: &[Net]) -> Vec<Net> {
    if d.len() == 1 {
        return d.to_vec();
    }
    let (low, high) = d.split_at(d.len() / 2);
    let high = prefix_or(b, high);
    let low: Vec<Net> = prefix_or(b, low).into_iter().map(|bit| b.or([bit, high[0]])).collect();
    [low, high].concat()
}
