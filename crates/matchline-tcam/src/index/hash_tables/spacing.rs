//! Where each packet's match vector lies in the register.
//!
//! Most packets fire some of the same few addresses. If their match vectors were a power of two
//! apart, as they are in a [`BlockLine`], those rows of all packets would compete for one set of
//! the cache. So they are an odd number of cache lines apart, and each `BlockLine` is converted on its
//! way into the register and out again.
//!
//! With 1,000 entries a match vector fills two cache lines of 512 inputs, and is given three.
//! Address 7 of packet 2 is at position 2 x 1,536 + 7 = 3,079.

use matchline_encoder::Address;
use matchline_encoder::word::Position;

use crate::block::{PacketNumber, Packing};
use crate::packed::BlockLine;

/// A block is kept to this many inputs, unless it has only one packet, so that the register stays
/// in the cache.
const MOST_INPUTS: usize = 1 << 24;
const INPUTS_PER_CACHE_LINE: usize = 512;
/// The bits after the point in [`Spacing::reciprocal`]. With twice as many as a position has,
/// multiplying by it divides exactly.
const RECIPROCAL_BITS: u32 = 2 * MOST_INPUTS.ilog2();

#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    inputs_per_packet: u32,
    /// 1 / `inputs_per_packet` in fixed point, rounded up, since a division would be slow.
    reciprocal: u64,
    packing: Packing,
}

impl Spacing {
    pub(super) fn new(entries: usize, packing: Packing) -> Self {
        let cache_lines = entries.div_ceil(INPUTS_PER_CACHE_LINE) | 1;
        let inputs_per_packet = cache_lines * INPUTS_PER_CACHE_LINE;
        let reciprocal = if inputs_per_packet < MOST_INPUTS {
            (1_u64 << RECIPROCAL_BITS).div_ceil(inputs_per_packet as u64)
        } else {
            // There is room only for packet 0.
            0
        };
        Self { inputs_per_packet: inputs_per_packet as u32, reciprocal, packing }
    }

    /// The most packets whose match vectors may be in the register together.
    pub(super) fn most_packets(self) -> usize {
        (MOST_INPUTS / self.inputs_per_packet as usize).max(1)
    }

    /// The inputs that the register needs for this many packets.
    pub(super) fn inputs(self, packets: usize) -> usize {
        packets * self.inputs_per_packet as usize
    }

    /// Where `line` lies in the register.
    #[inline(always)]
    pub(super) fn position(self, line: BlockLine) -> Position {
        let packet = line.packet(self.packing);
        let address = line.address(self.packing);
        debug_assert!(
            packet.index() < self.most_packets() && address.get() < self.inputs_per_packet
        );
        Position::new(packet.get() * self.inputs_per_packet + address.get())
    }

    /// The line that lies at `position`.
    #[inline(always)]
    pub(super) fn line(self, position: Position) -> BlockLine {
        let quotient = (u64::from(position.get()) * self.reciprocal) >> RECIPROCAL_BITS;
        let packet = PacketNumber::new(quotient as u32);
        debug_assert_eq!(packet.get(), position.get() / self.inputs_per_packet);
        let address = Address::new(position.get() - packet.get() * self.inputs_per_packet);
        BlockLine::new(packet, address, self.packing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_cache_lines_of_entries_are_given_three() {
        let packing = Packing::with_room_for(1000);
        let line = BlockLine::new(PacketNumber::new(2), Address::new(7), packing);
        assert_eq!(Spacing::new(1000, packing).position(line), Position::new(3079));
    }

    #[test]
    fn the_ends_of_every_match_vector_convert_both_ways() {
        for entries in [1, 512, 513, 13_218, 300_292, (1 << 23) - 600, 1 << 24, (1 << 31) - 1_usize]
        {
            let packing = Packing::with_room_for(entries);
            let spacing = Spacing::new(entries, packing);
            for packet in PacketNumber::all().take(spacing.most_packets()) {
                for address in [0, entries - 1] {
                    let line = BlockLine::new(packet, Address::new(address as u32), packing);
                    let position = spacing.position(line);
                    assert_eq!(position.get() as usize, spacing.inputs(packet.index()) + address);
                    assert_eq!(spacing.line(position), line);
                }
            }
        }
    }
}
