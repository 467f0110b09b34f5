//! The crate as its users see it.

mod choices;
mod drain;
mod figures;
mod yosys;
