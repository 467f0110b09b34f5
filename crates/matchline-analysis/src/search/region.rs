//! Points and boxes in header space.

use matchline_rules::{Family, Field, Fragment};

use super::parts::Parts;
use super::span::{Cut, Span};
use crate::fields::PerField;

/// A value for every field, whether or not the header has that field.
pub(super) type Point = PerField<u128>;

/// The points whose every value is in its field's span.
pub(super) type Region = PerField<Span>;

impl Region {
    /// Every point of a family.
    pub(super) fn whole(family: Family) -> Self {
        Self::from_fn(|field| Span::new(0, field.max(family)))
    }

    /// The points of a family at which a header can have `parts`, if its protocol allows them.
    pub(super) fn with_parts(family: Family, parts: Parts) -> Self {
        let mut region = Self::whole(family);
        if parts.has_transport() {
            // A later fragment has no transport header.
            region[Field::Fragment] = Span::new(Fragment::None as u128, Fragment::First as u128);
        }
        region
    }

    /// The regions on each side of a cut in `field`, unless they are empty.
    pub(super) fn split(&self, field: Field, cut: Cut) -> impl Iterator<Item = Self> {
        self[field].split(cut).into_iter().flatten().map(move |span| {
            // This is why the searches end.
            debug_assert_ne!(span, self[field], "{cut:?} must leave less of {field:?}");
            let mut side = *self;
            side[field] = span;
            side
        })
    }
}
