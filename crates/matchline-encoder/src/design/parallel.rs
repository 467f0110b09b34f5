//! Parallel priority look-ahead (Fig. 1b): one more prioritizer, over the groups' ORs, enables the
//! winning group. When there are more groups than it has inputs, it is built the same way.

use super::blocks::{position, prioritize, summarize};
use super::encoded::Encoded;
use crate::netlist::{Builder, Net};

pub(super) fn encode(b: &Builder, d: &[Net], group: usize) -> Encoded {
    Encoded { q: position(b, &winner(b, d, group)), m: b.or(summarize(b, d, group)) }
}

fn winner(b: &Builder, d: &[Net], group: usize) -> Vec<Net> {
    let enables =
        if d.len() > group { winner(b, &summarize(b, d, group), group) } else { vec![Net::HIGH] };
    d.chunks(group).zip(enables).flat_map(|(group, enable)| prioritize(b, group, enable)).collect()
}
