//! What can be known of a rule set without traffic: its size, its fit, the rules that can never
//! be a first match, and the packet that takes longest.
//!
//! No entry is built, so a set may be far too large to load.
//!
//! ```
//! use matchline_analysis::inspect::Inspector;
//! use matchline_rules::Loader;
//!
//! let text = r#"
//!     rule = [{ src = "10.0.0.0/9" }, { src = "10.128.0.0/9" }, { src = "10.0.0.0/8", proto = 6 }]
//! "#;
//! let rules = Loader::new().text("example.toml", text).load()?;
//! let inspection = Inspector::new().capacity("4K x 144".parse()?).inspect(&rules)?;
//! assert!(inspection.fits());
//! assert_eq!(inspection.deepest().matches(), 2);
//!
//! // The first two rules together hide the third.
//! let shadowed = &inspection.shadowed()[0];
//! assert_eq!(shadowed.rule().get(), 3);
//! assert_eq!(shadowed.by().len(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cost;
mod extremes;
mod fit;
mod inspection;
mod inspector;
mod key;
mod shadowed;
mod size;
#[cfg(test)]
mod tests;
mod worst_case;

pub use self::cost::{EncodingCost, RuleCost, Totals};
pub use self::extremes::{Deepest, MostHits, most_hits};
pub use self::fit::{Blocks, Fit, Headroom};
pub use self::inspection::Inspection;
pub use self::inspector::{DEFAULT_BUDGET, Inspector};
pub use self::key::{Key, KeyField};
pub use self::shadowed::Shadowed;
pub use self::size::{ParseSizeError, Size};
pub use self::worst_case::{Latency, WorstCase};
