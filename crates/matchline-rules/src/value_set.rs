//! Sets of values of one field.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The values that agree with `value` in the bits of `care`: a Cisco wildcard mask, or TCP flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wildcard {
    value: u128,
    care: u128,
}

impl Wildcard {
    /// The required bits; the others are 0.
    #[inline]
    pub fn value(self) -> u128 {
        self.value
    }

    /// Which bits are tested.
    #[inline]
    pub fn care(self) -> u128 {
        self.care
    }

    /// Whether `value` has the required bits.
    #[inline]
    pub fn contains(self, value: u128) -> bool {
        value & self.care == self.value
    }

    /// The narrowest field that holds the tested bits, and in which they are no prefix.
    fn bits(self) -> u32 {
        let width = 128 - self.care.leading_zeros();
        let is_one_run = self.care.count_ones() + self.care.trailing_zeros() == width;
        width + u32::from(is_one_run)
    }
}

/// A set of values of one field: a union of ranges and of [`Wildcard`]s that are not ranges.
///
/// Ranges are kept sorted and merged, so two spellings of the same ranges compare equal. Cloning
/// and hashing take constant time, since thousands of rules may share one list of addresses.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ValueSet(Repr);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Repr {
    /// Nearly every set in a large IPv4 rule file, so it takes no allocation.
    Range(u32, u32),
    Shared(Arc<Parts>),
}

#[derive(Debug, PartialEq, Eq)]
struct Parts {
    ranges: Box<[(u128, u128)]>,
    wildcards: Box<[Wildcard]>,
    /// The narrowest field in which every wildcard is still one, with all its bits.
    wildcard_bits: u32,
    hash: u32,
}

impl Ord for Parts {
    fn cmp(&self, other: &Self) -> Ordering {
        // The terms of one rule often hold the very same long list.
        if std::ptr::eq(self, other) {
            return Ordering::Equal;
        }
        (&self.ranges, &self.wildcards).cmp(&(&other.ranges, &other.wildcards))
    }
}

impl PartialOrd for Parts {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Parts {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.hash);
    }
}

impl ValueSet {
    /// The values from `first` to `last`, both included; empty if `last` is lower.
    #[inline]
    pub fn range(first: u128, last: u128) -> Self {
        match (u32::try_from(first), u32::try_from(last)) {
            (Ok(first), Ok(last)) if first <= last => Self(Repr::Range(first, last)),
            _ => Self::from_parts(vec![(first, last)], Vec::new()),
        }
    }

    /// No values.
    pub(crate) fn empty() -> Self {
        Self::from_parts(Vec::new(), Vec::new())
    }

    /// One value.
    #[inline]
    pub fn single(value: u128) -> Self {
        Self::range(value, value)
    }

    /// The values of a `bits`-wide field that agree with `value` in the bits of `care`.
    pub fn masked(value: u128, care: u128, bits: u32) -> Self {
        let all = u128::MAX.checked_shr(128 - bits.min(128)).unwrap_or(0);
        let care = care & all;
        let free = !care & all;
        let value = value & care;
        if free & free.wrapping_add(1) == 0 {
            Self::range(value, value | free)
        } else {
            Self::from_parts(Vec::new(), vec![Wildcard { value, care }])
        }
    }

