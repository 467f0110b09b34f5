//! Finding rules by number, name or sid.

use crate::fault::{Quoted, nearest};
use crate::rule::{Rule, RuleId};
use crate::rule_set::RuleSet;

/// Why [`RuleSet::select`] found no rules.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SelectError {
    /// No rule has this number, name or sid.
    #[error("no rule has the number, name or sid {}{}", Quoted(.query), suggestion(.nearest))]
    #[non_exhaustive]
    Unknown {
        /// What was asked for.
        query: String,
        /// A name that is much like it.
        nearest: Option<String>,
    },
    /// The number is that of one rule and the sid of another.
    #[error(
        "{number} is both a rule's number and the sid of rule {other}; \
         write `rule:{number}` or `sid:{number}`"
    )]
    #[non_exhaustive]
    Ambiguous {
        /// The rule with the number.
        number: RuleId,
        /// A rule with the sid.
        other: RuleId,
    },
}

fn suggestion(name: &Option<String>) -> String {
    name.as_ref().map_or_else(String::new, |name| format!("; did you mean {}?", Quoted(name)))
}

impl RuleSet {
    /// The rules that `query` stands for, lowest number first: a rule's number, a sid or a name.
    ///
    /// `rule:N` is always a number and `sid:N` a sid. Several rules may have one name or sid.
    ///
    /// # Errors
    ///
    /// If there is no such rule, or a bare number is that of one rule and the sid of another.
    pub fn select(&self, query: &str) -> Result<Vec<RuleId>, SelectError> {
        let all = |test: &dyn Fn(&Rule) -> bool| -> Vec<RuleId> {
            self.iter().filter(|(_, rule)| test(rule)).map(|(id, _)| id).collect()
        };
        let digits = |prefix| query.strip_prefix(prefix).unwrap_or(query).trim();
        let number = digits("rule:").parse().ok().and_then(RuleId::new);
        let sid = digits("sid:").parse::<u64>().ok();
        let mut found = sid.map_or_else(Vec::new, |sid| all(&|rule| rule.sid() == Some(sid)));
        if let Some(number) = number.filter(|&number| self.get(number).is_some()) {
            return match found.iter().find(|&&other| other != number) {
                Some(&other) => Err(SelectError::Ambiguous { number, other }),
                None => Ok(vec![number]),
            };
        }
        if found.is_empty() {
            found = all(&|rule| rule.name().is_some_and(|name| name.trim() == query.trim()));
        }
        if found.is_empty() {
            let names = self.iter().filter_map(|(_, rule)| rule.name());
            let nearest = nearest(query, names).map(String::from);
            return Err(SelectError::Unknown { query: query.into(), nearest });
        }
        Ok(found)
    }
}
