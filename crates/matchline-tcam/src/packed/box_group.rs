//! Boxes as the kernels compare them.

use super::candidate::Target;
use super::tuple::Tuple;

/// The words of lower bounds in a [`BoxGroup`], which fill one 512-bit register.
pub(crate) const GROUP_WORDS: usize = 8;

/// Which of the groups of one IP family's hash tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GroupId(pub(crate) u32);

impl GroupId {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The boxes that are compared with a packet at once: four for IPv4, or one for IPv6.
///
/// Each box takes as many words of `low` and of `high` as a [`Tuple`] has, and holds a tuple if
/// `low <= tuple <= high` in every 16-bit lane. Its last words are special:
///
/// ```text
///          bits 63-48       47-32        31-16            15-0
/// tuple  | NOT kind       | kind       | dst_port       | src_port       |
/// low    | NOT most kind  | least kind | least dst_port | least src_port |
/// high   | Target                      | most dst_port  | most src_port  |
/// ```
///
/// A lower bound on the kind's complement is an upper bound on the kind. That frees half a word of
/// `high` for the box's [`Target`], so a hit needs no further load.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct BoxGroup {
    pub(crate) low: [u64; GROUP_WORDS],
    pub(crate) high: [u64; GROUP_WORDS],
}

impl BoxGroup {
    /// Boxes that hold no tuple, since their lower bounds are above their upper ones.
    pub(crate) const EMPTY: Self = Self { low: [u64::MAX; GROUP_WORDS], high: [0; GROUP_WORDS] };

    /// The most boxes in a group, which is how many it has for IPv4.
    pub(crate) const MOST_BOXES: usize = Self::boxes::<{ super::tuple::V4 }>();

    /// How many boxes a group has, for tuples of `WORDS` words.
    pub(crate) const fn boxes<const WORDS: usize>() -> usize {
        GROUP_WORDS / WORDS
    }

    /// The bits of `high[word]` that are upper bounds, and not a target.
    #[inline(always)]
    pub(crate) const fn upper_bound_bits<const WORDS: usize>(word: usize) -> u64 {
        if word % WORDS == WORDS - 1 { u32::MAX as u64 } else { u64::MAX }
    }

    /// Stores the group's `nth` box.
    pub(crate) fn set<const WORDS: usize>(
        &mut self,
        nth: usize,
        low: Tuple<WORDS>,
        high: Tuple<WORDS>,
        target: Target,
    ) {
        let first = nth * WORDS;
        let last = first + WORDS - 1;
        self.low[first..=last].copy_from_slice(&low.with_complement_of(high).0);
        self.high[first..=last].copy_from_slice(&high.0);
        self.high[last] &= Self::upper_bound_bits::<WORDS>(last);
        self.high[last] |= u64::from(target.0) << 32;
    }

    /// The target of the group's `nth` box.
    #[inline(always)]
    pub(crate) fn target<const WORDS: usize>(&self, nth: usize) -> Target {
        Target((self.high[nth * WORDS + WORDS - 1] >> 32) as u32)
    }
}
