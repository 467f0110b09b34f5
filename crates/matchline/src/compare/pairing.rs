//! Finds which rule of the new set each rule of the old set has become.

use std::hash::Hash;

use foldhash::HashMap;
use matchline_rules::{Rule, RuleId, RuleSet};

/// For each rule of either set, its partner in the other.
#[derive(Debug)]
pub(super) struct Pairing {
    new_of: Vec<Option<RuleId>>,
    old_of: Vec<Option<RuleId>>,
}

fn whole(rule: &Rule) -> impl Eq + Hash {
    (rule.sid(), rule.name(), rule.condition(), rule.action())
}

impl Pairing {
    /// Rules that are the same in every part pair first. The rest pair by sid; those without one
    /// by name, and failing that by condition and action.
    pub(super) fn new(old: &RuleSet, new: &RuleSet) -> Self {
        let mut it = Self { new_of: vec![None; old.len()], old_of: vec![None; new.len()] };
        it.pair_unique(old, new);
        it.pair_neighbours(old, new);
        it.pair_in_order(old, new, |rule| Some(whole(rule)));
        it.pair_in_order(old, new, Rule::sid);
        let plain = |rule| Some(rule).filter(|rule: &&Rule| rule.sid().is_none());
        it.pair_in_order(old, new, |rule| Some((plain(rule)?.name()?, rule.condition())));
        it.pair_in_order(old, new, |rule| plain(rule)?.name());
        it.pair_in_order(old, new, |rule| Some((plain(rule)?.condition(), rule.action())));
        it
    }

    pub(super) fn new_of(&self, old: RuleId) -> Option<RuleId> {
        self.new_of[old.index()]
    }

    pub(super) fn old_of(&self, new: RuleId) -> Option<RuleId> {
        self.old_of[new.index()]
    }

    fn pair(&mut self, old: RuleId, new: RuleId) {
        self.new_of[old.index()] = Some(new);
        self.old_of[new.index()] = Some(old);
    }

    /// Pairs the rules that each set has exactly once.
    fn pair_unique(&mut self, old: &RuleSet, new: &RuleSet) {
        let mut seen = HashMap::<_, [(u32, Option<RuleId>); 2]>::default();
        for (side, rules) in [old, new].into_iter().enumerate() {
            for (id, rule) in rules.iter() {
                let (count, last) = &mut seen.entry(whole(rule)).or_default()[side];
                *count += 1;
                *last = Some(id);
            }
        }
        for sides in seen.into_values() {
            if let [(1, Some(old)), (1, Some(new))] = sides {
                self.pair(old, new);
            }
        }
    }

    /// Tells copies of one rule apart by what they are next to: a pair, or an end of the set.
    fn pair_neighbours(&mut self, old: &RuleSet, new: &RuleSet) {
        let ids: Vec<_> = old.iter().map(|(id, _)| id).collect();
        let before_first = Some(0);
        let after_last = Some(new.len() as u32 + 1);
        self.extend(old, new, ids.iter().copied(), before_first, 1);
        self.extend(old, new, ids.iter().copied().rev(), after_last, -1);
    }

    /// Walks the old rules. `last` is the number of the previous one's partner.
    fn extend(
        &mut self,
        old: &RuleSet,
        new: &RuleSet,
        ids: impl Iterator<Item = RuleId>,
        mut last: Option<u32>,
        step: i32,
    ) {
        for id in ids {
            let next = last.and_then(|last| RuleId::new(last.checked_add_signed(step)?));
            if let Some(next) = next.filter(|&next| new.get(next) == Some(&old[id]))
                && self.new_of(id).is_none()
                && self.old_of(next).is_none()
            {
                self.pair(id, next);
            }
            last = self.new_of(id).map(RuleId::get);
        }
    }

