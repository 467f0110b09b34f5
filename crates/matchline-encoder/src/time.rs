//! Units of modelled time.

use std::fmt;
use std::ops::Add;

use serde::{Deserialize, Serialize};

macro_rules! unit {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(u64);

        impl $name {
            /// This many.
            #[inline]
            pub const fn new(count: u64) -> Self {
                Self(count)
            }

            /// How many.
            #[inline]
            pub const fn get(self) -> u64 {
                self.0
            }
        }

        impl Add for $name {
            type Output = Self;

            #[inline]
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

unit! {
    /// A number of clock cycles.
    Cycles
}

unit! {
    /// A delay in whole picoseconds.
    Picoseconds
}

impl Picoseconds {
    /// The frequency of a clock with this period.
    pub fn mhz(self) -> f64 {
        1e6 / self.0 as f64
    }

    /// The period of a clock, to the nearest picosecond.
    pub(crate) fn from_mhz(mhz: u32) -> Self {
        Self::nearest(1e6 / f64::from(mhz))
    }

    pub(crate) fn nearest(picoseconds: f64) -> Self {
        Self(picoseconds.round() as u64)
    }
}
