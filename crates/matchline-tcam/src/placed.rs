//! Where a term's entries lie, and how to work out the address of one.
//!
//! A term has an entry for every way to pick one pattern for each field that it tests. The first
//! has the term's *top* address and the others follow downwards, with the last field varying
//! fastest. So a field's *stride* is the product of the later fields' counts of patterns, and
//!
//! ```text
//! address = top - sum over fields of (pattern's number x field's stride)
//! ```
//!
//! A term for protocol 6 or 17 and destination port 22, 80 or 443, with top address 5:
//!
//! ```text
//!                         dst_port, stride 1
//! proto, stride 3     0: 22    1: 80    2: 443
//!     0: 6              5        4        3
//!     1: 17             2        1        0
//! ```
//!
//! UDP to port 80 fires the entry at 5 - 1 x 3 - 1 x 1 = 1. Both indexes find terms and not
//! entries, and finish with this sum, so their size does not follow the number of entries.

use matchline_encoder::Address;
use matchline_rules::Term;

/// A term, and the address of its first entry.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedTerm<'a> {
    pub(crate) term: &'a Term,
    pub(crate) top: Address,
}

/// Which of the patterns that cover one field's set, counted from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct PatternNumber(pub(crate) u32);

/// How many addresses apart two entries lie that differ by one in a field's [`PatternNumber`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stride(u32);

impl Stride {
    /// For a field whose pattern is to make no difference.
    pub(crate) const ZERO: Self = Self(0);
    /// The stride of a term's last field.
    pub(crate) const ONE: Self = Self(1);

    /// The stride once the term has a further field, with this many patterns.
    pub(crate) fn before(self, patterns: u32) -> Self {
        Self(self.0 * patterns)
    }

    /// Takes one field's share of the sum off `address`.
    #[inline(always)]
    pub(crate) fn step_down(self, address: Address, pattern: PatternNumber) -> Address {
        let distance = pattern.0 * self.0;
        debug_assert!(distance <= address.get(), "a term's last entry is at address 0 or above");
        Address::new(address.get() - distance)
    }
}
