//! PE4, PE8 and PE16, term for term from the paper's Fig. 4.

use super::encoded::Encoded;
use crate::netlist::{Builder, Net};

/// The most inputs that the paper gives equations for.
pub(crate) const MAX_FLAT: usize = 16;

pub(super) fn encode(b: &Builder, d: &[Net]) -> Encoded {
    let n: Vec<Net> = d.iter().map(|&bit| b.not(bit)).collect();
    let q = match d.len() {
        // A 2D encoder of two rows needs this one.
        2 => vec![d[1]],
        4 => pe4(b, d, &n),
        8 => pe8(b, d, &n),
        16 => pe16(b, d, &n),
        inputs => unreachable!("no flat encoder has {inputs} inputs"),
    };
    Encoded { q, m: b.or(d) }
}

// Below, `d` is the inputs and `n` their complements.

fn pe4(b: &Builder, d: &[Net], n: &[Net]) -> Vec<Net> {
    vec![b.or([b.and([n[2], d[1]]), d[3]]), b.or([d[2], d[3]])]
}

fn pe8(b: &Builder, d: &[Net], n: &[Net]) -> Vec<Net> {
    let odd = b.or([b.and([n[4], n[2], d[1]]), b.and([n[4], d[3]]), d[5]]);
    vec![
        b.or([b.and([n[6], odd]), d[7]]),
        b.or([b.and([n[5], n[4], b.or([d[2], d[3]])]), d[6], d[7]]),
        b.or(&d[4..8]),
    ]
}

fn pe16(b: &Builder, d: &[Net], n: &[Net]) -> Vec<Net> {
    let none_4_to_7 = b.and(&n[4..8]);
    let none_8_to_11 = b.and(&n[8..12]);

    let q0 = b.or([b.and([n[2], d[1]]), d[3]]);
    let q0 = b.or([b.and([none_4_to_7, q0]), b.and([n[6], d[5]]), d[7]]);
    let q0 = b.or([b.and([none_8_to_11, q0]), b.and([n[10], d[9]]), d[11]]);
    let q0 = b.or([b.and([n[14], n[13], n[12], q0]), b.and([n[14], d[13]]), d[15]]);

    let q1 = b.or([b.and([none_4_to_7, b.or([d[2], d[3]])]), d[6], d[7]]);
    let q1 = b.or([b.and([none_8_to_11, q1]), d[10], d[11]]);
    let q1 = b.or([b.and([n[13], n[12], q1]), d[14], d[15]]);

    let q2 = b.or([d[7], d[6], b.and([n[7], n[6], b.or([d[5], d[4]])])]);
    let q2 = b.or([b.and([none_8_to_11, q2]), b.or(&d[12..16])]);

    vec![q0, q1, q2, b.or(&d[8..16])]
}
