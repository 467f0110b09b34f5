//! The packets that two rule sets treat differently.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashMap;
use matchline_rules::{Condition, Header, RuleId, RuleSet};
use matchline_sim::Record;
use serde::Serialize;

use super::pairing::Pairing;

/// The most examples of each kind of change.
const EXAMPLES: usize = 10;

/// The place of `permit` among a tally's verdicts.
const PERMIT: usize = 0;

/// The packets that two rule sets treat differently. Rules count as the same if they are paired,
/// whatever their numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PacketChanges {
    /// The packets that were classified.
    pub compared: u64,
    /// Those that changed in any of the ways below.
    pub changed: u64,
    /// Those whose verdict changed.
    pub verdict_changed: u64,
    /// Those that gained or lost a match.
    pub matches_changed: u64,
    /// Those that match the same rules in another order.
    pub order_changed: u64,
    /// Each change of verdict, commonest first.
    pub verdicts: Vec<VerdictChange>,
    /// Packets whose verdict changed, then matches, then order: the first of up to ten different
    /// changes of each kind.
    pub examples: Vec<ChangedPacket>,
}

/// The packets that went from one verdict to another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct VerdictChange {
    /// The verdict of the old rules.
    pub old: Option<String>,
    /// The verdict of the new rules.
    pub new: Option<String>,
    /// How many packets there were.
    pub packets: u64,
}

/// One packet that changed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ChangedPacket {
    /// Its number, from 1.
    pub pcap_cnt: u64,
    /// Its header.
    pub header: Header,
    /// What the old rules make of it.
    pub old: Answer,
    /// What the new rules make of it.
    pub new: Answer,
    /// The rules that it matches only in the new set, by their new numbers.
    pub gained: Vec<RuleId>,
    /// The rules that it matches only in the old set, by their old numbers.
    pub lost: Vec<RuleId>,
}

/// What one rule set makes of a packet.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// The verdict, if there is one.
    pub verdict: Option<String>,
    /// The rules that matched, by their numbers in that set.
    pub matches: Vec<RuleId>,
}

#[derive(Debug)]
pub(super) struct Tally {
    pub(super) pairing: Pairing,
    /// By new rule, the packets that match it only in the new set.
    pub(super) gained: Vec<u64>,
    /// By old rule, the packets that match it only in the old set.
    pub(super) lost: Vec<u64>,
    verdicts: Vec<Option<String>>,
    /// For each set, the place in `verdicts` by the number of the first match, or 0 for none.
    verdict_of: [Vec<usize>; 2],
    /// For each set, the packets that it permits though they match no rule.
    implicit_permits: [Condition; 2],
    verdict_changes: BTreeMap<[usize; 2], u64>,
    counts: PacketChanges,
    /// Of a change in verdict, in matches alone, and in order alone.
    examples: [Vec<ChangedPacket>; 3],
}

impl Tally {
    pub(super) fn new(old: &RuleSet, new: &RuleSet) -> Self {
        let mut verdicts = vec![Some("permit".to_owned())];
        let mut places = HashMap::from_iter([(Some("permit"), PERMIT)]);
        let verdict_of = [old, new].map(|rules| {
            let firsts = (0..=rules.len() as u32).map(RuleId::new);
            let place = firsts.map(|first| {
                *places.entry(rules.verdict(first)).or_insert_with_key(|verdict| {
                    verdicts.push(verdict.map(str::to_owned));
                    verdicts.len() - 1
                })
            });
            place.collect()
        });
        Self {
            pairing: Pairing::new(old, new),
            gained: vec![0; new.len()],
            lost: vec![0; old.len()],
            verdicts,
            verdict_of,
            implicit_permits: [old, new].map(|rules| rules.implicit_permits().clone()),
            verdict_changes: BTreeMap::new(),
            counts: PacketChanges::default(),
            examples: Default::default(),
        }
    }

