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
//! | classify for many tasks at once, or behind tower | [`Service`] |
//! | replace rules while they are in use | [`SharedRules`] |
//! | choose or size the hardware | [`DeviceSettings`], [`Device`] |
//! | learn whether rules fit, overlap or shadow each other | [`inspect`] |
//! | try many settings, or two rule sets, on the same traffic | [`sweep`], [`compare`] |
//! | make rules and traffic | [`generate`] |
//!
//! The parts underneath are re-exported as [`rules`], [`tcam`], [`encoder`] and [`capture`].

mod arrivals;
mod batch;
mod classifier;
pub mod compare;
mod device;
mod error;
mod explanation;
pub mod generate;
#[cfg(feature = "html")]
pub mod html;
#[doc(hidden)]
pub mod inert;
mod input;
pub mod inspect;
mod ledger;
mod matches;
#[cfg(feature = "metrics")]
pub mod metrics;
mod pipeline;
mod rate;
mod record;
pub mod service;
mod shared_rules;
pub mod sink;
pub mod summary;
pub mod sweep;
mod timing;
mod to_header;

pub use matchline_capture as capture;
pub use matchline_capture::Packet;
pub use matchline_encoder as encoder;
pub use matchline_rules as rules;
pub use matchline_rules::{Header, Rule, RuleId, RuleSet};
pub use matchline_tcam as tcam;

pub use self::arrivals::Arrivals;
pub use self::batch::Batch;
pub use self::classifier::Classifier;
pub use self::device::{Device, DeviceReport, DeviceSettings};
pub use self::error::Error;
pub use self::explanation::Explanation;
pub use self::input::Input;
pub use self::matches::{Matches, Results};
pub use self::pipeline::{BatchStream, Monitor, Pipeline, PipelineBuilder};
pub use self::rate::Rate;
pub use self::record::Record;
#[doc(inline)]
pub use self::service::Service;
pub use self::shared_rules::SharedRules;
#[doc(inline)]
pub use self::sink::Sink;
#[doc(inline)]
pub use self::summary::Summary;
pub use self::to_header::ToHeader;

/// Tests the code in the manual. The file is a link, which packaging replaces with a copy.
#[cfg(all(doctest, feature = "metrics"))]
#[doc = include_str!("../embedding.md")]
struct Manual;
