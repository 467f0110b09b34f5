//! When each packet reaches the device.
//!
//! `spacing` says how far apart packets are, in nanoseconds, packets or bits; for timestamps it
//! asks `timestamps`. `clock` turns that into the cycles of a device, and `schedule` into the
//! seconds of a paced replay.

mod clock;
mod divisor;
mod schedule;
mod spacing;
mod timestamps;

pub(crate) use self::clock::{ArrivalClock, CycleCounter, Gap, Oddity, STANDSTILL};
pub use self::schedule::Schedule;
pub use self::spacing::{Arrivals, wire_bits};
pub(crate) use self::timestamps::Jump;
