//! One rule, and its number.

use std::fmt;
use std::num::NonZeroU32;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::condition::Condition;

/// A rule's number. Rules count from 1 in file order, and rule 1 has the highest priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct RuleId(NonZeroU32);

impl RuleId {
    /// The rule with this number, or `None` for 0.
    #[inline]
    pub fn new(number: u32) -> Option<Self> {
        NonZeroU32::new(number).map(Self)
    }

    /// The rule's number.
    #[inline]
    pub fn get(self) -> u32 {
        self.0.get()
    }

    /// The rule's place in a table that counts from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }

    #[inline]
    pub(crate) fn from_index(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }
}

impl fmt::Display for RuleId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A [`Condition`] with a name and an action.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    condition: Condition,
    /// Boxed, since the largest sets have none of it.
    details: Option<Box<Details>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    name: Option<Box<str>>,
    action: Option<Arc<str>>,
    sid: Option<u64>,
    is_candidate: bool,
}

impl Rule {
    /// A rule with no name and no action.
    #[inline]
    pub fn new(condition: impl Into<Condition>) -> Self {
        Self { condition: condition.into(), details: None }
    }

    /// Names the rule.
    #[must_use]
    pub fn with_name(mut self, name: impl Into<Box<str>>) -> Self {
        self.details.get_or_insert_default().name = Some(name.into());
        self
    }

    /// Gives the rule an action, which is free text.
    #[must_use]
    pub fn with_action(mut self, action: impl Into<Arc<str>>) -> Self {
        self.details.get_or_insert_default().action = Some(action.into());
        self
    }

    /// Makes this an intrusion-detection rule.
    pub(crate) fn into_candidate(mut self, sid: Option<u64>) -> Self {
        let details = self.details.get_or_insert_default();
        (details.sid, details.is_candidate) = (sid, true);
        self
    }

    /// Makes the rule match nothing. It keeps its name and its action.
    pub(crate) fn disable(&mut self) {
        self.condition = Condition::default();
    }

    /// What a packet must meet.
    #[inline]
    pub fn condition(&self) -> &Condition {
        &self.condition
    }

    /// The rule's name, as its author wrote it.
    pub fn name(&self) -> Option<&str> {
        self.details.as_ref()?.name.as_deref()
    }

    /// The rule's action.
    pub fn action(&self) -> Option<&str> {
        self.details.as_ref()?.action.as_deref()
    }

    /// The `sid` of an intrusion-detection rule.
    pub fn sid(&self) -> Option<u64> {
        self.details.as_ref()?.sid
    }

    /// Whether this is an intrusion-detection rule: a match makes the packet a candidate for
    /// inspection, and gives no verdict.
    pub fn is_candidate(&self) -> bool {
        self.details.as_ref().is_some_and(|details| details.is_candidate)
    }
}
