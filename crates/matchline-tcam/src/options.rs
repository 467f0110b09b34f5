//! Choices in compiling rules.

use crate::isa::Isa;
use crate::ranges::RangeEncoding;

/// Choices in compiling rules. None of them changes which rules a packet matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Options {
    pub(crate) ranges: RangeEncoding,
    pub(crate) share: bool,
    pub(crate) max_entries: u64,
    pub(crate) max_outcomes: u64,
    pub(crate) isa: Option<Isa>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            ranges: RangeEncoding::PREFIX,
            share: true,
            max_entries: Self::DEFAULT_MAX_ENTRIES,
            max_outcomes: Self::DEFAULT_MAX_OUTCOMES,
            isa: None,
        }
    }
}

impl Options {
    /// The limit on entries unless [`max_entries`](Self::max_entries) sets another.
    pub const DEFAULT_MAX_ENTRIES: u64 = 16_000_000;

    /// The limit on outcomes unless [`max_outcomes`](Self::max_outcomes) sets another.
    pub const DEFAULT_MAX_OUTCOMES: u64 = 1 << 19;

    /// Prefix expansion, shared entries, and the best instruction set that the processor has.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how ranges of ports become entries.
    #[must_use]
    pub fn ranges(self, ranges: RangeEncoding) -> Self {
        Self { ranges, ..self }
    }

    /// Sets whether rules with identical conditions share their entries.
    #[must_use]
    pub fn share(self, share: bool) -> Self {
        Self { share, ..self }
    }

    /// Sets the most entries that will be built. Each takes four bytes; there can be 2^31 - 1.
    #[must_use]
    pub fn max_entries(self, max_entries: u64) -> Self {
        Self { max_entries, ..self }
    }

    /// Sets how many outcomes to remember. Each spares a search to the later packets that the rules
    /// cannot tell from the first. They take about 128 bytes each, and 0 turns the table off.
    ///
    /// Simulations use the table. It changes how fast they run, and never a result.
    #[must_use]
    pub fn max_outcomes(self, max_outcomes: u64) -> Self {
        Self { max_outcomes, ..self }
    }

    /// Forces the search to use one instruction set.
    #[must_use]
    pub fn isa(self, isa: Isa) -> Self {
        Self { isa: Some(isa), ..self }
    }

    /// How ranges of ports become entries.
    pub fn range_encoding(&self) -> RangeEncoding {
        self.ranges
    }

    /// Whether rules with identical conditions share their entries.
    pub fn shares(&self) -> bool {
        self.share
    }
}