    /// The place in `verdicts` of what the old (0) or the new (1) `set` says of a packet.
    fn verdict(&self, set: usize, header: &Header, matches: &[RuleId]) -> usize {
        match matches.first() {
            Some(first) => self.verdict_of[set][first.get() as usize],
            None if self.implicit_permits[set].matches(header) => PERMIT,
            None => self.verdict_of[set][0],
        }
    }

    pub(super) fn count(&mut self, before: Record<'_>, after: Record<'_>) {
        let (Ok(&header), Ok(old), Ok(new)) =
            (before.packet().header(), before.matches(), after.matches())
        else {
            return;
        };
        let pairing = &self.pairing;
        let old = old.rules();
        let new = new.rules();
        let first = |rules: &[RuleId]| rules.first().map_or(0, |id| id.get() as usize);
        let verdicts = [self.verdict(0, &header, old), self.verdict(1, &header, new)];
        let verdict_changed = verdicts[0] != verdicts[1];
        let same_list = old.iter().map(|&id| pairing.new_of(id)).eq(new.iter().copied().map(Some));
        self.counts.compared += 1;
        if same_list && !verdict_changed {
            return;
        }

        let lost = unpaired(old, new, |id| pairing.new_of(id));
        let gained = unpaired(new, old, |id| pairing.old_of(id));
        let mut matches_changed = false;
        let counts = &mut self.counts;
        let mut note = |totals: &mut [u64], id: RuleId| {
            totals[id.index()] += 1;
            matches_changed = true;
        };
        lost.clone().for_each(|id| note(&mut self.lost, id));
        gained.clone().for_each(|id| note(&mut self.gained, id));
        counts.changed += 1;
        counts.verdict_changed += u64::from(verdict_changed);
        counts.matches_changed += u64::from(matches_changed);
        counts.order_changed += u64::from(!same_list && !matches_changed);
        if verdict_changed {
            *self.verdict_changes.entry(verdicts).or_default() += 1;
        }

        let [of_verdict, of_matches, of_order] = &mut self.examples;
        let examples = match (verdict_changed, matches_changed) {
            (true, _) => of_verdict,
            (false, true) => of_matches,
            (false, false) => of_order,
        };
        let alike = |it: &ChangedPacket| {
            (first(&it.old.matches), first(&it.new.matches)) == (first(old), first(new))
                && lost.clone().eq(it.lost.iter().copied())
                && gained.clone().eq(it.gained.iter().copied())
        };
        if examples.len() < EXAMPLES && !examples.iter().any(alike) {
            let answer = |verdict: usize, rules: &[RuleId]| Answer {
                verdict: self.verdicts[verdict].clone(),
                matches: rules.to_vec(),
            };
            examples.push(ChangedPacket {
                pcap_cnt: before.number(),
                header,
                old: answer(verdicts[0], old),
                new: answer(verdicts[1], new),
                gained: gained.collect(),
                lost: lost.collect(),
            });
        }
    }

    pub(super) fn changes(&self) -> PacketChanges {
        let change = |(&[old, new], &packets): (&[usize; 2], _)| VerdictChange {
            old: self.verdicts[old].clone(),
            new: self.verdicts[new].clone(),
            packets,
        };
        let mut verdicts: Vec<_> = self.verdict_changes.iter().map(change).collect();
        verdicts.sort_by_key(|change| Reverse(change.packets));
        PacketChanges { verdicts, examples: self.examples.concat(), ..self.counts.clone() }
    }
}

/// Those of `ours` whose partner is not among `theirs`.
fn unpaired(
    ours: &[RuleId],
    theirs: &[RuleId],
    partner: impl Fn(RuleId) -> Option<RuleId> + Clone,
) -> impl Iterator<Item = RuleId> + Clone {
    let kept = move |id| partner(id).is_some_and(|it| theirs.binary_search(&it).is_ok());
    ours.iter().copied().filter(move |&id| !kept(id))
}
