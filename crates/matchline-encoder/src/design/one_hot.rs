//! Encoders in series (Fig. 1c): each group of sixteen puts its own address on a chain of
//! multiplexers if it has a match, and otherwise passes on the address from below.

use super::blocks::{choose, position, prioritize};
use super::encoded::Encoded;
use crate::netlist::{Builder, Net};

const GROUP: usize = 16;

pub(super) fn encode(b: &Builder, d: &[Net]) -> Encoded {
    let group_bits = d.len().div_ceil(GROUP).ilog2();
    let groups = d.chunks(GROUP).enumerate().map(|(number, group)| {
        let mut q = position(b, &prioritize(b, group, Net::HIGH));
        q.extend((0..group_bits).map(|bit| Net::constant(number >> bit & 1 == 1)));
        Encoded { q, m: b.or(group) }
    });
    let chain = groups.reduce(|below, group| Encoded {
        q: choose(b, group.m, &group.q, &below.q),
        m: b.or([group.m, below.m]),
    });
    chain.expect("an encoder has inputs")
}
