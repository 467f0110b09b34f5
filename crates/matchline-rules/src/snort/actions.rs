//! The word that begins a rule.

use std::sync::Arc;

use crate::fault::{Fault, Parsed};

/// The actions of Snort 2, Snort 3 and Suricata.
#[rustfmt::skip]
pub(super) const BUILT_IN: &[&str] = &[
    "alert", "log", "pass", "drop", "sdrop", "reject", "rejectsrc", "rejectdst", "rejectboth",
    "block", "react", "rewrite", "activate", "dynamic", "accept", "config", "file_id",
];

/// The built-in actions, and those that `ruletype` blocks have declared.
pub(super) struct Actions(Vec<Arc<str>>);

impl Actions {
    /// How many are kept, since each rule's is looked for among them.
    const MOST: usize = 256;

    pub(super) fn new() -> Self {
        Self(BUILT_IN.iter().map(|&action| action.into()).collect())
    }

    pub(super) fn declare(&mut self, name: &str) {
        if self.0.len() < Self::MOST && self.find(name).is_none() {
            self.0.push(name.into());
        }
    }

    pub(super) fn named<'a>(&self, word: &'a str) -> Parsed<'a, Arc<str>> {
        self.find(without_hook(word)).cloned().ok_or_else(|| {
            let fault = Fault::expected("an action such as `alert` or `drop`", word);
            fault.suggest(BUILT_IN.iter().copied())
        })
    }

    fn find(&self, name: &str) -> Option<&Arc<str>> {
        self.0.iter().find(|known| known.eq_ignore_ascii_case(name))
    }
}

/// Suricata 8 may follow an action or a protocol with `:` and where it applies.
pub(super) fn without_hook(word: &str) -> &str {
    word.split_once(':').map_or(word, |(name, _)| name)
}
