//! A TCAM multi-match packet-classifier simulator: every match, in order, with its latency.
//!
//! A [`Classifier`] compiles rules into ternary entries and tells which of them a packet matches.
//!
//! ```
//! use matchline::{Classifier, Results};
//!
//! let classifier: Classifier = r#"
//!     [[rule]]
//!     name = "ssh"
//!     dst_port = 22
//!
//!     [[rule]]
//!     name = "from the office"
//!     src = "10.1.0.0/16"
//! "#.parse()?;
//!
//! let mut results = Results::new();
//! let matches = classifier.classify(&"tcp 10.1.2.3:4000 > 10.9.9.9:22".parse()?, &mut results);
//! let names: Vec<_> = matches.iter().filter_map(|(_, rule)| rule.name()).collect();
//! assert_eq!(names, ["ssh", "from the office"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | classify headers, frames or pnet packets, with no runtime | [`Classifier`] |
//! | replay a capture or a stream, with timing | [`Pipeline`], [`Input`], [`sink`], [`Summary`] |
//! | time packets on your own threads, with no runtime | [`Simulator`], [`Batch`] |
//! | classify for many tasks at once, or behind tower | [`Service`] |
//! | replace rules while they are in use | [`SharedRules`] |
//! | choose or size the hardware | [`DeviceSettings`], [`Device`] |
//! | learn whether rules fit, overlap or shadow each other | [`inspect`] |
//! | try many settings, or two rule sets, on the same traffic | [`sweep`], [`compare`] |
//! | read rates, clocks and counts as users type them | [`quantity`] |
//! | make rules and traffic | [`generate`] |
//!
//! The parts underneath are re-exported as [`rules`], [`tcam`], [`encoder`] and [`capture`].

mod committer;
pub mod compare;
#[cfg(feature = "html")]
pub mod html;
#[doc(hidden)]
pub mod inert;
mod input;
#[cfg(feature = "metrics")]
pub mod metrics;
mod monitor;
mod pipeline;
pub mod service;
mod shared_rules;
pub mod sink;
pub mod sweep;
mod threads;

#[doc(inline)]
pub use matchline_analysis::{generate, inspect};
pub use matchline_capture as capture;
pub use matchline_capture::Packet;
pub use matchline_encoder as encoder;
pub use matchline_rules as rules;
pub use matchline_rules::{Header, Rule, RuleId, RuleSet};
#[doc(inline)]
pub use matchline_sim::{
    Arrivals, Batch, Classifier, Device, DeviceReport, DeviceSettings, Error, Explanation, Matches,
    Rate, Record, Results, Simulator, Summary, ToHeader, quantity, summary,
};
pub use matchline_tcam as tcam;

pub use self::input::Input;
pub use self::monitor::Monitor;
pub use self::pipeline::{BatchStream, Pipeline, PipelineBuilder};
#[doc(inline)]
pub use self::service::Service;
pub use self::shared_rules::SharedRules;
#[doc(inline)]
pub use self::sink::Sink;

/// Tests the code in the manual. The file is a link, which packaging replaces with a copy.
#[cfg(all(doctest, feature = "metrics"))]
#[doc = include_str!("../embedding.md")]
struct Manual;
