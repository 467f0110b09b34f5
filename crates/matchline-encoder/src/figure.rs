//! Hardware figures that say where they come from.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Where a hardware figure comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Source {
    /// Printed in the paper.
    Published,
    /// Worked out from published figures by a stated formula.
    Derived,
    /// From one of matchline's models.
    Estimated,
    /// Set by the user.
    Given,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Published => "published",
            Self::Derived => "derived",
            Self::Estimated => "estimated",
            Self::Given => "given",
        })
    }
}

/// A hardware figure with its [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Figure<T> {
    value: T,
    source: Source,
}

impl<T> Figure<T> {
    /// Labels a value.
    pub const fn new(value: T, source: Source) -> Self {
        Self { value, source }
    }

    /// The figure itself.
    pub const fn value(&self) -> T
    where
        T: Copy,
    {
        self.value
    }

    /// Where it comes from.
    pub const fn source(&self) -> Source {
        self.source
    }

    /// The same figure in another unit.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Figure<U> {
        Figure::new(convert(self.value), self.source)
    }
}
