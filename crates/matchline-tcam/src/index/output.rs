//! The list that searches append to, and how a block's hits are divided among its packets.

use std::ops::Range;

use matchline_encoder::Address;

use crate::block::{Packing, PerPacket};
use crate::kernel::{Instructions, Lane, MOST_MARKS};

/// The addresses of a run of packets, one packet after another.
#[derive(Clone, Debug, Default)]
pub(crate) struct Output {
    pub(crate) addresses: Vec<Address>,
    /// For each packet, where its addresses end. They start where those of the one before end.
    pub(crate) ends: Vec<usize>,
}

impl Output {
    /// Appends one packet.
    #[inline]
    pub(crate) fn push(&mut self, addresses: &[Address]) {
        self.addresses.extend_from_slice(addresses);
        self.ends.push(self.addresses.len());
    }

    /// Appends some of the packets of `other`.
    pub(crate) fn extend_from(&mut self, other: &Self, packets: Range<usize>) {
        let start_there = other.start_of(packets.start);
        let start_here = self.addresses.len();
        self.addresses
            .extend_from_slice(&other.addresses[start_there..other.start_of(packets.end)]);
        self.ends.extend(other.ends[packets].iter().map(|end| end - start_there + start_here));
    }

    /// Keeps only the first `packets`.
    pub(crate) fn truncate(&mut self, packets: usize) {
        self.ends.truncate(packets);
        self.addresses.truncate(self.start_of(self.ends.len()));
    }

    /// Where a packet's addresses start.
    #[inline]
    pub(crate) fn start_of(&self, packet: usize) -> usize {
        if packet == 0 { 0 } else { self.ends[packet - 1] }
    }

    /// Appends the ends of a block's packets. The caller then appends an address for each of
    /// `emitted`, which are the block's hits in the encoder's order, packed by `packing`.
    ///
    /// A packet's hits end where the packet number changes:
    ///
    /// ```text
    /// packet numbers in `emitted`    3 3 3 1 0 0
    /// ends of packets 3, 2, 1, 0     3 3 4 6
    /// ```
    #[inline(always)]
    pub(super) fn push_ends(
        &mut self,
        cpu: impl Instructions,
        emitted: &[impl Lane],
        packing: Packing,
        packets: usize,
    ) {
        debug_assert!(emitted.is_sorted_by(|earlier, later| earlier.bits() > later.bits()));
        debug_assert!(emitted.iter().all(|hit| packing.packet(hit.bits()).index() < packets));

        // A packet with no hits keeps 0 here.
        let mut own_ends = PerPacket::splat(0_u32);
        let mut note_last_hit = |at: usize| {
            own_ends[packing.packet(emitted[at].bits())] = at as u32 + 1;
        };
        if let Some(last) = emitted.len().checked_sub(1) {
            for start in (0..last).step_by(MOST_MARKS) {
                let hits = &emitted[start..];
                let next_hits = &emitted[start + 1..];
                for at in cpu.differences(hits, next_hits, packing.packet_mask()) {
                    note_last_hit(start + at);
                }
            }
            note_last_hit(last);
        }

        let block_start = self.addresses.len();
        let mut end = 0;
        self.ends.extend(own_ends.0[..packets].iter().rev().map(|&own_end| {
            // A packet with no hits ends where the one before it does.
            end = own_end.max(end);
            block_start + end as usize
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Portable;

    #[test]
    fn a_packet_with_no_hits_ends_where_the_one_before_does() {
        let mut output = Output::default();
        let emitted: [u32; 6] = [0x39, 0x35, 0x30, 0x17, 0x02, 0x01];
        output.push_ends(Portable, &emitted, Packing::with_room_for(16), 4);
        assert_eq!(output.ends, [3, 3, 4, 6]);
    }
}
