//! What a bit of the bit vectors stands for.

use matchline_encoder::Address;

/// The address of a term's first entry, and whether the term has others.
///
/// ```text
/// | has others: 1 bit | top address: 31 bits |
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub(crate) struct TopEntry(u32);

impl TopEntry {
    /// The bit that is set if the entry that fires may lie below the top.
    pub(crate) const HAS_OTHERS: u32 = 1 << 31;

    pub(crate) fn new(top: Address, has_others: bool) -> Self {
        debug_assert!(top.get() < Self::HAS_OTHERS);
        if has_others { Self(top.get() | Self::HAS_OTHERS) } else { Self(top.get()) }
    }

    #[inline(always)]
    pub(crate) fn address(self) -> Address {
        Address::new(self.0 & !Self::HAS_OTHERS)
    }

    #[inline(always)]
    pub(crate) fn get(self) -> u32 {
        self.0
    }
}
