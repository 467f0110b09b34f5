//! Priority encoders, and the multi-match stage that drains a match vector through one.

mod address;
mod figure;
mod time;

pub use address::Address;
pub use figure::{Figure, Source};
pub use time::{Cycles, Picoseconds};
