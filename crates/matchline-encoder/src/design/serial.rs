//! The conventional encoder (Fig. 1a): each prioritizer enables the next one down if it is empty.

use super::blocks::{position, prioritize};
use super::encoded::Encoded;
use crate::netlist::{Builder, Net};

const GROUP: usize = 8;

pub(super) fn encode(b: &Builder, d: &[Net]) -> Encoded {
    let mut enable = Net::HIGH;
    let mut groups = Vec::new();
    for group in d.chunks(GROUP).rev() {
        groups.push(prioritize(b, group, enable));
        enable = b.and([enable, b.not(b.or(group))]);
    }
    groups.reverse();
    Encoded { q: position(b, &groups.concat()), m: b.not(enable) }
}
