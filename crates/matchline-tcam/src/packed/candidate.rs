//! What a search of the hash tables finds: a box's target, then a candidate, then a fired line.

use matchline_encoder::Address;

use crate::block::{PacketBits, PacketNumber, Packing};

/// Which of the tests that finish the work of boxes. They are in `index/hash_tables/exact.rs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ExactTestId(pub(crate) u32);

/// What a packet inside a box has found: the entry that fires, or a test that will say.
///
/// ```text
/// | 0 | address: 31 bits     |
/// | 1 | ExactTestId: 31 bits |
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target(pub(super) u32);

impl Target {
    pub(crate) fn entry(address: Address) -> Self {
        debug_assert!(address.get() < Candidate::NEEDS_TEST);
        Self(address.get())
    }

    pub(crate) fn exact_test(test: ExactTestId) -> Self {
        debug_assert!(test.0 < Candidate::NEEDS_TEST);
        Self(Candidate::NEEDS_TEST | test.0)
    }
}

/// The [`Target`] of a box, with the packet that is inside it. The index's [`Packing`] says where
/// the two meet.
///
/// ```text
/// | 0 | packet number | address     |
/// | 1 | packet number | ExactTestId |
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub(crate) struct Candidate(u32);

impl Candidate {
    /// The top bit, which is set in the second form.
    pub(crate) const NEEDS_TEST: u32 = 1 << 31;

    #[inline(always)]
    pub(crate) fn new(packet: PacketBits, target: Target) -> Self {
        debug_assert!(packet.get() < Self::NEEDS_TEST && packet.get() & target.0 == 0);
        Self(packet.get() | target.0)
    }

    #[inline(always)]
    pub(crate) fn needs_test(self) -> bool {
        self.0 & Self::NEEDS_TEST != 0
    }

    /// The parts of a candidate that needs a test.
    #[inline(always)]
    pub(crate) fn packet_and_test(self, packing: Packing) -> (PacketNumber, ExactTestId) {
        debug_assert!(self.needs_test());
        let word = self.0 & !Self::NEEDS_TEST;
        (packing.packet(word), ExactTestId(packing.low_part(word)))
    }

    /// The line of a candidate that needs no test.
    #[inline(always)]
    pub(crate) fn line(self) -> BlockLine {
        debug_assert!(!self.needs_test());
        BlockLine(self.0)
    }

    #[inline(always)]
    pub(crate) fn get(self) -> u32 {
        self.0
    }
}

/// A match line that fired, with the packet that fired it.
///
/// ```text
/// | 0 | packet number | address |
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct BlockLine(u32);

impl BlockLine {
    #[inline(always)]
    pub(crate) fn new(packet: PacketNumber, address: Address, packing: Packing) -> Self {
        debug_assert!(address.get() & packing.packet_mask() == 0);
        Self(packing.packet_bits(packet).get() | address.get())
    }

    #[inline(always)]
    pub(crate) fn packet(self, packing: Packing) -> PacketNumber {
        packing.packet(self.0)
    }

    #[inline(always)]
    pub(crate) fn address(self, packing: Packing) -> Address {
        Address::new(packing.low_part(self.0))
    }

    #[inline(always)]
    pub(crate) fn get(self) -> u32 {
        self.0
    }
}

impl From<BlockLine> for Candidate {
    #[inline(always)]
    fn from(line: BlockLine) -> Self {
        Self(line.0)
    }
}
