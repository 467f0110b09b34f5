//! What a `!` within a nested list or a variable does to the list around it.
//!
//! The three readings agree unless lists with a `!` are nested. With `AWAY` as `!10.0.0.0/8`:
//!
//! | List | As sets | Suricata | Snort |
//! |---|---|---|---|
//! | `[$AWAY, 192.0.2.7]` | all but 10/8 | 192.0.2.7 | 192.0.2.7 |
//! | `![$AWAY, 192.0.2.7]` | 10/8 | all but 192.0.2.7 | 10/8 |

use super::definitions::Namespace;
use super::values::Values;
use crate::field::Field;

/// A way to read nested lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Negation {
    /// Each list is a set, so its `!` items take nothing from the list that holds it.
    Sets,
    /// The items of an inner list join the outer one. A negated list of addresses is a set, and a
    /// negated list of ports is as in Snort.
    Suricata,
    /// The items of an inner list join the outer one, and a `!` before it flips each item's sign.
    Snort,
}

impl Negation {
    /// Whether an item after `signs` exclamation marks is negated.
    pub(super) fn negates(self, field: Field, signs: usize) -> bool {
        let signs_cancel = match self {
            Self::Sets => true,
            Self::Suricata => false,
            Self::Snort => Namespace::of(field) == Namespace::Addresses,
        };
        if signs_cancel { signs % 2 == 1 } else { signs > 0 }
    }

    /// `item` with a `!` before it.
    pub(super) fn negate(self, field: Field, item: Signed) -> Signed {
        let flips_signs = match self {
            Self::Sets => false,
            Self::Suricata => Namespace::of(field) == Namespace::Ports,
            Self::Snort => true,
        };
        if flips_signs {
            Signed { plain: item.negated, negated: item.plain }
        } else {
            Signed { plain: None, negated: Some(item.into_values(field)) }
        }
    }

    /// The list of `items`.
    pub(super) fn join(self, field: Field, items: Vec<Signed>) -> Signed {
        let mut plain = Vec::new();
        let mut negated = Vec::new();
        for item in items {
            plain.extend(item.plain);
            negated.extend(item.negated);
        }
        let union = |all: &[Values]| (!all.is_empty()).then(|| Values::union(all));
        let list = Signed { plain: union(&plain), negated: union(&negated) };
        if self == Self::Sets { Signed::from(list.into_values(field)) } else { list }
    }
}

/// The union of a list's plain items and that of its `!` items, each `None` if it has none.
#[derive(Clone, Debug)]
pub(super) struct Signed {
    plain: Option<Values>,
    negated: Option<Values>,
}

impl Signed {
    pub(super) fn into_values(self, field: Field) -> Values {
        let plain = self.plain.unwrap_or_else(|| Values::everything(field));
        match self.negated {
            Some(negated) => plain.without(&negated),
            None => plain,
        }
    }

    /// How many ranges there are beyond the first of each sign.
    pub(super) fn extra_ranges(&self) -> usize {
        self.plain.iter().chain(&self.negated).map(Values::extra_ranges).sum()
    }
}

impl From<Values> for Signed {
    fn from(values: Values) -> Self {
        Self { plain: Some(values), negated: None }
    }
}
