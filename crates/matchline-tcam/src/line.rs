//! Delay and energy of match lines, from a physical model that is checked against SPICE.
//!
//! A [`Technology`] holds the capacitances, currents and voltages. A [`Line`] is one match line, and
//! an [`Array`] is a whole TCAM of them, with its search lines and banks.
//!
//! ```
//! use matchline_tcam::line::{Array, LineStyle, Technology};
//!
//! let technology = Technology::default();
//! let nor = Array::new(1024, 144, LineStyle::Nor, &technology);
//! let segmented = Array::new(1024, 144, LineStyle::Segmented, &technology);
//!
//! // One search, in which 30 lines get past their first segment and 2 fire.
//! assert!(segmented.energy_pj(1, 30, 2).value() < nor.energy_pj(1, 30, 2).value());
//! assert!(segmented.search_time().value() > nor.search_time().value());
//! ```

mod array;
mod card;
mod deck;
mod physics;
mod single;
mod style;
mod technology;
#[cfg(test)]
mod tests;

pub use array::Array;
pub use card::{Card, CardError};
pub use single::{Line, Mismatches};
pub use style::{LineStyle, ParseLineStyleError};
pub use technology::Technology;
