//! A hash table's bucket, and the comparisons that it calls for.

use super::box_group::GroupId;
use crate::block::{MOST_PACKETS, PacketNumber};

/// Both words have a [`GroupId`] above this many bits, so that one turns into the other cheaply.
const LOW_BITS: u32 = MOST_PACKETS.ilog2();
const LOW_MASK: u32 = (1 << LOW_BITS) - 1;

/// The boxes that hash alike, as a run of groups.
///
/// ```text
/// | first group: 26 bits | groups: 6 bits |
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Bucket(u32);

impl Bucket {
    pub(crate) const EMPTY: Self = Self(0);
    /// The most groups that the word can count, which is also the mask of the count. The table
    /// keeps the length of a longer bucket elsewhere.
    pub(crate) const MOST_GROUPS: u32 = LOW_MASK;

    /// # Panics
    ///
    /// If `first` does not fit.
    pub(crate) fn new(first: GroupId, groups: u32) -> Self {
        assert!(first.0 <= u32::MAX >> LOW_BITS, "the index is under 8 GiB");
        Self(first.0 << LOW_BITS | groups.min(Self::MOST_GROUPS))
    }

    /// How many groups it has, up to [`MOST_GROUPS`](Self::MOST_GROUPS).
    #[inline(always)]
    pub(crate) fn groups(self) -> u32 {
        self.0 & LOW_MASK
    }

    /// This bucket if `is_wanted`, or else an empty one, with no branch.
    #[inline(always)]
    pub(crate) fn or_empty(self, is_wanted: bool) -> Self {
        Self(self.0 * u32::from(is_wanted))
    }

    /// The comparison of `packet` with the first group.
    #[inline(always)]
    pub(crate) fn first_comparison(self, packet: PacketNumber) -> Comparison {
        Comparison(self.0 - self.groups() + packet.get())
    }
}

/// A group of boxes, and the packet to compare with it.
///
/// ```text
/// | group: 26 bits | packet number: 6 bits |
/// ```
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub(crate) struct Comparison(u32);

impl Comparison {
    /// A comparison that finds nothing, since group 0 is always empty.
    pub(crate) const PADDING: Self = Self(0);
    /// What the word grows by from one group to the next.
    pub(crate) const GROUP_STEP: u32 = 1 << LOW_BITS;

    #[inline(always)]
    pub(crate) fn group(self) -> GroupId {
        GroupId(self.0 >> LOW_BITS)
    }

    #[inline(always)]
    pub(crate) fn packet(self) -> PacketNumber {
        PacketNumber::new(self.0 & LOW_MASK)
    }

    /// The same packet with the group that is `groups` further on. It wraps, because kernels write
    /// a few comparisons past a bucket's end, which they do not count.
    #[inline(always)]
    pub(crate) fn later(self, groups: u32) -> Self {
        Self(self.0.wrapping_add(groups * Self::GROUP_STEP))
    }
}
