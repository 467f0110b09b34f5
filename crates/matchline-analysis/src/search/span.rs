//! Some values of one field, and how to cut them in two.
//!
//! Rules test a field against ranges and against wildcard masks, so a span can express both: it
//! is a range in which some bits may also be fixed. Cutting the span of 2 to 13 gives:
//!
//! ```text
//! cut         one side                other side
//! Below(8)    2 3 4 5 6 7             8 9 10 11 12 13
//! Bit(0)      2 4 6 8 10 12           3 5 7 9 11 13
//! ```

/// The values from `first` to `last` that agree with those two in the bits of `fixed`.
///
/// Both ends are members. So a span is never empty, and either end gives the fixed bits' values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Span {
    first: u128,
    last: u128,
    fixed: u128,
}

/// A way to divide a span: ranges need the first kind, and wildcards the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cut {
    /// The values below this one, which is not 0, and the rest.
    Below(u128),
    /// The values with this bit clear, and those with it set.
    Bit(u32),
}

impl Span {
    /// Every value from `first` to `last`.
    #[inline]
    pub(super) fn new(first: u128, last: u128) -> Self {
        debug_assert!(first <= last, "a span is never empty");
        Self { first, last, fixed: 0 }
    }

    #[inline]
    pub(super) fn single(value: u128) -> Self {
        Self::new(value, value)
    }

    /// The lowest member.
    #[inline]
    pub(super) fn first(&self) -> u128 {
        self.first
    }

    /// The highest member.
    #[inline]
    pub(super) fn last(&self) -> u128 {
        self.last
    }

    #[inline]
    pub(super) fn contains(&self, value: u128) -> bool {
        (self.first..=self.last).contains(&value) && value & self.fixed == self.fixed_values()
    }

    /// The members from `first` to `last`, if there are any.
    #[inline]
    pub(super) fn within(&self, first: u128, last: u128) -> Option<Self> {
        let first = first.max(self.first);
        let last = last.min(self.last);
        Self::between(first, last, self.fixed_values(), self.fixed)
    }

    /// The members that equal `bits` wherever `mask` has a 1, if there are any.
    pub(super) fn matching(&self, bits: u128, mask: u128) -> Option<Self> {
        debug_assert_eq!(bits & !mask, 0, "`bits` has a 1 outside `mask`");
        let fixed_by_both = self.fixed & mask;
        if self.first & fixed_by_both != bits & fixed_by_both {
            return None;
        }
        Self::between(self.first, self.last, self.fixed_values() | bits, self.fixed | mask)
    }

    /// The members on each side of `cut`.
    pub(super) fn split(&self, cut: Cut) -> [Option<Self>; 2] {
        match cut {
            Cut::Below(value) => [self.within(0, value - 1), self.within(value, u128::MAX)],
            Cut::Bit(bit) => [self.matching(0, 1 << bit), self.matching(1 << bit, 1 << bit)],
        }
    }

    /// The bits in which members may differ.
    pub(super) fn free_bits(&self) -> u128 {
        // All values between two ends share the leading bits that the ends do.
        let shared_bits = (self.first ^ self.last).leading_zeros();
        u128::MAX.unbounded_shr(shared_bits) & !self.fixed
    }

    /// What every member has in the fixed bits.
    #[inline]
    fn fixed_values(&self) -> u128 {
        self.first & self.fixed
    }

    /// The values from `first` to `last` that equal `bits` wherever `mask` has a 1. Each end is
    /// moved inwards to the nearest such value.
    #[inline]
    fn between(mut first: u128, mut last: u128, bits: u128, mask: u128) -> Option<Self> {
        if mask != 0 {
            first = next_matching(first, bits, mask)?;
            last = previous_matching(last, bits, mask)?;
        }
        if first > last {
            return None;
        }
        debug_assert!(first & mask == bits && last & mask == bits, "both ends are members");
        Some(Self { first, last, fixed: mask })
    }
}

/// The lowest value, `from` or above, that equals `bits` wherever `mask` has a 1.
///
/// A higher value than `from` shares some leading bits with it, and then has a 1 for its 0. That
/// bit cannot be lower than the highest wrong one, and the lower it is, the lower the value.
///
/// ```text
/// from      1 0 1 0 1 1
/// wanted    * * 0 * 1 *    bit 3 is the highest wrong bit, and is a 1 already
/// result    1 1 0 0 1 0    so bit 4 rises, and only the wanted bits are set below it
/// ```
fn next_matching(from: u128, bits: u128, mask: u128) -> Option<u128> {
    let wrong_bits = (from ^ bits) & mask;
    if wrong_bits == 0 {
        return Some(from);
    }
    let high_enough = u128::MAX << wrong_bits.ilog2();
    let may_be_one = bits | !mask;
    let may_rise = !from & may_be_one & high_enough;
    if may_rise == 0 {
        return None;
    }
    let rising_bit = 1 << may_rise.trailing_zeros();
    let lower_bits = rising_bit - 1;
    Some((from & !lower_bits) | rising_bit | (bits & lower_bits))
}

/// The highest value, `from` or below, that equals `bits` wherever `mask` has a 1.
fn previous_matching(from: u128, bits: u128, mask: u128) -> Option<u128> {
    // Inverting every bit reverses the order of values.
    let inverted = next_matching(!from, !bits & mask, mask)?;
    Some(!inverted)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn members(span: Option<Span>) -> Vec<u128> {
        (0..16).filter(|&value| span.is_some_and(|span| span.contains(value))).collect()
    }

    #[test]
    fn the_worked_examples_hold() {
        let sides = |cut| Span::new(2, 13).split(cut).map(members);
        assert_eq!(sides(Cut::Below(8)), [[2, 3, 4, 5, 6, 7], [8, 9, 10, 11, 12, 13]]);
        assert_eq!(sides(Cut::Bit(0)), [[2, 4, 6, 8, 10, 12], [3, 5, 7, 9, 11, 13]]);
        assert_eq!(next_matching(0b101011, 0b000010, 0b001010), Some(0b110010));
    }

    #[test]
    fn every_span_of_four_bits_has_the_right_members_and_ends() {
        let ranges = (0..16).flat_map(|first| (first..16).map(move |last| (first, last)));
        for (first, last) in ranges {
            for mask in 0..16 {
                for bits in (0..16).filter(|bits| bits & !mask == 0) {
                    let expected: Vec<u128> =
                        (first..=last).filter(|value| value & mask == bits).collect();
                    let span = Span::new(first, last).matching(bits, mask);
                    assert_eq!(members(span), expected);
                    assert_eq!(span.map(|span| span.first()), expected.first().copied());
                    assert_eq!(span.map(|span| span.last()), expected.last().copied());
                }
            }
        }
    }

    #[test]
    fn no_value_follows_the_highest() {
        assert_eq!(next_matching(u128::MAX, 0, 1), None);
        assert_eq!(next_matching(1, 1 << 127, (1 << 127) | 1), Some(1 << 127));
    }
}
