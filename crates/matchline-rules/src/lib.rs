//! What a packet header and a rule are, and a parser for each rule language.

mod classbench;
mod collector;
mod condition;
mod decode;
mod diagnostic;
mod fault;
mod field;
mod format;
mod header;
mod limits;
mod list;
mod loader;
mod names;
mod native;
mod rule;
mod rule_set;
mod select;
mod source;
mod term;
mod value_set;

pub use condition::Condition;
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
