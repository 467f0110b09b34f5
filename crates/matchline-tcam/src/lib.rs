//! Compiles rules into ternary entries, and searches them.
//!
//! A [`Plan`] counts what a rule set would take, and a [`Tcam`] builds it. There are two ways to
//! search, which always agree: [`Tcam::match_lines`] evaluates every line from its cells, as the
//! hardware does, and [`Tcam::search`] finds the same lines through an index. The [`line`](mod@line)
//! module models what a search costs in time and energy.
//!
//! ```
//! use matchline_rules::{Field, Header, Rule, RuleSet, Term, ValueSet};
//! use matchline_tcam::{Hits, Options, Tcam};
//!
//! let high_ports = Term::new(None).with(Field::DstPort, ValueSet::range(1024, 65535));
//! let rules = RuleSet::from_iter([Rule::new(high_ports), Rule::new(Term::new(None))]);
//! let tcam = Tcam::new(rules, Options::new())?;
//! assert_eq!(tcam.entries(), 6 + 1);
//!
//! let header = Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 17).with_ports(53, 1500);
//! let mut hits = Hits::new();
//! tcam.search(&[header], |header| Some(header), &mut hits);
//! let rules: Vec<u32> = hits.addresses().iter().map(|&line| tcam.owner(line).get()).collect();
//! assert_eq!(rules, [1, 2]);
//! # Ok::<(), matchline_tcam::Error>(())
//! ```

// To learn how the search works, read `cover.rs`, `placed.rs`, `block.rs` and then `index.rs`.
// `outcomes.rs` tells how a replay spares most packets their search.
mod block;
mod cover;
mod error;
mod fields;
mod hits;
mod index;
mod isa;
mod kernel;
mod layout;
pub mod line;
mod match_lines;
mod options;
mod outcomes;
mod packed;
mod parse;
mod placed;
mod plan;
mod ranges;
mod segment;
mod sharing;
mod tcam;
mod ternary;
mod trie;

pub use error::Error;
pub use hits::Hits;
pub use isa::Isa;
pub use layout::{Layout, Slot};
pub use options::Options;
pub use plan::Plan;
pub use ranges::RangeEncoding;
pub use segment::FirstSegment;
pub use tcam::Tcam;
pub use ternary::Ternary;

/// What matchline's other crates need of this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::outcomes::{
        Detail, Headers, OutcomeId, Outcomes, PacketOutcome, StoredOutcomes,
    };
}
