//! What can be learnt from rules without traffic, and generators of rules and traffic.
//!
//! [`inspect`] says how many TCAM entries a rule set takes, whether it fits a device, which rules
//! can never be a first match, and which header matches the most. [`generate`] makes rule sets
//! and traffic from a seed.
//!
//! ```
//! use matchline_analysis::generate::Traffic;
//! use matchline_analysis::inspect::Inspector;
//! use matchline_rules::RuleSet;
//!
//! let rules: RuleSet = r#"
//!     [[rule]]
//!     name = "low ports"
//!     dst_port = "0-1023"
//!
//!     [[rule]]
//!     name = "ssh"
//!     dst_port = 22
//! "#.parse()?;
//!
//! let inspection = Inspector::new().inspect(&rules)?;
//! let shadowed = &inspection.shadowed()[0];
//! assert_eq!(rules.label(shadowed.rule()), "ssh");
//! assert_eq!(rules.label(shadowed.by()[0]), "low ports");
//!
//! for packet in Traffic::new(&rules, 100).packets()? {
//!     assert!(packet.header()?.dst_port().is_some_and(|port| port < 1024));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The `matchline` crate re-exports both modules, and replays traffic against rules.

mod fields;
pub mod generate;
pub mod inspect;
mod protocol;
mod search;
