//! Conditions in the form that the searches work on.

use std::sync::Arc;

use foldhash::HashMap;
use matchline_rules::{Family, Field, RuleSet, Term, ValueSet};
use smallvec::SmallVec;

use super::region::Point;
use super::values::Values;

/// Some of the parts that a header may lack. The fields of one part come and go together.
///
/// No test is met by an absent field, so adding a part to a header never loses it a match. The
/// deepest header thus has every part it can, and a rule is hardest to cover on the headers that
/// have only the parts it needs. Neither search has to treat absence as a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Parts(u8);

impl Parts {
    pub(super) const NONE: Self = Self(0);
    pub(super) const PORTS: Self = Self(1);
    pub(super) const TCP_FLAGS: Self = Self(2);
    pub(super) const ICMP: Self = Self(4);
    pub(super) const VLAN: Self = Self(8);
    pub(super) const ALL: Self = Self(15);

    fn of(field: Field) -> Self {
        match field {
            Field::SrcPort | Field::DstPort => Self::PORTS,
            Field::TcpFlags => Self::TCP_FLAGS,
            Field::IcmpType | Field::IcmpCode => Self::ICMP,
            Field::Vlan => Self::VLAN,
            _ => Self::NONE,
        }
    }

    pub(super) const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline]
    pub(super) fn includes(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    /// Whether a header with these parts cannot be a later fragment.
    pub(super) fn has_transport(self) -> bool {
        !Self::VLAN.includes(self)
    }
}

/// A [`Term`]. It must test the protocol that its other tests imply, as those of conditions do.
#[derive(Debug)]
pub(super) struct Pattern {
    family: Option<Family>,
    pub(super) needs: Parts,
    pub(super) tests: SmallVec<[(Field, Arc<Values>); 5]>,
}

impl Pattern {
    pub(super) fn is_for(&self, family: Family) -> bool {
        self.family.is_none_or(|own| own == family)
    }

    pub(super) fn test(&self, field: Field) -> Option<&Arc<Values>> {
        self.tests.iter().find(|(tested, _)| *tested == field).map(|(_, values)| values)
    }

    pub(super) fn contains(&self, point: &Point) -> bool {
        self.tests.iter().all(|(field, values)| values.contains(point[*field]))
    }

    /// The steps that one comparison with a region takes.
    pub(super) fn cost(&self) -> u64 {
        1 + self.tests.iter().map(|(_, values)| values.cost()).sum::<u64>()
    }
}

/// The distinct conditions of a list, in order of first appearance.
#[derive(Debug)]
pub(in crate::inspect) struct Catalog {
    /// Each distinct condition's alternatives.
    pub(super) conditions: Vec<SmallVec<[Pattern; 1]>>,
    /// For each condition of the list, its place in `conditions`.
    pub(super) places: Vec<usize>,
}

impl Catalog {
    pub(in crate::inspect) fn of_rules(rules: &RuleSet) -> Self {
        Self::new(rules.iter().map(|(_, rule)| rule.condition().terms()))
    }

    pub(in crate::inspect) fn new<'a>(list: impl IntoIterator<Item = &'a [Term]>) -> Self {
        // Equal sets become one allocation, so that they compare equal by address.
        let mut sets: HashMap<&ValueSet, Arc<Values>> = HashMap::default();
        let mut pattern = |term: &'a Term| Pattern {
            family: term.family(),
            needs: term.tests().fold(Parts::NONE, |needs, (field, _)| needs.and(Parts::of(field))),
            tests: term
                .tests()
                .map(|(field, set)| {
                    (field, sets.entry(set).or_insert_with(|| Arc::new(Values::new(set))).clone())
                })
                .collect(),
        };
        let mut known: HashMap<&[Term], usize> = HashMap::default();
        let mut conditions = Vec::new();
        let place = |terms: &'a [Term]| {
            *known.entry(terms).or_insert_with(|| {
                conditions.push(terms.iter().map(&mut pattern).collect());
                conditions.len() - 1
            })
        };
        let places = list.into_iter().map(place).collect();
        Self { conditions, places }
    }
}
