//! How the set of values that a term tests a field against lies against a span.
//!
//! The set of 10-19, 30-39 and 50-59 gives these answers for the span of 15 to 34:
//!
//! ```text
//! set        10========19          30========39          50========59
//! span            15--------------------34
//!
//! covers     no
//! pieces          15===19          30===34
//! hull            15====================34
//! share      0.5, for 10 of the span's 20 values
//! cut                              Below(30), the edge of the middle range
//! ```

use std::ops::Range;

use matchline_rules::{ValueSet, Wildcard};
use smallvec::SmallVec;

use super::budget::Budget;
use super::span::{Cut, Span};

/// The values from `first` to `last`, both included.
#[derive(Clone, Copy, Debug)]
struct ValueRange {
    first: u128,
    last: u128,
}

/// A [`ValueSet`] whose ranges can be searched by bisection.
#[derive(Debug)]
pub(super) struct Values {
    /// In rising order. No two touch.
    ranges: SmallVec<[ValueRange; 1]>,
    /// These may overlap each other and the ranges.
    wildcards: Box<[Wildcard]>,
    /// For each range after the first, how many values all the gaps below it hold. Most sets are
    /// one range, and so allocate nothing.
    gap_totals: Box<[u128]>,
}

impl Values {
    pub(super) fn new(set: &ValueSet) -> Self {
        let ranges: SmallVec<[ValueRange; 1]> = set
            .ranges()
            .map(|range| ValueRange { first: *range.start(), last: *range.end() })
            .collect();

        let mut gap_totals = Vec::with_capacity(ranges.len().saturating_sub(1));
        let mut total = 0;
        for [lower, upper] in ranges.array_windows() {
            debug_assert!(lower.last + 1 < upper.first, "a `ValueSet` sorts and merges its ranges");
            total += upper.first - lower.last - 1;
            gap_totals.push(total);
        }
        Self { ranges, wildcards: set.wildcards().into(), gap_totals: gap_totals.into() }
    }

    /// Whether the set is several ranges and nothing else.
    #[inline]
    pub(super) fn is_list(&self) -> bool {
        self.ranges.len() > 1 && self.wildcards.is_empty()
    }

    /// The steps that one comparison with a span takes: a bisection, and a look at each wildcard.
    #[inline]
    pub(super) fn cost(&self) -> u64 {
        let bisection = u64::from(self.ranges.len().max(1).ilog2());
        1 + bisection + 2 * self.wildcards.len() as u64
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
        if let [range] = self.ranges_meeting(span)
            && range.first <= span.first()
            && span.last() <= range.last
        {
            return true;
        }
        self.wildcards.iter().any(|wildcard| {
            // If members differ in no bit that the wildcard tests, any one speaks for them all.
            wildcard.contains(span.first()) && wildcard.care() & span.free_bits() == 0
        })
    }

    /// The set's members in `span`, as spans that may overlap.
    ///
    /// Each range or wildcard costs a step when the iterator comes to it.
    pub(super) fn pieces(&self, span: &Span, budget: &Budget) -> impl Iterator<Item = Span> {
        let ranges = self.ranges_meeting(span).iter();
        let in_ranges = ranges.map(|range| span.within(range.first, range.last));
        let in_wildcards = self.wildcards.iter().map(|wildcard| members_in(wildcard, span));
        in_ranges.chain(in_wildcards).inspect(|_| budget.spend(1)).flatten()
    }

    /// A span that holds all the set's members in `span`, or `None` if there are surely none.
    #[inline]
    pub(super) fn hull(&self, span: &Span) -> Option<Span> {
        let mut hull = None;
        let ranges = self.ranges_meeting(span);
        if let (Some(lowest), Some(highest)) = (ranges.first(), ranges.last()) {
            hull = span.within(lowest.first, highest.last);
        }
        for wildcard in &self.wildcards {
            let Some(piece) = members_in(wildcard, span) else { continue };
            hull = match hull {
                None => Some(piece),
                Some(others) => {
                    let first = others.first().min(piece.first());
                    let last = others.last().max(piece.last());
                    span.within(first, last)
                }
            };
        }
        hull
    }

