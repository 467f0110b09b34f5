//! Counts the packets that have each stored outcome.
//!
//! That is one addition a packet, however many rules it matches. The counts go to the rules and
//! the histograms only when a summary is made, or when the table is emptied.

use std::sync::Arc;

use matchline_encoder::Address;
use matchline_tcam::internal::{Outcomes, StoredOutcomes};

/// The counts for one table's outcomes.
#[derive(Debug)]
pub(super) struct OutcomeCounters {
    stored: Arc<StoredOutcomes>,
    /// By `OutcomeId`. The first counts the packets that the table did not answer, which spares a
    /// branch, and is never read.
    packets: Vec<u32>,
    /// How many more packets can be counted with no risk of overflow.
    room: usize,
}

impl OutcomeCounters {
    pub(super) fn new(stored: Arc<StoredOutcomes>) -> Self {
        Self { stored, packets: Vec::new(), room: u32::MAX as usize }
    }

    /// Whether `outcomes` are from the same table, and would not overflow a count.
    pub(super) fn can_count(&self, outcomes: &Outcomes) -> bool {
        outcomes.stored().is_some_and(|stored| Arc::ptr_eq(stored, &self.stored))
            && outcomes.packets().len() <= self.room
    }

    #[inline(never)]
    pub(super) fn count(&mut self, outcomes: &Outcomes) {
        debug_assert!(self.can_count(outcomes));
        self.room -= outcomes.packets().len();
        self.packets.resize(self.packets.len().max(self.stored.count() + 1), 0);
        let counts = self.packets.as_mut_slice();
        // Unrolled by eight, since a step is less than the loop around it.
        let (eights, rest) = outcomes.packets().as_chunks::<8>();
        for eight in eights {
            for packet in eight {
                counts[packet.id().index()] += 1;
            }
        }
        for packet in rest {
            counts[packet.id().index()] += 1;
        }
    }

    /// Gives `each` the addresses of every outcome that some packets had, and how many had it.
    pub(super) fn for_each(&self, mut each: impl FnMut(&[Address], u64)) {
        for (addresses, &packets) in self.stored.lists().iter().zip(self.packets.iter().skip(1)) {
            if packets > 0 {
                each(addresses, packets.into());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use matchline_rules::{Header, RuleSet};
    use matchline_tcam::internal::Detail;
    use matchline_tcam::{Options, Tcam};

    use super::*;

    #[test]
    fn counts_stop_short_of_overflowing() {
        let rules: RuleSet = "rule = [{ dst_port = 22 }]".parse().unwrap();
        let tcam = Tcam::new(rules, Options::new()).unwrap();
        let ssh = Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6).with_ports(9, 22);
        let mut outcomes = Outcomes::default();
        // The first time, the table only learns.
        for _ in 0..2 {
            tcam.find_outcomes(&[Some(ssh); 3][..], Detail::Rules, 99, &mut outcomes);
        }
        let mut counters = OutcomeCounters::new(outcomes.stored().unwrap().clone());
        counters.room = 8;
        while counters.can_count(&outcomes) {
            counters.count(&outcomes);
        }
        let mut counted = Vec::new();
        counters.for_each(|addresses, packets| counted.push((addresses.to_vec(), packets)));
        assert_eq!(counted, [(vec![Address::new(0)], 6)]);
    }
}