    /// Pairs the rules that are left and have the same key, first with first.
    fn pair_in_order<'a, K: Eq + Hash>(
        &mut self,
        old: &'a RuleSet,
        new: &'a RuleSet,
        key: impl Fn(&'a Rule) -> Option<K>,
    ) {
        let mut waiting = HashMap::<K, Vec<RuleId>>::default();
        for (id, rule) in new.iter().rev().filter(|&(id, _)| self.old_of(id).is_none()) {
            if let Some(key) = key(rule) {
                waiting.entry(key).or_default().push(id);
            }
        }
        for (id, rule) in old.iter() {
            if self.new_of(id).is_none()
                && let Some(partner) = key(rule).and_then(|key| waiting.get_mut(&key)?.pop())
            {
                self.pair(id, partner);
            }
        }
    }

    /// For each old rule, whether it is one of the fewest that must move to give the new order.
    /// The others are a longest increasing subsequence.
    pub(super) fn moved(&self) -> Vec<bool> {
        // `ends[n]` is the old rule that ends the best run of n + 1 found so far.
        let (mut ends, mut before) = (Vec::<usize>::new(), vec![None; self.new_of.len()]);
        for (at, partner) in self.new_of.iter().enumerate().filter(|(_, it)| it.is_some()) {
            let length = ends.partition_point(|&end| self.new_of[end] < *partner);
            before[at] = length.checked_sub(1).map(|shorter| ends[shorter]);
            match ends.get_mut(length) {
                Some(end) => *end = at,
                None => ends.push(at),
            }
        }
        let mut moved: Vec<bool> = self.new_of.iter().map(Option::is_some).collect();
        std::iter::successors(ends.last().copied(), |&at| before[at])
            .for_each(|at| moved[at] = false);
        moved
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Rules with no names, one for each port.
    fn unnamed(ports: &[u16]) -> RuleSet {
        let rule = |port| format!("[[rule]]\ndst_port = {port}\n");
        ports.iter().map(rule).collect::<String>().parse().unwrap()
    }

    fn partners(old: &RuleSet, new: &RuleSet) -> Vec<u32> {
        Pairing::new(old, new).new_of.iter().map(|id| id.map_or(0, RuleId::get)).collect()
    }

    #[test]
    fn a_sid_outranks_a_name_and_a_condition() {
        let snort = |rules: &[(u16, &str, u32)]| {
            let rule = |(port, msg, sid): &(_, _, _)| {
                format!("alert tcp any any -> any {port} (msg:\"{msg}\"; sid:{sid};)\n")
            };
            rules.iter().map(rule).collect::<String>().parse::<RuleSet>().unwrap()
        };
        let old = snort(&[(80, "a", 1), (80, "b", 2)]);
        assert_eq!(partners(&old, &snort(&[(80, "b", 3), (81, "c", 1)])), [2, 0]);
    }

    #[test]
    fn a_name_outranks_a_condition() {
        let old =
            "rule = [{name = 'a', proto = 1}, {name = 'b', proto = 2}, {name = 'c', proto = 3}]";
        let new =
            "rule = [{name = 'd', proto = 3}, {name = 'b', proto = 1}, {name = 'a', proto = 2}]";
        assert_eq!(partners(&old.parse().unwrap(), &new.parse().unwrap()), [3, 2, 1]);
    }

    #[test]
    fn the_fewest_rules_are_said_to_move() {
        let moved = Pairing::new(&unnamed(&[1, 2, 3, 4, 5]), &unnamed(&[2, 3, 9, 5, 1])).moved();
        assert_eq!(moved, [true, false, false, false, false]);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(6),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn one_more_rule_moves_no_other_even_among_copies(
            ports in prop::collection::vec(1..6_u16, 1..12),
            port in 1..6_u16,
            at: prop::sample::Index,
        ) {
            let mut more = ports.clone();
            more.insert(at.index(ports.len() + 1), port);
            for (old, new) in [(&ports, &more), (&more, &ports)] {
                let pairing = Pairing::new(&unnamed(old), &unnamed(new));
                prop_assert_eq!(pairing.new_of.iter().flatten().count(), ports.len());
                prop_assert!(!pairing.moved().contains(&true));
            }
        }
    }
}