    /// The values that are in any of `sets`.
    pub fn union<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut ranges = Vec::new();
        let mut wildcards = Vec::new();
        for set in sets {
            ranges.extend(set.ranges().map(RangeInclusive::into_inner));
            wildcards.extend_from_slice(set.wildcards());
        }
        Self::from_parts(ranges, wildcards)
    }

    fn from_parts(mut ranges: Vec<(u128, u128)>, mut wildcards: Vec<Wildcard>) -> Self {
        ranges.retain(|(first, last)| first <= last);
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        wildcards.sort_unstable();
        wildcards.dedup();
        if let ([(first, last)], []) = (&*ranges, &*wildcards)
            && let Ok(last) = u32::try_from(*last)
        {
            return Self(Repr::Range(*first as u32, last));
        }
        let hash = foldhash::quality::FixedState::default().hash_one((&ranges, &wildcards)) as u32;
        let wildcard_bits = wildcards.iter().map(|wildcard| wildcard.bits()).max().unwrap_or(0);
        let ranges = ranges.into();
        let wildcards = wildcards.into();
        Self(Repr::Shared(Arc::new(Parts { ranges, wildcards, wildcard_bits, hash })))
    }

    /// The ranges, in rising order. No two touch.
    #[inline]
    pub fn ranges(&self) -> impl DoubleEndedIterator<Item = RangeInclusive<u128>> + Clone + '_ {
        let (inline, shared) = match &self.0 {
            Repr::Range(first, last) => (Some((u128::from(*first), u128::from(*last))), &[][..]),
            Repr::Shared(parts) => (None, &*parts.ranges),
        };
        inline.into_iter().chain(shared.iter().copied()).map(|(first, last)| first..=last)
    }

    /// The wildcards, which may overlap each other and the ranges.
    #[inline]
    pub fn wildcards(&self) -> &[Wildcard] {
        match &self.0 {
            Repr::Range(..) => &[],
            Repr::Shared(parts) => &parts.wildcards,
        }
    }

    /// The first and last value, if the set is one range.
    #[inline]
    pub fn as_range(&self) -> Option<(u128, u128)> {
        match &self.0 {
            Repr::Range(first, last) => Some(((*first).into(), (*last).into())),
            Repr::Shared(parts) => match (&*parts.ranges, &*parts.wildcards) {
                (&[range], []) => Some(range),
                _ => None,
            },
        }
    }

    /// Whether `value` is in the set.
    #[inline]
    pub fn contains(&self, value: u128) -> bool {
        match &self.0 {
            Repr::Range(first, last) => (u128::from(*first)..=u128::from(*last)).contains(&value),
            Repr::Shared(parts) => {
                let at = parts.ranges.partition_point(|&(_, last)| last < value);
                parts.ranges.get(at).is_some_and(|&(first, _)| first <= value)
                    || parts.wildcards.iter().any(|wildcard| wildcard.contains(value))
            }
        }
    }

    /// Whether the set has no values.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ranges().next().is_none() && self.wildcards().is_empty()
    }

    /// How many ranges and wildcards the set is made of.
    pub(crate) fn size(&self) -> usize {
        match &self.0 {
            Repr::Range(..) => 1,
            Repr::Shared(parts) => parts.ranges.len() + parts.wildcards.len(),
        }
    }

    /// The values that are not in `other`. Neither set may have wildcards.
    pub(crate) fn without(&self, other: &Self) -> Self {
        debug_assert!(self.wildcards().is_empty() && other.wildcards().is_empty());
        let mut holes = other.ranges().map(RangeInclusive::into_inner).peekable();
        let mut kept = Vec::new();
        for (first, last) in self.ranges().map(RangeInclusive::into_inner) {
            let mut next = Some(first);
            while let Some(from) = next.filter(|&from| from <= last) {
                while holes.next_if(|&(_, end)| end < from).is_some() {}
                let hole = holes.peek().filter(|&&(start, _)| start <= last);
                match hole {
                    Some(&(start, _)) if start <= from => {}
                    Some(&(start, _)) => kept.push((from, start - 1)),
                    None => kept.push((from, last)),
                }
                next = hole.and_then(|&(_, end)| end.checked_add(1));
            }
        }
        Self::from_parts(kept, Vec::new())
    }

    /// The part of the set that a field whose highest value is `max` can hold.
    pub(crate) fn up_to(self, max: u128) -> Self {
        let bits = 128 - max.leading_zeros();
        let wildcards_fit = !matches!(&self.0, Repr::Shared(parts) if parts.wildcard_bits > bits);
        if wildcards_fit && self.ranges().next_back().is_none_or(|range| *range.end() <= max) {
            return self;
        }
        let ranges = self.ranges().map(|range| Self::range(*range.start(), max.min(*range.end())));
        let wildcards = self.wildcards().iter().filter(|wildcard| wildcard.value <= max);
        let wildcards = wildcards.map(|wildcard| Self::masked(wildcard.value, wildcard.care, bits));
        Self::union(&ranges.chain(wildcards).collect::<Vec<_>>())
    }

    /// The one spelling of the set of TCP flags that meet any of `patterns`, each a value and the
    /// bits of it that matter: every widest pattern that lies within that set.
    pub(crate) fn of_flags(patterns: impl IntoIterator<Item = (u8, u8)>) -> Self {
        let covers = |(wide, wide_care): (u8, u8), (value, care): (u8, u8)| {
            wide_care & !care == 0 && value & wide_care == wide
        };
        let mut widest = Vec::new();
        let mut waiting = Vec::from_iter(patterns);
        while let Some(new @ (value, care)) = waiting.pop() {
            if widest.iter().any(|&old| covers(old, new)) {
                continue;
            }
            widest.retain(|&old| !covers(new, old));
            // Two patterns that disagree in just one bit together cover one without that bit.
            for &(other, other_care) in &widest {
                let clash = (value ^ other) & care & other_care;
                if clash.is_power_of_two() {
                    waiting.push(((value | other) & !clash, (care | other_care) & !clash));
                }
            }
            widest.push(new);
        }
        let sets = widest.iter().map(|&(value, care)| Self::masked(value.into(), care.into(), 8));
        Self::union(&sets.collect::<Vec<_>>())
    }

    /// Those of `values` that are in the set.
    pub(crate) fn among(&self, values: &[u8]) -> Self {
        let values = values.iter().map(|&value| u128::from(value));
        values.filter(|&value| self.contains(value)).map(|value| value..=value).collect()
    }
}

impl FromIterator<RangeInclusive<u128>> for ValueSet {
    fn from_iter<I: IntoIterator<Item = RangeInclusive<u128>>>(ranges: I) -> Self {
        Self::from_parts(ranges.into_iter().map(RangeInclusive::into_inner).collect(), Vec::new())
    }
}
