//! The authors' earlier encoder (Fig. 3b, reference 9): PE64s side by side, and a central encoder
//! that picks one of their answers. Past 4,096 inputs the central encoder is banked too.

use super::blocks::select;
use super::encoded::Encoded;
use super::flat::{self, MAX_FLAT};
use super::two_d;
use crate::netlist::{Builder, Net};

/// The inputs of one bank.
pub(crate) const BANK: usize = 64;

pub(super) fn encode(b: &Builder, d: &[Net]) -> Encoded {
    if d.len() <= MAX_FLAT {
        return flat::encode(b, d);
    }
    if d.len() <= BANK {
        // That work's PE64 has eight columns and no look-ahead.
        return two_d::encode(b, d, 8, false);
    }
    let (answers, occupied): (Vec<_>, Vec<_>) =
        d.chunks(BANK).map(|bank| encode(b, bank)).map(|bank| (bank.q, bank.m)).unzip();
    let central = encode(b, &occupied);
    Encoded { q: [select(b, &answers.concat(), &central.q), central.q].concat(), m: central.m }
}
