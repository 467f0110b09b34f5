//! What can go wrong in compiling rules.

use matchline_rules::RuleId;

use crate::isa::Isa;

/// What can go wrong in compiling rules.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The rules expand to more entries than the limit. Nothing was built.
    #[error(
        "the rules expand to {entries} entries, over the limit of {limit} entries (max-entries); \
         rule {costliest} takes the most, {cost}"
    )]
    #[non_exhaustive]
    TooManyEntries {
        /// How many entries the rules need.
        entries: u128,
        /// How many are allowed.
        limit: u64,
        /// The rule that takes the most.
        costliest: RuleId,
        /// How many it takes.
        cost: u128,
    },
    /// The processor lacks the instruction set that was forced.
    #[error("this processor does not have {0}; the best it has is {best}", best = Isa::best())]
    UnsupportedIsa(Isa),
    /// Text that names no instruction set.
    #[error("unknown instruction set {0:?}: expected avx512, avx2 or portable")]
    UnknownIsa(String),
    /// Text that names no range encoding.
    #[error("unknown range encoding {0:?}: expected prefix, gray, or dirpe:K with K from 1 to 8")]
    UnknownRangeEncoding(String),
}
