//! Seeded rule sets and traffic, the same on every platform.
//!
//! [`Rules`] are shaped like ClassBench's. [`Traffic`] is drawn from inside the rules of any
//! [`RuleSet`](matchline_rules::RuleSet), whatever language they were in.
//!
//! ```
//! use matchline_analysis::generate::{Kind, Rules, Traffic};
//!
//! let rules = Rules::builder(Kind::Firewall, 500).seed(7).build()?.to_rule_set();
//! for packet in Traffic::new(&rules, 100).packets()? {
//!     assert!(rules.matches(packet.header()?).next().is_some());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Users rely on a seed to give the same bytes, so the order of all random draws in these modules
// is part of their behaviour. The test `a_seed_always_gives_the_same_files` holds it.

mod conversation;
mod error;
mod filter;
mod flows;
mod hosts;
mod kind;
mod medium;
mod pace;
mod prefix;
mod random;
mod rules;
mod shapes;
mod targets;
#[cfg(test)]
mod tests;
mod traffic;

pub use self::error::Error;
pub use self::flows::Flows;
pub use self::kind::Kind;
pub use self::rules::{Rules, RulesBuilder};
pub use self::traffic::{Packets, Trace, Traffic};
