//! Replays one input under every combination of some settings.
//!
//! The input is read once, and classified once for all the rows that have the same entries. Each
//! row has the figures that a [`Pipeline`](crate::Pipeline) with its settings gives.
//!
//! ```
//! use matchline::sweep::Sweep;
//! use matchline::{Header, Input, RuleSet};
//!
//! let rules: RuleSet = "[[rule]]\nproto = 'tcp'".parse()?;
//! let mut sweep = Sweep::builder(rules)
//!     .vary("design=2d,serial".parse()?)
//!     .vary("pps=1M,1G".parse()?)
//!     .build()?;
//!
//! let header = Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6);
//! let report = sweep.run(Input::packets(vec![header; 1000]))?;
//! let drops = report.rows.iter().map(|row| row.outcome.packets.dropped > 0);
//! assert!(drops.eq([false, true, false, true]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod builder;
mod group;
mod key;
mod max_rate;
mod progress;
mod report;
mod runner;
mod spool;
#[cfg(test)]
mod tests;

pub use self::axis::{Axis, Setting};
pub use self::builder::{MAX_COMBINATIONS, SweepBuilder};
pub use self::key::Key;
pub use self::max_rate::MaxRate;
pub use self::progress::Progress;
pub use self::report::{LeftOut, Report, Row};
pub use self::runner::Sweep;
