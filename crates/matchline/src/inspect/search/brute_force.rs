//! Holds both searches equal to trying every header that small random rule sets can tell apart.

use std::collections::HashSet;
use std::net::{Ipv4Addr, Ipv6Addr};

use matchline_rules::{
    Condition, Family, Field, Fragment, Header, Rule, RuleId, RuleSet, Term, ValueSet,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::pattern::Catalog;
use super::region::PerField;
use super::{shadow, witness};

/// The three bits of a field that one rule set's tests turn on: the highest, or the lowest.
#[derive(Clone, Copy, Debug)]
enum Window {
    High,
    Low,
}

impl Window {
    fn shift(self, field: Field, family: Family) -> u32 {
        match self {
            Self::High if field != Field::Proto => field.bits(family).saturating_sub(3),
            _ => 0,
        }
    }
}

/// A range or a wildcard, from two numbers below 8.
fn piece(field: Field, family: Family, window: Window, (kind, a, b): (u8, u128, u128)) -> ValueSet {
    let shift = window.shift(field, family);
    match kind {
        0 => ValueSet::range(a.min(b) << shift, a.max(b) << shift | ((1 << shift) - 1)),
        1 => ValueSet::range(0, a << shift | ((1 << shift) - 1)),
        2 => ValueSet::range(a << shift, field.max(family)),
        3 if field == Field::Proto => ValueSet::single([1, 6, 17, 58][a as usize % 4]),
        _ => ValueSet::masked(a << shift, b << shift, field.bits(family)),
    }
}

fn term(fields: Vec<Field>, window: Window) -> impl Strategy<Value = Term> {
    let pieces = prop::collection::vec((0..5u8, 0..8u128, 0..8u128), 1..3);
    let tests = prop::collection::vec(prop::option::weighted(0.6, pieces), fields.len());
    let families = vec![None, Some(Family::V4), Some(Family::V4), Some(Family::V6)];
    (prop::sample::select(families), tests).prop_map(move |(family, tests)| {
        let tests = fields.iter().zip(tests).filter_map(|(&field, test)| Some((field, test?)));
        let tests =
            tests.filter(|(f, _)| family.is_some() || !matches!(f, Field::Src | Field::Dst));
        tests.fold(Term::new(family), |term, (field, pieces)| {
            let family = family.unwrap_or(Family::V4);
            let pieces: Vec<_> = pieces.iter().map(|&p| piece(field, family, window, p)).collect();
            term.with(field, ValueSet::union(&pieces))
        })
    })
}

pub(in crate::inspect) fn cases() -> impl Strategy<Value = Case> {
    let fields = prop::sample::subsequence(Field::ALL, 1..=3);
    (fields, prop::sample::select(&[Window::High, Window::Low])).prop_flat_map(
        |(fields, window)| {
            let terms = prop::collection::vec(term(fields, window), 1..3);
            let rule =
                (terms, prop::sample::select(&["permit", "deny"])).prop_map(|(terms, action)| {
                    Rule::new(Condition::any_of(terms)).with_action(action)
                });
            prop::collection::vec(rule, 0..16)
                .prop_map(move |rules| Case { rules: rules.into_iter().collect(), window })
        },
    )
}

#[derive(Debug)]
pub(in crate::inspect) struct Case {
    pub(in crate::inspect) rules: RuleSet,
    window: Window,
}

impl Case {
    /// A value of `field` for each way that the rules' tests of it can come out, and its absence.
    fn values(&self, field: Field, family: Family) -> Vec<Option<u128>> {
        let terms = self.rules.iter().flat_map(|(_, rule)| rule.condition().terms());
        let sets: Vec<_> = terms.filter_map(|term| term.get(field)).collect();
        // These values also decide which other fields a header can have.
        let is_decisive = |value| {
            !sets.is_empty()
                && matches!((field, value), (Field::Proto, 1 | 6 | 58) | (Field::Fragment, 2))
        };
        let shift = self.window.shift(field, family);
        let values = (0..if shift == 0 { 64 } else { 8 }).map(|value| value << shift);
        let mut outcomes = HashSet::new();
        let values = values.filter(|&value| value <= field.max(family)).filter(|&value| {
            let passed: Vec<_> = sets.iter().map(|set| set.contains(value)).collect();
            outcomes.insert((passed, is_decisive(value).then_some(value)))
        });
        values.map(Some).chain((field.is_optional() && !sets.is_empty()).then_some(None)).collect()
    }

    pub(in crate::inspect) fn headers(&self) -> HashSet<Header> {
        let mut headers = HashSet::new();
        for family in Family::ALL {
            let mut points = vec![PerField::default()];
            for &field in Field::ALL {
                let values = self.values(field, family);
                let vary = |mut point: PerField<Option<u128>>| {
                    values.iter().map(move |&value| {
                        point[field] = value;
                        point
                    })
                };
                points = points.into_iter().flat_map(vary).collect();
            }
            headers.extend(points.iter().filter_map(|point| header(family, point)));
        }
        headers
    }

    /// Each list of matches that some header has.
    fn outcomes(&self) -> HashSet<Vec<RuleId>> {
        self.headers().iter().map(|header| self.rules.matches(header).collect()).collect()
    }
}

fn header(family: Family, point: &PerField<Option<u128>>) -> Option<Header> {
    let (src, dst, proto) = (point[Field::Src]?, point[Field::Dst]?, point[Field::Proto]? as u8);
    let mut header = match family {
        Family::V4 => Header::v4(Ipv4Addr::from(src as u32), Ipv4Addr::from(dst as u32), proto),
        Family::V6 => Header::v6(Ipv6Addr::from(src), Ipv6Addr::from(dst), proto),
    };
    if let Some((src, dst)) = point[Field::SrcPort].zip(point[Field::DstPort]) {
        header = header.with_ports(src as u16, dst as u16);
    }
    if let Some((kind, code)) = point[Field::IcmpType].zip(point[Field::IcmpCode]) {
        header = header.with_icmp(kind as u8, code as u8);
    }
    header = point[Field::TcpFlags].map_or(header, |flags| header.with_tcp_flags(flags as u8));
    header = point[Field::Vlan].map_or(header, |vlan| header.with_vlan(vlan as u16));
    let fragment = [Fragment::None, Fragment::First, Fragment::Later];
    let fragment = fragment[point[Field::Fragment]? as usize];
    Some(header.with_dscp(point[Field::Dscp]? as u8).with_fragment(fragment))
}

fn covers(outcomes: &HashSet<Vec<RuleId>>, by: &[RuleId], rule: RuleId) -> bool {
    let mut with_rule = outcomes.iter().filter(|matches| matches.contains(&rule));
    with_rule.all(|matches| by.iter().any(|other| matches.contains(other)))
}

pub(in crate::inspect) fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(6);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config(128))]

    #[test]
    fn shadowing_is_exact_or_else_true(case in cases(), few_steps in 0..2000u64) {
        let (rules, outcomes, catalog) = (&case.rules, case.outcomes(), Catalog::of_rules(&case.rules));
        let firsts: HashSet<_> = outcomes.iter().filter_map(|matches| matches.first()).collect();
        for steps in [few_steps, u64::MAX] {
            let (shadowed, undecided) = shadow::shadowed(rules, &catalog, steps);
            prop_assert!(undecided.is_empty() || steps == few_steps);
            for (id, _) in rules.iter().filter(|(id, _)| !undecided.contains(id)) {
                prop_assert_eq!(shadowed.iter().any(|s| s.rule() == id), !firsts.contains(&id));
            }
            for found in &shadowed {
                let (rule, by) = (found.rule(), found.by());
                prop_assert!(by.is_sorted() && by.iter().all(|&other| other < rule));
                prop_assert!(covers(&outcomes, by, rule));
                let actions: HashSet<_> =
                    by.iter().chain([&rule]).map(|&id| rules[id].action()).collect();
                prop_assert_eq!(found.actions_differ(), actions.len() > 1);
                for spare in by.iter().filter(|_| steps != few_steps) {
                    let others: Vec<_> = by.iter().copied().filter(|id| id != spare).collect();
                    prop_assert!(!covers(&outcomes, &others, rule));
                }
            }
        }
    }

    #[test]
    fn depth_is_exact_or_else_bounded(case in cases(), few_steps in 0..1000u64) {
        let depth = case.outcomes().iter().map(|matches| matches.len() as u64).max().unwrap();
        for steps in [few_steps, u64::MAX] {
            let found = witness::deepest(&Catalog::of_rules(&case.rules), steps);
            prop_assert_eq!(case.rules.matches(&found.header).count() as u64, found.count);
            prop_assert!((found.count..=found.upper_bound).contains(&depth));
            prop_assert!(found.count == found.upper_bound || steps == few_steps);
        }
    }
}
