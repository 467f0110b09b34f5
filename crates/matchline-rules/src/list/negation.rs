//! What a `!` within a nested list or a variable does to the list around it.
//!
//! The three readings agree on most lists, but not where one with a `!` is nested. With `AWAY` as `!10.0.0.0/8`:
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
    /// The items of an inner list join the outer one. A negated list of addresses is a set, and
    /// within a negated list of ports a second `!` mostly changes nothing.
    Suricata,
    /// The items of an inner list join the outer one, and a `!` before it flips each item's sign.
    Snort,
}

/// The kinds of item that Suricata's negation of ports tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Item {
    List,
    Variable,
    Value,
    /// A value that ends its list.
    LastValue,
}

/// How a text is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Reading {
    pub(super) field: Field,
    negation: Negation,
    /// Whether the text is under a `!`. Only Suricata's ports hand that down to their values.
    is_under_negation: bool,
}

impl Reading {
    pub(super) fn new(field: Field, negation: Negation) -> Self {
        Self { field, negation, is_under_negation: false }
    }

    fn is_of_ports(self) -> bool {
        Namespace::of(self.field) == Namespace::Ports
    }

    fn hands_negation_down(self) -> bool {
        self.negation == Negation::Suricata && self.is_of_ports()
    }

    /// How the inside of an item is read that follows `signs` exclamation marks.
    pub(super) fn inside(self, signs: usize, item: Item) -> Self {
        if !self.hands_negation_down() {
            return self;
        }
        // Suricata 7 lets two negations cancel in these two places, and in no other.
        let is_under_negation = match item {
            Item::Variable | Item::LastValue => self.is_under_negation != (signs > 0),
            Item::List | Item::Value => self.is_under_negation || signs > 0,
        };
        Self { is_under_negation, ..self }
    }

    /// What an item with this `content` adds to its list, after `signs` exclamation marks.
    pub(super) fn signed(self, signs: usize, item: Item, content: Signed) -> Signed {
        let is_negated = match self.negation {
            _ if self.hands_negation_down() => {
                matches!(item, Item::Value | Item::LastValue)
                    && self.inside(signs, item).is_under_negation
            }
            Negation::Sets => signs % 2 == 1,
            Negation::Snort if !self.is_of_ports() => signs % 2 == 1,
            Negation::Snort | Negation::Suricata => signs > 0,
        };
        if !is_negated {
            content
        } else if self.negation == Negation::Snort {
            Signed { plain: content.negated, negated: content.plain }
        } else {
            Signed { plain: None, negated: Some(self.values(content)) }
        }
    }

    /// The list of `items`.
    pub(super) fn join(self, items: Vec<Signed>) -> Signed {
        let mut plain = Vec::new();
        let mut negated = Vec::new();
        for item in items {
            plain.extend(item.plain);
            negated.extend(item.negated);
        }
        let union = |all: &[Values]| (!all.is_empty()).then(|| Values::union(all));
        let list = Signed { plain: union(&plain), negated: union(&negated) };
        if self.negation == Negation::Sets { self.values(list).into() } else { list }
    }

    /// What a whole list stands for.
    pub(super) fn values(self, list: Signed) -> Values {
        let mut plain = list.plain.unwrap_or_else(|| Values::everything(self.field));
        let Some(negated) = list.negated else { return plain };
        // Suricata takes each IP family as a list of its own, so one with only `!` items is full.
        if self.negation == Negation::Suricata && !self.is_of_ports() {
            plain.fill_families_of(&negated);
        }
        plain.without(&negated)
    }
}

/// The union of a list's plain items and that of its `!` items, each `None` if it has none.
#[derive(Clone, Debug)]
pub(super) struct Signed {
    plain: Option<Values>,
    negated: Option<Values>,
}

impl Signed {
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