    /// Roughly how much of `span` the set takes up, from 0 to 1; `None` if surely none of it.
    ///
    /// Fixed bits and wildcards are ignored: the figure guides a search, and proves nothing.
    #[inline]
    pub(super) fn share(&self, span: &Span) -> Option<f64> {
        let hull = self.hull(span)?;
        let mut width = hull.last() - hull.first();
        if self.is_list() {
            let positions = self.positions_meeting(span);
            let gaps = self.gaps_below(positions.end - 1) - self.gaps_below(positions.start);
            width = width.saturating_sub(gaps);
        }
        Some(value_count(width) / value_count(span.last() - span.first()))
    }

    /// A cut along an edge of the set, which must have a hull in `span` and not cover it.
    pub(super) fn cut(&self, span: &Span) -> Cut {
        debug_assert!(self.hull(span).is_some() && !self.covers(span), "no edge is in the span");
        let ranges = self.ranges_meeting(span);
        // An edge of the middle range halves a long list.
        if let Some(middle) = ranges.get(ranges.len() / 2) {
            if middle.first > span.first() {
                return Cut::Below(middle.first);
            }
            // The range holds the span's start and does not cover it, so it ends inside it.
            return Cut::Below(middle.last + 1);
        }

        let mut tested_bits = 0;
        for wildcard in &self.wildcards {
            if members_in(wildcard, span).is_some() {
                tested_bits |= wildcard.care();
            }
        }
        // A wildcard that meets the span and tests none of its free bits would cover it.
        Cut::Bit((tested_bits & span.free_bits()).ilog2())
    }

    /// The ranges that have a value between the ends of `span`.
    #[inline]
    fn ranges_meeting(&self, span: &Span) -> &[ValueRange] {
        &self.ranges[self.positions_meeting(span)]
    }

    /// Where those are in `self.ranges`.
    #[inline]
    fn positions_meeting(&self, span: &Span) -> Range<usize> {
        let start = self.ranges.partition_point(|range| range.last < span.first());
        let count = self.ranges[start..].partition_point(|range| range.first <= span.last());
        start..start + count
    }

    /// How many values the gaps below the range at `position` hold.
    #[inline]
    fn gaps_below(&self, position: usize) -> u128 {
        if position == 0 { 0 } else { self.gap_totals[position - 1] }
    }
}

/// The values of `span` that match `wildcard`, if there are any.
#[inline]
fn members_in(wildcard: &Wildcard, span: &Span) -> Option<Span> {
    span.matching(wildcard.value(), wildcard.care())
}

/// How many values a range holds whose ends are `width` apart.
#[inline]
fn value_count(width: u128) -> f64 {
    // Converting 64 bits takes an instruction, and 128 a call.
    match u64::try_from(width) {
        Ok(width) => width as f64 + 1.0,
        Err(_) => width as f64 + 1.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worked_example_holds() {
        let values = Values::new(&ValueSet::from_iter([10..=19, 30..=39, 50..=59]));
        let span = Span::new(15, 34);
        let pieces: Vec<Span> = values.pieces(&span, &Budget::new(0)).collect();
        assert!(!values.covers(&span));
        assert_eq!(pieces, [Span::new(15, 19), Span::new(30, 34)]);
        assert_eq!(values.hull(&span), Some(span));
        assert_eq!(values.share(&span), Some(0.5));
        assert_eq!(values.cut(&span), Cut::Below(30));
    }

    #[test]
    fn a_wildcard_is_cut_at_its_highest_free_bit() {
        let values = Values::new(&ValueSet::masked(0b0101, 0b0101, 4));
        assert_eq!(values.cut(&Span::new(0, 15)), Cut::Bit(2));
        assert_eq!(values.cut(&Span::new(4, 7)), Cut::Bit(0));
        assert!(values.covers(&Span::new(4, 7).matching(1, 1).unwrap()));
    }
}
