//! Rules in priority order.

use std::borrow::Cow;
use std::ops::Index;
use std::sync::{Arc, OnceLock};

use crate::condition::Condition;
use crate::diagnostic::{Diagnostic, Location};
use crate::digest::digest;
use crate::format::Format;
use crate::header::Header;
use crate::rule::{Rule, RuleId};

/// Rules in priority order.
///
/// Get one from a [`Loader`](crate::Loader), by parsing a string, or by collecting [`Rule`]s.
#[derive(Clone, Debug, Default)]
pub struct RuleSet {
    pub(crate) rules: Vec<Rule>,
    /// The line of each rule, if they were loaded.
    pub(crate) lines: Vec<u32>,
    /// The index of each file's first rule, and the file's name.
    pub(crate) files: Vec<(usize, Arc<str>)>,
    pub(crate) formats: Vec<Format>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) skipped: usize,
    pub(crate) implicit_permits: Condition,
    /// Worked out when it is first asked for, by which time the rules no longer change.
    pub(crate) digest: OnceLock<u128>,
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

    /// The verdict on the packet with `header`, given its first match, if it has one.
    #[inline]
    pub fn verdict_on(&self, header: &Header, first: Option<RuleId>) -> Option<&str> {
        if first.is_none() && self.implicit_permits.matches(header) {
            return Some("permit");
        }
        self.verdict(first)
    }

    /// The packets that get the verdict `permit` if they match no rule, such as neighbour
    /// discovery at the end of an IPv6 access list. This is no rule, and takes no TCAM entry.
    #[inline]
    pub fn implicit_permits(&self) -> &Condition {
        &self.implicit_permits
    }

    /// The verdict of this first match, or with none the language's default.
    ///
    /// [`verdict_on`](Self::verdict_on) also heeds the [implicit permits](Self::implicit_permits).
    pub fn verdict(&self, first: Option<RuleId>) -> Option<&str> {
        match first {
            Some(id) => self.get(id).filter(|rule| !rule.is_candidate())?.action(),
            None => self.formats.contains(&Format::Cisco).then_some("deny"),
        }
    }

    /// What to call a rule: its name, or else its condition in a few words.
    ///
    /// A name is its author's text, and may hold any character.
    ///
    /// # Panics
    ///
    /// If there is no such rule.
    pub fn label(&self, id: RuleId) -> Cow<'_, str> {
        let rule = &self[id];
        rule.name().map_or_else(|| rule.condition().to_string().into(), Cow::Borrowed)
    }

    /// Where a rule begins, unless it was made in code.
    pub fn location(&self, id: RuleId) -> Option<Location> {
        let line = *self.lines.get(id.index())?;
        let begun = self.files.partition_point(|&(first, _)| first <= id.index());
        let (_, file) = self.files[..begun].last()?;
        Some(Location { file: file.clone(), line })
    }

    /// The languages that the rules were in, each once, in the order met.
    pub fn formats(&self) -> &[Format] {
        &self.formats
    }

    /// What a user should know about the load: rules that were skipped or can never match, stock
    /// variables, and lines left out. After ten of a kind, one more counts the rest.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// How many bad rules were skipped. Each has kept its number, and never matches.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// A hash of what the rules mean, which is the same on every host and in every release.
    #[doc(hidden)]
    pub fn digest(&self) -> u128 {
        *self.digest.get_or_init(|| digest(&self.rules, self.verdict(None), &self.implicit_permits))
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
