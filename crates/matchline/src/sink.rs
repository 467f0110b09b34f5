//! Where a run's records go.

mod consumer;
pub(crate) mod csv;
mod json_lines;
mod matched;
mod signature;
mod text;

pub use self::consumer::Sink;
pub use self::csv::Csv;
pub use self::json_lines::JsonLines;
pub use self::matched::MatchedPackets;
#[doc(hidden)]
pub use self::signature::holds_matched_packets;
