//! How one field's set of values lies against a span.

use matchline_rules::{ValueSet, Wildcard};
use smallvec::SmallVec;

use super::budget::Budget;
use super::region::{Cut, Span};

/// A set with more ranges than this in a span is outlined by one, which bounds time and memory.
const OUTLINE_RANGES: usize = 32;

/// A [`ValueSet`] whose ranges can be searched by bisection.
#[derive(Debug)]
pub(super) struct Values {
    ranges: SmallVec<[(u128, u128); 1]>,
    wildcards: Box<[Wildcard]>,
}

impl Values {
    pub(super) fn new(set: &ValueSet) -> Self {
        let ranges = set.ranges().map(|range| range.into_inner()).collect();
        Self { ranges, wildcards: set.wildcards().into() }
    }

    #[inline]
    pub(super) fn contains(&self, value: u128) -> bool {
        self.covers(&Span::single(value))
    }

    /// Whether one range or one wildcard holds all of `span`.
    ///
    /// A span that only several hold together is not covered until it has been cut.
    #[inline]
    pub(super) fn covers(&self, span: &Span) -> bool {
        matches!(self.ranges_in(span), &[(first, last)] if first <= span.first && span.last <= last)
            || self.wildcards.iter().any(|wildcard| {
                wildcard.contains(span.first) && wildcard.care() & span.free_bits() == 0
            })
    }

    /// The set's members in `span`, as spans that may overlap.
    pub(super) fn pieces(&self, span: &Span, budget: &Budget) -> impl Iterator<Item = Span> {
        let ranges = self.ranges_in(span).iter().map(|&(first, last)| span.within(first, last));
        ranges.chain(self.wildcards_in(span)).inspect(|_| budget.spend(1)).flatten()
    }

    /// A span that holds all the set's members in `span`, or `None` if there are surely none.
    #[inline]
    pub(super) fn hull(&self, span: &Span) -> Option<Span> {
        let ranges = self.ranges_in(span);
        let ends = ranges.first().zip(ranges.last());
        let ranges = ends.and_then(|(lowest, highest)| span.within(lowest.0, highest.1));
        self.wildcards_in(span).flatten().fold(ranges, |hull, piece| match hull {
            Some(hull) => span.within(hull.first.min(piece.first), hull.last.max(piece.last)),
            None => Some(piece),
        })
    }

    /// Visits a few spans, their ends in rising order, that hold all the set's members in `span`.
    #[inline]
    pub(super) fn outline(&self, span: &Span, budget: &Budget, visit: impl FnMut(Span)) {
        if self.wildcards.is_empty() && self.ranges_in(span).len() <= OUTLINE_RANGES {
            self.pieces(span, budget).for_each(visit);
        } else {
            self.hull(span).into_iter().for_each(visit);
        }
    }

    /// A cut along an edge of the set, which must have a hull in `span` and not cover it.
    pub(super) fn cut(&self, span: &Span) -> Cut {
        let ranges = self.ranges_in(span);
        match ranges.get(ranges.len() / 2) {
            Some(&(first, _)) if first > span.first => Cut::Below(first),
            Some(&(_, last)) => Cut::Below(last + 1),
            None => {
                let meeting = self.wildcards.iter().zip(self.wildcards_in(span));
                let tested = meeting.filter(|(_, piece)| piece.is_some()).map(|(w, _)| w.care());
                Cut::Bit((tested.fold(0, |all, care| all | care) & span.free_bits()).ilog2())
            }
        }
    }

    /// The steps that one comparison with a span takes.
    #[inline]
    pub(super) fn cost(&self) -> u64 {
        1 + u64::from(self.ranges.len().max(1).ilog2()) + 2 * self.wildcards.len() as u64
    }

    #[inline]
    fn ranges_in(&self, span: &Span) -> &[(u128, u128)] {
        let ranges = &self.ranges[self.ranges.partition_point(|range| range.1 < span.first)..];
        &ranges[..ranges.partition_point(|range| range.0 <= span.last)]
    }

    fn wildcards_in(&self, span: &Span) -> impl Iterator<Item = Option<Span>> {
        self.wildcards.iter().map(|wildcard| span.matching(wildcard.value(), wildcard.care()))
    }
}
