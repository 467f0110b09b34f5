//! Synthetic rule sets.
//!
//! Rules come in groups. Each group has a [conversation](super::conversation), and each of its
//! rules widens that conversation in its own way, so the rules of a group nest and cross. Overlap
//! sets the mean size of a group:
//!
//! ```text
//! overlap    0    0.5       1
//! rules      1    25.875    200
//! ```

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use foldhash::{HashSet, HashSetExt};
use matchline_rules::{Family, Rule, RuleSet};
use rand::RngExt;

use super::conversation::Conversations;
use super::error::Error;
use super::filter::Filter;
use super::kind::Kind;
use super::random::{self, Purpose};

/// The most rules that the loader reads.
const MAX_RULES: u32 = 2_000_000;

const PERMIT: &str = "permit";
const DENY: &str = "deny";

/// The settings for a synthetic rule set.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct RulesBuilder {
    kind: Kind,
    count: u32,
    overlap: f64,
    family: Family,
    seed: u64,
}

/// Synthetic five-tuple rules, all distinct, the narrowest first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rules {
    rules: Vec<GeneratedRule>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct GeneratedRule {
    filter: Filter,
    permits: bool,
}

impl Rules {
    /// Settings for `count` IPv4 rules of a kind, with an overlap of 0.5 and seed 1.
    pub fn builder(kind: Kind, count: u32) -> RulesBuilder {
        RulesBuilder { kind, count, overlap: 0.5, family: Family::V4, seed: 1 }
    }

    /// The rules, each with the action `permit` or `deny`.
    pub fn to_rule_set(&self) -> RuleSet {
        // A million rules share two allocations.
        let permit = Arc::<str>::from(PERMIT);
        let deny = Arc::<str>::from(DENY);
        let to_rule = |rule: &GeneratedRule| {
            let action = if rule.permits { &permit } else { &deny };
            Rule::new(rule.filter.term()).with_action(Arc::clone(action))
        };
        self.rules.iter().map(to_rule).collect()
    }

    /// Writes a ClassBench filter set, which has no actions.
    ///
    /// # Errors
    ///
    /// If a write fails.
    pub fn write_classbench(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        for rule in &self.rules {
            rule.filter.write_classbench(&mut out)?;
        }
        out.flush()
    }

    /// Writes a native rule file.
    ///
    /// # Errors
    ///
    /// If a write fails.
    pub fn write_toml(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        for rule in &self.rules {
            let action = if rule.permits { PERMIT } else { DENY };
            rule.filter.write_toml(action, &mut out)?;
        }
        out.flush()
    }
}

impl RulesBuilder {
    /// How much the rules overlap: from 0, where a packet matches few, to 1, where it matches tens.
    pub fn overlap(self, overlap: f64) -> Self {
        Self { overlap, ..self }
    }

    /// The family of the addresses.
    pub fn family(self, family: Family) -> Self {
        Self { family, ..self }
    }

    /// The same settings and seed give the same rules on every platform.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Draws the rules.
    ///
    /// # Errors
    ///
    /// If the count is not from 1 to 2 million, or the overlap not from 0 to 1.
    pub fn build(&self) -> Result<Rules, Error> {
        if !(1..=MAX_RULES).contains(&self.count) {
            return Err(Error::setting("the number of rules", "from 1 to 2,000,000"));
        }
        if !(0.0..=1.0).contains(&self.overlap) {
            return Err(Error::setting("the overlap", "from 0 to 1"));
        }
        let mut rules = self.draw_distinct();
        rules.sort_by_cached_key(|rule| rule.filter.breadth());
        Ok(Rules { rules })
    }

    /// The rules, group by group.
    fn draw_distinct(&self) -> Vec<GeneratedRule> {
        let count = self.count as usize;
        let mut random = random::stream(self.seed, Purpose::Rules);
        let group_size = mean_group_size(self.overlap);
        let group_count = f64::from(self.count) / group_size;
        let conversations =
            Conversations::new(&mut random, self.kind.shapes(), self.family, group_count);

        let mut rules = Vec::with_capacity(count);
        let mut seen = HashSet::with_capacity(count);
        while rules.len() < count {
            let conversation = conversations.draw(&mut random);
            while rules.len() < count {
                let filter = conversation.widen(&mut random);
                if seen.insert(filter) {
                    rules.push(GeneratedRule { filter, permits: random.random_ratio(3, 4) });
                }
                let group_ends = random.random_bool(group_size.recip());
                if group_ends {
                    break;
                }
            }
        }
        rules
    }
}

/// Cubic, so that each step of the setting multiplies the matches by a similar factor.
fn mean_group_size(overlap: f64) -> f64 {
    1.0 + 199.0 * overlap * overlap * overlap
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worked_example_holds() {
        assert_eq!([0.0, 0.5, 1.0].map(mean_group_size), [1.0, 25.875, 200.0]);
    }
}
