//! A conjunction of tests on header fields.

use crate::field::{FIVE_TUPLE, Family, Field, Fragment};
use crate::header::Header;
use crate::value_set::ValueSet;

/// The five-tuple is stored inline, and the fields that few rules test in a box.
const COMMON: usize = FIVE_TUPLE;
const RARE: usize = Field::ALL.len() - COMMON;

/// A conjunction: for each of some fields, the set that the packet's value must be in.
///
/// A packet that lacks a tested field does not match.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    family: Option<Family>,
    common: [Option<ValueSet>; COMMON],
    rare: Option<Box<[Option<ValueSet>; RARE]>>,
}

impl Term {
    /// A term that every packet of `family` meets, or with `None` every packet at all.
    #[inline]
    pub fn new(family: Option<Family>) -> Self {
        Self { family, ..Self::default() }
    }

    /// Requires `field` to be in `values`, in place of any earlier test of it.
    ///
    /// # Panics
    ///
    /// If `field` is an address and the term has no family.
    #[inline]
    #[must_use]
    pub fn with(mut self, field: Field, values: ValueSet) -> Self {
        assert!(
            self.family.is_some() || !matches!(field, Field::Src | Field::Dst),
            "a term that tests an address needs a family"
        );
        *self.slot(field) = Some(values);
        self
    }

    /// The one family that the term is for, if it is not for both.
    #[inline]
    pub fn family(&self) -> Option<Family> {
        self.family
    }

    /// The set that `field` must be in, if it is tested.
    #[inline]
    pub fn get(&self, field: Field) -> Option<&ValueSet> {
        match (field as usize).checked_sub(COMMON) {
            None => self.common[field as usize].as_ref(),
            Some(at) => self.rare.as_ref()?[at].as_ref(),
        }
    }

    /// The tested fields with their sets, in the order of [`Field::ALL`].
    #[inline]
    pub fn tests(&self) -> impl Iterator<Item = (Field, &ValueSet)> {
        let sets = self.common.iter().chain(self.rare.iter().flat_map(|rare| rare.iter()));
        Field::ALL.iter().zip(sets).filter_map(|(&field, set)| Some((field, set.as_ref()?)))
    }

    /// Whether `header` passes every test.
    pub fn matches(&self, header: &Header) -> bool {
        self.family.is_none_or(|family| family == header.family())
            && self.tests().all(|(field, set)| header.get(field).is_some_and(|v| set.contains(v)))
    }

    #[inline]
    fn slot(&mut self, field: Field) -> &mut Option<ValueSet> {
        match (field as usize).checked_sub(COMMON) {
            None => &mut self.common[field as usize],
            Some(at) => &mut self.rare.get_or_insert_default()[at],
        }
    }

    /// As [`with`](Self::with), in place.
    pub(crate) fn set(&mut self, field: Field, values: ValueSet) {
        *self.slot(field) = Some(values);
    }

    /// The same tests for `family` alone, unless the term is for the other one.
    pub(crate) fn in_family(&self, family: Family) -> Option<Self> {
        let fits = self.family.is_none_or(|own| own == family);
        fits.then(|| Self { family: Some(family), ..self.clone() })
    }

    /// The same tests for both families, if none of them is on an address.
    pub(crate) fn for_both_families(&self) -> Option<Self> {
        let anywhere = self.get(Field::Src).is_none() && self.get(Field::Dst).is_none();
        anywhere.then(|| Self { family: None, ..self.clone() })
    }

    /// The one spelling of this term, or `None` if no packet can meet it.
    pub(crate) fn canonical(mut self) -> Option<Self> {
        let family = self.family.unwrap_or(Family::V4);
        let count = if self.rare.is_some() { Field::ALL.len() } else { COMMON };
        for &field in &Field::ALL[..count] {
            let slot = self.slot(field);
            let Some(set) = slot else { continue };
            let max = field.max(family);
            if set.as_range().is_none_or(|(_, last)| last > max) {
                *set = set.clone().up_to(max);
                if set.is_empty() {
                    return None;
                }
            }
            // All values of flags, ICMP fields or a tag still require the packet to have them.
            if set.as_range() == Some((0, max))
                && (!field.is_optional() || matches!(field, Field::SrcPort | Field::DstPort))
            {
                *slot = None;
            }
        }
        if self.rare.is_none() {
            return Some(self);
        }
        self.apply_implications();
        self.rare.take_if(|rare| rare.iter().all(Option::is_none));
        let possible = self.tests().all(|(_, set)| !set.is_empty());
        possible.then_some(self)
    }

    /// Transport fields imply a protocol, and that the packet is no later fragment.
    fn apply_implications(&mut self) {
        for &field in Field::ALL {
            if let Some(protocols) = field.protocols()
                && self.get(field).is_some()
            {
                let proto = self.slot(Field::Proto);
                *proto = Some(proto.take().unwrap_or(ValueSet::range(0, 255)).among(protocols));
            }
        }
        if self.tests().any(|(field, _)| field.is_transport()) {
            let fragment = self.slot(Field::Fragment);
            *fragment = fragment
                .take()
                .map(|set| set.among(&[Fragment::None as u8, Fragment::First as u8]))
                .filter(|set| *set != ValueSet::range(0, Fragment::First as u128));
        }
    }
}
