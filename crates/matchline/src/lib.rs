//! A TCAM multi-match packet-classifier simulator: every match, in order, with its latency.

pub mod generate;
pub mod inspect;

pub use matchline_capture as capture;
pub use matchline_encoder as encoder;
pub use matchline_rules as rules;
pub use matchline_tcam as tcam;
