//! A vector of one bit for each subterm.

use matchline_encoder::word::{COLUMNS, column_bit};

/// Which subterm, and so which bit of a vector. Subterms count from the lowest address up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SubtermId(pub(super) u32);

impl SubtermId {
    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// One cache line of a vector. Its words are laid out as rows of the encoder's register, so that
/// the AND of some vectors can be stored there as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(align(64))]
pub(super) struct Bits512(pub(super) [u64; Bits512::WORDS]);

impl Bits512 {
    pub(super) const WORDS: usize = 8;
    pub(super) const BITS: usize = Self::WORDS * COLUMNS;
}

/// The size of all the vectors of an index. Its value is how many [`Bits512`] make one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Width {
    One = 1,
    Two = 2,
    /// Past this, reading the vectors would take longer than probing hash tables.
    Four = 4,
}

impl Width {
    pub(super) const MOST_BITS: usize = Self::Four.bits();

    /// The least width with a bit for each of `subterms`.
    pub(super) fn for_subterms(subterms: usize) -> Self {
        debug_assert!(subterms <= Self::MOST_BITS);
        match subterms.div_ceil(Bits512::BITS) {
            0 | 1 => Self::One,
            2 => Self::Two,
            _ => Self::Four,
        }
    }

    pub(super) const fn bits(self) -> usize {
        self as usize * Bits512::BITS
    }
}

/// Sets the bit of `subterm` in `vector`.
#[inline]
pub(super) fn set_bit(vector: &mut [Bits512], subterm: SubtermId) {
    let words = &mut vector[subterm.index() / Bits512::BITS].0;
    let bit = subterm.index() % Bits512::BITS;
    words[bit / COLUMNS] |= column_bit(bit % COLUMNS);
}
