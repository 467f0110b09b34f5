//! The most rules that one header can match, and the most lines that it can fire.

use std::slice;

use matchline_rules::{Header, RuleSet};
use matchline_tcam::{Options, Plan};
use serde::Serialize;

use crate::search::catalog::Catalog;
use crate::search::witness::{Witness, deepest};

/// The header that fires the most match lines, as far as `budget` steps of search can tell.
///
/// This is [`Inspection::most_hits`](super::Inspection::most_hits) without the rest of the
/// inspection.
pub fn most_hits(rules: &RuleSet, options: Options, budget: u64) -> MostHits {
    MostHits::search(&Plan::new(rules, options), budget)
}

/// The header that matches the most rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Deepest {
    matches: u64,
    upper_bound: u64,
    header: Header,
}

impl Deepest {
    pub(super) fn search(rules: &Catalog, budget: u64) -> Self {
        let Witness { header, count, upper_bound } = deepest(rules, budget);
        Self { matches: count, upper_bound, header }
    }

    /// How many rules the header matches.
    pub fn matches(&self) -> u64 {
        self.matches
    }

    /// No header matches more. It is above [`matches`](Self::matches) only if the budget ran out.
    pub fn upper_bound(&self) -> u64 {
        self.upper_bound
    }

    /// The header: where several are as deep, one that a captured packet could have.
    pub fn header(&self) -> Header {
        self.header
    }
}

/// The header that fires the most match lines, and so keeps the encoder busy for longest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct MostHits {
    hits: u64,
    upper_bound: u64,
    header: Header,
}

impl MostHits {
    pub(super) fn search(plan: &Plan<'_>, budget: u64) -> Self {
        // A header fires one line for each of these terms that it meets, so each is a condition.
        let lines = Catalog::new(plan.line_terms().iter().map(slice::from_ref));
        let Witness { header, count, upper_bound } = deepest(&lines, budget);
        Self { hits: count, upper_bound, header }
    }

    /// How many lines the header fires.
    pub fn hits(&self) -> u64 {
        self.hits
    }

    /// No header fires more. It is above [`hits`](Self::hits) only if the budget ran out.
    pub fn upper_bound(&self) -> u64 {
        self.upper_bound
    }

    /// The header: where several fire as many, one that a captured packet could have.
    pub fn header(&self) -> Header {
        self.header
    }
}
