//! The rules that traffic can aim at.

use std::ops::Range;

use matchline_rules::{Family, Header, RuleSet, Term};

use super::error::Error;
use super::medium::Medium;
use super::random::{self, Random, weighted};

/// The most that one family weighs, so that the two weights' sum fits.
const MOST_FAMILY_WEIGHT: usize = (u32::MAX / 2) as usize;

/// A term, and a family in which the medium can meet it.
#[derive(Clone, Copy, Debug)]
struct Target<'a> {
    term: &'a Term,
    family: Family,
}

/// The terms of a rule set that a medium can meet.
#[derive(Clone, Debug)]
pub(super) struct Targets<'a> {
    medium: Medium,
    targets: Vec<Target<'a>>,
    /// For each rule that has any, where its targets are in `targets`.
    rules: Vec<Range<usize>>,
    /// Each family, after its weight: the number of targets that are for it.
    families: [(u32, Family); 2],
}

impl<'a> Targets<'a> {
    pub(super) fn new(rule_set: &'a RuleSet, medium: Medium) -> Self {
        let mut targets = Vec::new();
        let mut rules = Vec::new();
        for (_, rule) in rule_set.iter() {
            let start = targets.len();
            for term in rule.condition().terms() {
                for family in Family::ALL {
                    if medium.can_meet(term, family) {
                        targets.push(Target { term, family });
                    }
                }
            }
            if targets.len() > start {
                rules.push(start..targets.len());
            }
        }

        let mut families = Family::ALL.map(|family| {
            let count = targets.iter().filter(|target| target.family == family).count();
            (count.min(MOST_FAMILY_WEIGHT) as u32, family)
        });
        if targets.is_empty() {
            families = [(1, Family::V4), (0, Family::V6)];
        }
        Self { medium, targets, rules, families }
    }

    /// How many rules can be met.
    pub(super) fn reachable_rules(&self) -> usize {
        self.rules.len()
    }

    /// Fails if no rule can be met.
    pub(super) fn check_any_reachable(&self) -> Result<(), Error> {
        if !self.rules.is_empty() {
            return Ok(());
        }
        match self.medium {
            Medium::Packets => Err(Error::NoRuleForPackets),
            Medium::Trace => Err(Error::NoRuleForTrace),
        }
    }

    /// A header that meets a rule, each of which is equally likely. There must be one.
    pub(super) fn draw_inside(&self, random: &mut Random) -> Header {
        let rule = random::choose(random, &self.rules);
        let target = random::choose(random, &self.targets[rule.clone()]);
        self.medium.draw(random, target.term, target.family)
    }

    /// A header that aims at no rule, in the rules' own mix of families.
    pub(super) fn draw_anywhere(&self, random: &mut Random) -> Header {
        let family = weighted(random, &self.families);
        self.medium.draw(random, &Term::default(), family)
    }
}
