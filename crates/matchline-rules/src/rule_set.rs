//! Rules in priority order.

use std::ops::Index;

use crate::{Header, Rule, RuleId};

/// Rules in priority order.
#[derive(Clone, Debug, Default)]
pub struct RuleSet {
    rules: Vec<Rule>,
    default_verdict: Option<&'static str>,
}

impl RuleSet {
    /// How many rules there are.
    pub fn len(&self) -> usize {
        self.rules.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The rule with this number.
    pub fn get(&self, id: RuleId) -> Option<&Rule> {
        self.rules.get(id.index())
    }

    /// The rules with their numbers, highest priority first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (RuleId, &Rule)> + DoubleEndedIterator {
        self.rules.iter().enumerate().map(|(index, rule)| (RuleId::from_index(index), rule))
    }

    /// Every rule that `header` matches, found by testing each in turn.
    ///
    /// This is the plain level: slow, and simple enough to judge the others.
    pub fn matches<'a>(&'a self, header: &'a Header) -> impl Iterator<Item = RuleId> + 'a {
        self.iter().filter(|(_, rule)| rule.condition().matches(header)).map(|(id, _)| id)
    }

    /// The verdict on a packet with this first match, or with none.
    pub fn verdict(&self, first: Option<RuleId>) -> Option<&str> {
        match first {
            Some(id) => self.get(id).filter(|rule| !rule.is_candidate())?.action(),
            None => self.default_verdict,
        }
    }
}

impl Index<RuleId> for RuleSet {
    type Output = Rule;

    fn index(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }
}

impl FromIterator<Rule> for RuleSet {
    fn from_iter<I: IntoIterator<Item = Rule>>(rules: I) -> Self {
        Self { rules: rules.into_iter().collect(), ..Self::default() }
    }
}
