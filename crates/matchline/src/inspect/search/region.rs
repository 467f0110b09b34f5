//! Boxes in header space, which both searches cut in two until each part is simple.

use std::ops::{Index, IndexMut};

use matchline_rules::{Family, Field};

pub(super) const FIELDS: usize = Field::ALL.len();

/// One `T` for each field.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PerField<T>(pub(super) [T; FIELDS]);

impl<T> PerField<T> {
    pub(super) fn from_fn(mut of: impl FnMut(Field) -> T) -> Self {
        Self(std::array::from_fn(|at| of(Field::ALL[at])))
    }
}

impl<T> Index<Field> for PerField<T> {
    type Output = T;

    #[inline]
    fn index(&self, field: Field) -> &T {
        &self.0[field as usize]
    }
}

impl<T> IndexMut<Field> for PerField<T> {
    #[inline]
    fn index_mut(&mut self, field: Field) -> &mut T {
        &mut self.0[field as usize]
    }
}

/// A value for every field, whether or not the header has that field.
pub(super) type Point = PerField<u128>;

/// The points whose every value is in its field's span.
pub(super) type Region = PerField<Span>;

impl Region {
    /// Every point of a family.
    pub(super) fn whole(family: Family) -> Self {
        Self::from_fn(|field| Span::new(0, field.max(family)))
    }

    /// The parts on each side of `cut` that are not empty.
    pub(super) fn split(&self, field: Field, cut: Cut) -> impl Iterator<Item = Self> {
        let span = self[field];
        let sides = match cut {
            Cut::Below(value) => [span.within(0, value - 1), span.within(value, u128::MAX)],
            Cut::Bit(bit) => [span.matching(0, 1 << bit), span.matching(1 << bit, 1 << bit)],
        };
        sides.into_iter().flatten().map(move |side| {
            let mut part = *self;
            part[field] = side;
            part
        })
    }
}

/// A way to divide a span: ranges need the first kind, and wildcards the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cut {
    /// The values below this one, which is not 0, and the rest.
    Below(u128),
    /// The values with this bit clear, and those with it set.
    Bit(u32),
}

/// The values from `first` to `last` that agree with them in the bits of `care`.
///
/// Both ends are members, so a span is never empty.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) first: u128,
    pub(super) last: u128,
    care: u128,
}

impl Span {
    pub(super) fn new(first: u128, last: u128) -> Self {
        Self { first, last, care: 0 }
    }

    pub(super) fn single(value: u128) -> Self {
        Self::new(value, value)
    }

    #[inline]
    pub(super) fn contains(&self, value: u128) -> bool {
        (self.first..=self.last).contains(&value) && (value ^ self.first) & self.care == 0
    }

    /// The members from `first` to `last`.
    #[inline]
    pub(super) fn within(&self, first: u128, last: u128) -> Option<Self> {
        Self::tight(self.first.max(first), self.last.min(last), self.first & self.care, self.care)
    }

    /// The members that have `bits` in the places of `care`.
    pub(super) fn matching(&self, bits: u128, care: u128) -> Option<Self> {
        if (self.first ^ bits) & self.care & care != 0 {
            return None;
        }
        Self::tight(self.first, self.last, self.first & self.care | bits, self.care | care)
    }

    /// The bits in which members may differ.
    pub(super) fn free_bits(&self) -> u128 {
        u128::MAX.checked_shr((self.first ^ self.last).leading_zeros()).unwrap_or(0) & !self.care
    }

    #[inline]
    fn tight(mut first: u128, mut last: u128, bits: u128, care: u128) -> Option<Self> {
        if care != 0 {
            first = next_with(first, bits, care)?;
            last = !next_with(!last, !bits & care, care)?;
        }
        (first <= last).then_some(Self { first, last, care })
    }
}

/// The lowest value, `from` or above, that has `bits` in the places of `care`.
fn next_with(from: u128, bits: u128, care: u128) -> Option<u128> {
    let Some(wrong) = ((from ^ bits) & care).checked_ilog2() else { return Some(from) };
    // Some bit at or above the highest wrong one must rise from 0 to 1; the lowest that may, does.
    let may_rise = !from & (bits | !care) & (u128::MAX << wrong);
    let rises = 1u128.checked_shl(may_rise.trailing_zeros())?;
    Some(from & !(rises - 1) | rises | bits & (rises - 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_span_of_four_bits_has_the_right_ends() {
        let masks = (0..16).flat_map(|care| (0..16).map(move |bits| (bits & care, care)));
        for (bits, care) in masks {
            for (first, last) in (0..16).flat_map(|first| (first..16).map(move |l| (first, l))) {
                let members: Vec<u128> = (first..=last).filter(|v| v & care == bits).collect();
                let span = Span::new(first, last).matching(bits, care);
                let ends = members.first().copied().zip(members.last().copied());
                assert_eq!(span.map(|span| (span.first, span.last)), ends);
            }
        }
    }

    #[test]
    fn no_value_follows_the_highest() {
        assert_eq!(next_with(u128::MAX, 0, 1), None);
        assert_eq!(next_with(1, 1 << 127, 1 << 127 | 1), Some(1 << 127));
    }
}
