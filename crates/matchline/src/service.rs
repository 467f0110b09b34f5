//! A handle through which many tasks classify at once.
//!
//! ```text
//!           wait or be refused          search, encode          time, count, write
//! callers -> queue, cut into parts -> worker, worker, ... -> in order of acceptance -> answers
//! ```

mod answer;
mod builder;
mod handle;
mod spares;
mod workers;

pub use self::answer::{Answer, Answers};
pub use self::builder::ServiceBuilder;
pub use self::handle::{Service, WhenFull};
