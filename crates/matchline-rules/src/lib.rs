//! What a packet header and a rule are, and a parser for each rule language.

mod condition;
mod field;
mod header;
mod rule;
mod rule_set;
mod term;
mod value_set;

pub use condition::Condition;
pub use field::{Family, Field, Fragment};
pub use header::Header;
pub use rule::{Rule, RuleId};
pub use rule_set::RuleSet;
pub use term::Term;
pub use value_set::{ValueSet, Wildcard};
