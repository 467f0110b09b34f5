//! Priority encoders, and the multi-match stage that drains a match vector through one.
//!
//! An [`Encoder`] gives the highest address among its active inputs. It is one of the [`Design`]s
//! in Nguyen, Nguyen and Pham, "A Scalable High-Performance Priority Encoder Using 1D-Array to
//! 2D-Array Conversion" (IEEE TCAS-II, 2017), which these pages call *the paper*. A [`MultiMatch`]
//! stage wraps it in a register and a mask, to emit every active input, one a clock.
//!
//! Both are gate netlists, which can be simulated, timed and written as Verilog. [`word`] is the
//! same scheme on machine words, for when only the addresses matter.
//!
//! ```
//! use matchline_encoder::{Address, Encoder, MultiMatch, Stage};
//!
//! let encoder = Encoder::builder(64).build()?;
//! assert_eq!(encoder.to_string(), "2d, 4 columns");
//! assert_eq!(encoder.published().map(|row| row.mhz()), Some(649));
//!
//! let stage = MultiMatch::new(encoder, Stage::Paper)?;
//! let drain = stage.drain(&[9, 42, 17].map(Address::new));
//! assert_eq!(drain.addresses(), [42, 17, 9].map(Address::new));
//! assert_eq!(drain.cycles().len(), 4); // The last one finds the register empty.
//! # Ok::<(), matchline_encoder::Error>(())
//! ```

mod address;
mod design;
mod drain;
mod encoder;
mod error;
mod figure;
mod limits;
mod model;
mod names;
mod netlist;
mod parse;
mod published;
mod stage;
mod synthesis;
mod time;
mod waveform;
pub mod word;

pub use address::Address;
pub use design::Design;
pub use drain::{Cycle, Drain};
pub use encoder::{Encoder, EncoderBuilder};
pub use error::Error;
pub use figure::{Figure, Source};
pub use netlist::Netlist;
pub use published::Published;
pub use stage::{MultiMatch, Stage};
pub use time::{Cycles, Picoseconds};
