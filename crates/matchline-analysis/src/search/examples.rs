//! Builds the small rule sets on which tests check the worked examples.

use std::ops::RangeInclusive;

use matchline_rules::{Field, Rule, RuleSet, Term, ValueSet};

use super::catalog::Catalog;

/// A term for both families that tests each of some fields against one range.
pub(super) fn term(tests: &[(Field, RangeInclusive<u128>)]) -> Term {
    let mut term = Term::new(None);
    for (field, range) in tests {
        term = term.with(*field, ValueSet::range(*range.start(), *range.end()));
    }
    term
}

/// The catalog of a rule for each of `terms`.
pub(super) fn catalog(terms: impl IntoIterator<Item = Term>) -> Catalog {
    let rules: RuleSet = terms.into_iter().map(Rule::new).collect();
    Catalog::of_rules(&rules)
}

/// The catalog of a rule for each range of destination ports.
pub(super) fn port_catalog(ranges: impl IntoIterator<Item = RangeInclusive<u128>>) -> Catalog {
    catalog(ranges.into_iter().map(|ports| term(&[(Field::DstPort, ports)])))
}
