//! Small random rule sets, and every header that they can tell apart. Tests hold the searches
//! equal to trying all those headers.
//!
//! A rule set tests at most three fields, and three bits of each, so the headers are few.

use std::collections::HashSet;

use matchline_rules::{
    Condition, Family, Field, Fragment, Header, Rule, RuleId, RuleSet, Term, ValueSet,
};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;

use crate::fields::{PerField, header_from};
use crate::protocol::{ICMP, ICMPV6, TCP, UDP};

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(6);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// The three bits of each field that one rule set's tests turn on: the highest, or the lowest.
#[derive(Clone, Copy, Debug)]
enum Window {
    High,
    Low,
}

impl Window {
    /// The position of the lowest of the three bits.
    fn shift(self, field: Field, family: Family) -> u32 {
        match self {
            // The protocols that decide a header's other fields are all low numbers.
            Self::High if field != Field::Proto => field.bits(family).saturating_sub(3),
            _ => 0,
        }
    }
}

/// A range or a wildcard, in terms of the window's three bits.
#[derive(Clone, Copy, Debug)]
enum Piece {
    Between(u128, u128),
    UpTo(u128),
    From(u128),
    /// An everyday protocol, or in any other field a wildcard.
    Protocol {
        value: u128,
        care: u128,
    },
    Wildcard {
        value: u128,
        care: u128,
    },
}

impl Piece {
    fn values(self, field: Field, family: Family, window: Window) -> ValueSet {
        let shift = window.shift(field, family);
        let lowest = |bits: u128| bits << shift;
        let highest = |bits: u128| (bits << shift) | ((1 << shift) - 1);
        match self {
            Self::Between(a, b) => ValueSet::range(lowest(a.min(b)), highest(a.max(b))),
            Self::UpTo(last) => ValueSet::range(0, highest(last)),
            Self::From(first) => ValueSet::range(lowest(first), field.max(family)),
            Self::Protocol { value, .. } if field == Field::Proto => {
                ValueSet::single([ICMP, TCP, UDP, ICMPV6][value as usize % 4].into())
            }
            Self::Protocol { value, care } | Self::Wildcard { value, care } => {
                ValueSet::masked(value << shift, care << shift, field.bits(family))
            }
        }
    }
}

fn pieces() -> impl Strategy<Value = Piece> {
    let bits = || 0..8u128;
    prop_oneof![
        (bits(), bits()).prop_map(|(a, b)| Piece::Between(a, b)),
        bits().prop_map(Piece::UpTo),
        bits().prop_map(Piece::From),
        (bits(), bits()).prop_map(|(value, care)| Piece::Protocol { value, care }),
        (bits(), bits()).prop_map(|(value, care)| Piece::Wildcard { value, care }),
    ]
}

/// Terms that test some of `fields`, each against one or two pieces.
fn terms(fields: Vec<Field>, window: Window) -> impl Strategy<Value = Term> {
    let test = prop::option::weighted(0.6, prop::collection::vec(pieces(), 1..3));
    let tests = prop::collection::vec(test, fields.len());
    let families = select(vec![None, Some(Family::V4), Some(Family::V4), Some(Family::V6)]);
    (families, tests).prop_map(move |(family, tests)| {
        let mut term = Term::new(family);
        for (&field, test) in fields.iter().zip(tests) {
            let Some(pieces) = test else { continue };
            if family.is_none() && matches!(field, Field::Src | Field::Dst) {
                continue;
            }
            let family = family.unwrap_or(Family::V4);
            let sets: Vec<_> =
                pieces.iter().map(|piece| piece.values(field, family, window)).collect();
            term = term.with(field, ValueSet::union(&sets));
        }
        term
    })
}

pub(crate) fn cases() -> impl Strategy<Value = Case> {
    let fields = subsequence(Field::ALL, 1..=3);
    let windows = select(&[Window::High, Window::Low]);
    (fields, windows).prop_flat_map(|(fields, window)| {
        let terms = prop::collection::vec(terms(fields, window), 1..3);
        let rule = (terms, select(&["permit", "deny"]))
            .prop_map(|(terms, action)| Rule::new(Condition::any_of(terms)).with_action(action));
        let rules = prop::collection::vec(rule, 0..16);
        rules.prop_map(move |rules| Case { rules: rules.into_iter().collect(), window })
    })
}

/// A small rule set.
#[derive(Debug)]
pub(crate) struct Case {
    pub(crate) rules: RuleSet,
    window: Window,
}

impl Case {
    /// Each list of matches that some header has.
    pub(crate) fn match_lists(&self) -> HashSet<Vec<RuleId>> {
        self.headers().iter().map(|header| self.rules.matches(header).collect()).collect()
    }

    /// A header for each combination of the fields' [distinct values](Self::distinct_values).
    pub(crate) fn headers(&self) -> HashSet<Header> {
        let mut headers = HashSet::new();
        for family in Family::ALL {
            let mut combinations = vec![PerField::default()];
            for &field in Field::ALL {
                let values = self.distinct_values(field, family);
                for mut combination in std::mem::take(&mut combinations) {
                    for &value in &values {
                        combination[field] = value;
                        combinations.push(combination);
                    }
                }
            }
            headers.extend(combinations.iter().map(|values| header_from(family, values)));
        }
        headers
    }

    /// A value of `field` for each way that the rules' tests of it can come out, and its absence.
    fn distinct_values(&self, field: Field, family: Family) -> Vec<Option<u128>> {
        let terms = self.rules.iter().flat_map(|(_, rule)| rule.condition().terms());
        let sets: Vec<&ValueSet> = terms.filter_map(|term| term.get(field)).collect();
        if sets.is_empty() {
            return vec![Some(0)];
        }

        let shift = self.window.shift(field, family);
        // A low window goes on to 63, to take in ICMPv6 and values above the three bits.
        let tries = if shift == 0 { 64 } else { 8 };
        let mut values = Vec::new();
        let mut outcomes_seen = HashSet::new();
        for value in (0..tries).map(|bits| bits << shift) {
            if value > field.max(family) {
                break;
            }
            let outcomes: Vec<bool> = sets.iter().map(|set| set.contains(value)).collect();
            if decides_other_fields(field, value) || outcomes_seen.insert(outcomes) {
                values.push(Some(value));
            }
        }
        if field.is_optional() {
            values.push(None);
        }
        values
    }
}

/// Whether this value changes which other fields a header can have.
fn decides_other_fields(field: Field, value: u128) -> bool {
    match field {
        Field::Proto => matches!(value as u8, ICMP | TCP | ICMPV6),
        Field::Fragment => value == Fragment::Later as u128,
        _ => false,
    }
}
