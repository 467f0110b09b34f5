//! The packets that are searched together, and their numbers.
//!
//! The match vectors of a block's packets lie side by side in one register, and one drain empties
//! it. The encoder emits the highest input first, so packets are numbered from the end of the
//! block: the first packet has the highest number, and comes out first.
//!
//! ```text
//! register:  | first packet: number 2 | second packet: number 1 | third packet: number 0 |
//!            highest input                                                        input 0
//! ```

use std::ops::{Index, IndexMut};

use matchline_rules::Header;

/// The most packets in a block. One `u64` has a bit for each.
pub(crate) const MOST_PACKETS: usize = 64;

/// The headers of the packets that are searched together, in their order of arrival. A packet with
/// no header fires no line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block<'a>(&'a [Option<&'a Header>]);

impl<'a> Block<'a> {
    #[inline(always)]
    pub(crate) fn new(headers: &'a [Option<&'a Header>]) -> Self {
        debug_assert!((1..=MOST_PACKETS).contains(&headers.len()));
        Self(headers)
    }

    /// How many packets there are.
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub(crate) fn header(self, packet: PacketNumber) -> Option<&'a Header> {
        self.0[self.0.len() - 1 - packet.index()]
    }

    /// Each packet's number and header, from number 0 up.
    #[inline(always)]
    pub(crate) fn packets(self) -> impl Iterator<Item = (PacketNumber, Option<&'a Header>)> {
        PacketNumber::all().zip(self.0.iter().rev().copied())
    }
}

/// Which packet of a block, counted from its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PacketNumber(u32);

impl PacketNumber {
    #[inline(always)]
    pub(crate) fn new(number: u32) -> Self {
        debug_assert!((number as usize) < MOST_PACKETS);
        Self(number)
    }

    /// The numbers of a full block, from 0 up.
    #[inline(always)]
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..MOST_PACKETS as u32).map(Self)
    }

    #[inline(always)]
    pub(crate) fn get(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A value for each [`PacketNumber`]. Those past the end of a short block are stale.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PerPacket<T>(pub(crate) [T; MOST_PACKETS]);

impl<T: Copy> PerPacket<T> {
    #[inline(always)]
    pub(crate) fn splat(value: T) -> Self {
        Self([value; MOST_PACKETS])
    }
}

impl<T: Copy + Default> Default for PerPacket<T> {
    #[inline(always)]
    fn default() -> Self {
        Self::splat(T::default())
    }
}

// The remainders below change nothing, and cost less than the bounds checks that they replace.

impl<T> Index<PacketNumber> for PerPacket<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, packet: PacketNumber) -> &T {
        &self.0[packet.index() % MOST_PACKETS]
    }
}

impl<T> IndexMut<PacketNumber> for PerPacket<T> {
    #[inline(always)]
    fn index_mut(&mut self, packet: PacketNumber) -> &mut T {
        &mut self.0[packet.index() % MOST_PACKETS]
    }
}

/// How an index packs a packet's number into one word with something that was found for it.
///
/// ```text
/// | packet number | what was found: low_bits |
/// ```
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packing {
    low_bits: u32,
}

/// A packet's number in its place in a word of some [`Packing`], with 0 in the low bits.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub(crate) struct PacketBits(u32);

impl PacketBits {
    #[inline(always)]
    pub(crate) fn get(self) -> u32 {
        self.0
    }
}

impl Packing {
    /// The packing whose low bits can tell `count` things apart.
    pub(crate) fn with_room_for(count: usize) -> Self {
        let low_bits = count.next_power_of_two().ilog2();
        debug_assert!(low_bits < u32::BITS);
        Self { low_bits }
    }

    /// How many packets can be numbered if no word is to reach `limit`.
    pub(crate) fn packets_below(self, limit: u32) -> usize {
        (limit >> self.low_bits) as usize
    }

    /// The bits of a word that hold the packet's number.
    #[inline(always)]
    pub(crate) fn packet_mask(self) -> u32 {
        u32::MAX << self.low_bits
    }

    #[inline(always)]
    pub(crate) fn packet_bits(self, packet: PacketNumber) -> PacketBits {
        PacketBits(packet.0 << self.low_bits)
    }

    #[inline(always)]
    pub(crate) fn packet(self, word: u32) -> PacketNumber {
        PacketNumber::new(word >> self.low_bits)
    }

    #[inline(always)]
    pub(crate) fn low_part(self, word: u32) -> u32 {
        word & !self.packet_mask()
    }
}
