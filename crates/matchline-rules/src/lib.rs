//! What a packet header and a rule are, and a parser for each rule language.
//!
//! A [`Loader`] reads native TOML, ClassBench, Snort and Suricata rules and Cisco access lists
//! into one [`RuleSet`]. Whatever its language, a [`Rule`] becomes a [`Condition`] on the fields
//! of a [`Header`]: a choice of [`Term`]s, each of which holds a [`ValueSet`] for some fields.
//!
//! ```
//! use matchline_rules::{Header, Loader};
//!
//! let rules = Loader::new()
//!     .text("local.rules", r#"
//!         alert tcp $EXTERNAL_NET any -> $HOME_NET 22 (msg:"ssh from outside"; sid:1;)
//!         alert udp any any -> any 53 (msg:"dns"; sid:2;)
//!         alert ip any any -> 10.10.0.0/24 any (msg:"to the servers"; sid:3;)
//!     "#)
//!     .var("HOME_NET", "10.0.0.0/8")
//!     .load()?;
//!
//! let header: Header = "tcp 203.0.113.9:4000 > 10.10.0.5:22".parse()?;
//! let names: Vec<_> = rules.matches(&header).map(|id| rules.label(id)).collect();
//! assert_eq!(names, ["ssh from outside", "to the servers"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`RuleSet::matches`] tests every rule in turn. It is the oracle for the TCAM search in the
//! `matchline` crate, which is the one to use for speed.

mod checklist;
mod cisco;
mod classbench;
mod collector;
mod condition;
mod decode;
mod diagnostic;
mod digest;
mod fault;
mod field;
mod format;
mod header;
mod limits;
mod list;
mod loader;
mod names;
mod native;
mod pasted;
mod recognise;
mod rule;
mod rule_set;
mod select;
mod snort;
mod source;
mod stray;
mod term;
mod terminal;
mod value_set;

pub use condition::Condition;
pub use decode::read_text;
pub use diagnostic::{Diagnostic, LoadError, Location, ParseError};
pub use field::{Family, Field, Fragment};
pub use format::Format;
pub use header::Header;
pub use loader::Loader;
pub use native::RuleBuilder;
pub use rule::{Rule, RuleId};
pub use rule_set::RuleSet;
pub use select::SelectError;
pub use term::Term;
pub use value_set::{ValueSet, Wildcard};
