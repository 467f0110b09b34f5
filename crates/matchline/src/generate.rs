//! Seeded rule sets and traffic, the same on every platform.
//!
//! [`Rules`] are shaped like ClassBench's. [`Traffic`] is drawn from inside the rules of any
//! [`RuleSet`](crate::rules::RuleSet), whatever language they were in.
//!
//! ```
//! use matchline::generate::{Kind, Rules, Traffic};
//!
//! let rules = Rules::builder(Kind::Firewall, 500).seed(7).build()?.to_rule_set();
//! for packet in Traffic::new(&rules, 100).packets()? {
//!     assert!(rules.matches(packet.header()?).next().is_some());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod addresses;
mod draw;
mod error;
mod filter;
mod flows;
mod pace;
mod profile;
mod proto;
mod random;
mod rules;
#[cfg(test)]
mod tests;
mod traffic;

pub use error::Error;
pub use flows::Flows;
pub use profile::Kind;
pub use rules::{Rules, RulesBuilder};
pub use traffic::{Packets, Trace, Traffic};
