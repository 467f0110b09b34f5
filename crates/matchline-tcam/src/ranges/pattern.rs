//! One ternary pattern, described by its values.

use matchline_rules::Wildcard;

/// The values that one ternary pattern matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    /// A run of values. `overlaps` is set if an earlier pattern of the range may have some of them.
    Run { first: u128, last: u128, overlaps: bool },
    /// An aligned block, and its reflection in the block of `2 << bit` values around it.
    Mirrored { first: u128, last: u128, bit: u32, overlaps: bool },
    /// The values that have given bits, wherever those lie.
    Masked(Wildcard),
}

impl Pattern {
    pub(crate) fn run((first, last): (u128, u128)) -> Self {
        Self::Run { first, last, overlaps: false }
    }
}
