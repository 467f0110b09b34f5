//! Headers that differ only in their values: they are of one family, and have the same parts.

use std::ops::RangeInclusive;

use matchline_rules::{Family, Field, Fragment};

use super::parts::Parts;
use super::region::Region;
use super::span::Span;
use super::term::PreparedTerm;

/// The headers of one family, with the same parts, whose values are in a region.
#[derive(Clone, Copy, Debug)]
pub(super) struct Subspace {
    pub(super) family: Family,
    pub(super) parts: Parts,
    pub(super) region: Region,
}

impl Subspace {
    /// The headers that have `parts`, and one of `protocols`.
    pub(super) fn new(family: Family, parts: Parts, protocols: RangeInclusive<u8>) -> Self {
        let (first, last) = protocols.into_inner();
        let mut region = Region::with_parts(family, parts);
        region[Field::Proto] = Span::new(first.into(), last.into());
        Self { family, parts, region }
    }

    /// The headers that have every part.
    ///
    /// No header has both TCP flags and ICMP fields. That does no harm, because a term that tests
    /// either also tests the protocol, and so no point meets terms of both kinds.
    pub(super) fn with_all_parts(family: Family) -> Self {
        Self::new(family, Parts::ALL, 0..=u8::MAX)
    }

    /// The later fragments, with every part that they can have.
    pub(super) fn later_fragments(family: Family) -> Self {
        let mut subspace = Self::new(family, Parts::OUTSIDE_TRANSPORT, 0..=u8::MAX);
        subspace.region[Field::Fragment] = Span::single(Fragment::Later as u128);
        subspace
    }

    /// Whether these headers have the family and the parts that `term` needs.
    #[inline]
    pub(super) fn admits(&self, term: &PreparedTerm) -> bool {
        term.is_for(self.family) && self.parts.includes(term.needs())
    }
}
