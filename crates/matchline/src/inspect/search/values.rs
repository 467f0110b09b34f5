//! How one field's set of values lies against a span.

use std::ops::Range;

use matchline_rules::{ValueSet, Wildcard};
use smallvec::SmallVec;

use super::budget::Budget;
use super::region::{Cut, Span};

/// A [`ValueSet`] whose ranges can be searched by bisection.
#[derive(Debug)]
pub(super) struct Values {
    ranges: SmallVec<[(u128, u128); 1]>,
    wildcards: Box<[Wildcard]>,
    /// For each range after the first, how many values all the gaps below it hold.
    gaps: Box<[u128]>,
}

impl Values {
    pub(super) fn new(set: &ValueSet) -> Self {
        let ranges: SmallVec<[_; 1]> = set.ranges().map(|range| range.into_inner()).collect();
        let gaps = ranges.windows(2).scan(0, |sum, pair| {
            *sum += pair[1].0 - pair[0].1 - 1;
            Some(*sum)
        });
        Self { gaps: gaps.collect(), ranges, wildcards: set.wildcards().into() }
    }

    /// Whether the set is several ranges and nothing else.
    #[inline]
    pub(super) fn is_list(&self) -> bool {
        self.ranges.len() > 1 && self.wildcards.is_empty()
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

    /// Roughly how much of `span` the set takes up, from 0 to 1; `None` if surely none of it.
    #[inline]
    pub(super) fn share(&self, span: &Span) -> Option<f64> {
        let hull = self.hull(span)?;
        let mut width = hull.last - hull.first;
        if self.is_list() {
            let gaps_below = |at: usize| at.checked_sub(1).map_or(0, |at| self.gaps[at]);
            let inside = self.places_in(span);
            width = width.saturating_sub(gaps_below(inside.end - 1) - gaps_below(inside.start));
        }
        // Converting 64 bits takes an instruction, and 128 a call.
        let count = |width| u64::try_from(width).map_or_else(|_| width as f64, |w| w as f64) + 1.0;
        Some(count(width) / count(span.last - span.first))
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
        &self.ranges[self.places_in(span)]
    }

    #[inline]
    fn places_in(&self, span: &Span) -> Range<usize> {
        let start = self.ranges.partition_point(|range| range.1 < span.first);
        start..start + self.ranges[start..].partition_point(|range| range.0 <= span.last)
    }

    fn wildcards_in(&self, span: &Span) -> impl Iterator<Item = Option<Span>> {
        self.wildcards.iter().map(|wildcard| span.matching(wildcard.value(), wildcard.care()))
    }
}
