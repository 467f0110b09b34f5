//! The number of a match line.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The number of a match line, and so of an encoder input. The highest address wins.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
#[repr(transparent)]
pub struct Address(u32);

impl Address {
    /// The address with this number.
    #[inline]
    pub const fn new(number: u32) -> Self {
        Self(number)
    }

    /// The address as a number.
    #[inline]
    pub const fn get(self) -> u32 {
        self.0
    }

    /// The address as an index into a table with one item per line.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
