//! The values of a list, with addresses kept apart by family.

use std::sync::LazyLock;

use crate::field::{Family, Field};
use crate::term::Term;
use crate::value_set::ValueSet;

/// A set of addresses of both families. The values of any other field are kept as IPv4's are.
#[derive(Clone, Debug, Default)]
pub(crate) struct Values([Option<ValueSet>; 2]);

impl Values {
    pub(crate) fn of(family: Family, set: ValueSet) -> Self {
        let mut values = Self::default();
        values.0[family as usize] = Some(set);
        values
    }

    pub(crate) fn everything(field: Field) -> Self {
        // The IPv6 range is allocated, so all share one.
        static V6: LazyLock<ValueSet> = LazyLock::new(|| ValueSet::range(0, u128::MAX));
        let v6 = matches!(field, Field::Src | Field::Dst).then(|| V6.clone());
        Self([Some(ValueSet::range(0, field.max(Family::V4))), v6])
    }

    pub(crate) fn union(all: &[Self]) -> Self {
        Self([0, 1].map(|family| {
            let mut sets = all.iter().filter_map(|values| values.0[family].as_ref());
            match sets.clone().count() {
                0 | 1 => sets.next().cloned(),
                _ => Some(ValueSet::union(sets)),
            }
        }))
    }

    pub(crate) fn without(mut self, other: &Self) -> Self {
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            if let (Some(own), Some(other)) = (own, other) {
                *own = own.without(other);
            }
        }
        self
    }

    /// Gives every address to each family that has none here and has some in `other`.
    pub(crate) fn fill_families_of(&mut self, other: &Self) {
        let has_values = |set: &Option<ValueSet>| set.as_ref().is_some_and(|set| !set.is_empty());
        let everything = Self::everything(Field::Src).0;
        for ((own, other), all) in self.0.iter_mut().zip(&other.0).zip(everything) {
            if !has_values(own) && has_values(other) {
                *own = all;
            }
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.iter().flatten().all(ValueSet::is_empty)
    }

    /// Whether the two hold the same values.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| {
            own.as_ref().filter(|set| !set.is_empty())
                == other.as_ref().filter(|set| !set.is_empty())
        })
    }

    /// How many ranges there are beyond the first.
    pub(crate) fn extra_ranges(&self) -> usize {
        self.0.iter().flatten().map(ValueSet::size).sum::<usize>().saturating_sub(1)
    }

    /// The values of a field that is not an address.
    pub(crate) fn into_numbers(self) -> ValueSet {
        let [numbers, _] = self.0;
        numbers.unwrap_or_else(ValueSet::empty)
    }

    /// `base` from `src` to `dst`, for each family that both have addresses of.
    pub(crate) fn terms(base: &Term, src: &Self, dst: &Self) -> impl Iterator<Item = Term> {
        Family::ALL.into_iter().filter_map(move |family| {
            let src = src.0[family as usize].clone()?;
            let dst = dst.0[family as usize].clone()?;
            Some(base.in_family(family)?.with(Field::Src, src).with(Field::Dst, dst))
        })
    }
}
