//! Counts the packets that match each rule.
//!
//! Rules that share entries match the same packets, so packets are counted by entry, and spread
//! over the rules only when a summary is made. Each entry holds just the low byte of its counts, so
//! that the counters of a large set stay in the cache. When that byte overflows, the entry's owner
//! takes the carry.
//!
//! For example, let rules 1 and 4 share the entry at address 7, and let it fire for 600 packets:
//!
//! ```text
//! entry 7 holds 88      rule 1, its owner, holds 512      rules 1 and 4 each matched 600
//! ```
//!
//! The loops here go over all the addresses of a batch, and not packet by packet, because the end
//! of each packet's few addresses would be a mispredicted branch. They leave running totals, from
//! which a packet's matches are the difference between its two ends:
//!
//! ```text
//! addresses of three packets      7 6 | | 6
//! rules that each stands for      2 1 | | 1
//! matches_before                0 2 3     4      the packets match 3 - 0, 3 - 3 and 4 - 3
//! ```

use matchline_encoder::Address;
use matchline_rules::RuleId;
use matchline_tcam::{Hits, Tcam};

use crate::matches::RuleLister;

/// What an owner's count gains when an entry's low byte overflows.
const CARRY: u64 = 1 << u8::BITS;

/// How often a rule matched.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub(super) packets: u64,
    /// The packets whose first match it was.
    pub(super) first: u64,
}

/// The low bytes of one entry's [`Counts`].
#[derive(Clone, Copy, Debug)]
struct EntryCounter {
    packets: u8,
    first: u8,
    /// How many rules the entry stands for. The highest value means that many or more.
    sharers: u16,
}

/// What is counted. The first that is right for a rule set is the fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    /// Every fired entry is another rule, or another group of sharers.
    Entries,
    /// A packet may fire two entries of one rule, which count once. This also allows for an entry
    /// with more sharers than its counter can say.
    Owners,
    /// This limit on matches may let only some of an entry's sharers match, so each packet's own
    /// list of rules is counted.
    ListedRules(usize),
}

#[derive(Clone, Debug)]
pub(super) struct RuleCounters {
    method: Method,
    /// By address.
    entries: Vec<EntryCounter>,
    /// By rule: the carries of the entries that it owns and the packets that were counted
    /// [alike](Self::count_alike), or under `ListedRules` all its packets.
    rules: Vec<Counts>,
    /// By index among the last batch's addresses, the matches of those before it. It starts with 0,
    /// and may wrap, which leaves the differences right.
    matches_before: Vec<u32>,
    /// By the same index, whether the address is the first of its packet. Only for `Owners`.
    starts_packet: Vec<bool>,
    /// Only for `ListedRules`.
    lister: RuleLister,
}

impl RuleCounters {
    pub(super) fn new(tcam: &Tcam, match_limit: Option<usize>) -> Self {
        let has_too_many_sharers = |rule: RuleId| tcam.sharers(rule).len() > u16::MAX.into();
        let method = if let Some(limit) = match_limit {
            Method::ListedRules(limit)
        } else if tcam.may_fire_twice()
            || tcam.rules().iter().any(|(id, _)| has_too_many_sharers(id))
        {
            Method::Owners
        } else {
            Method::Entries
        };
        let counter = |&owner: &RuleId| EntryCounter {
            packets: 0,
            first: 0,
            sharers: tcam.sharers(owner).len().try_into().unwrap_or(u16::MAX),
        };
        Self {
            method,
            entries: tcam.owners().iter().map(counter).collect(),
            rules: vec![Counts::default(); tcam.rules().len()],
            matches_before: vec![0],
            starts_packet: Vec::new(),
            lister: RuleLister::default(),
        }
    }

    /// Counts the matches of a batch. Its first matches are counted through what this returns.
    pub(super) fn count_matches<'a>(
        &'a mut self,
        tcam: &'a Tcam,
        hits: &'a Hits,
    ) -> CountedBatch<'a> {
        let totals = hits.addresses().len() + 1;
        if self.matches_before.len() < totals {
            self.matches_before.resize(totals, 0);
        }
        match self.method {
            Method::Entries => self.count_each_entry(tcam, hits.addresses()),
            Method::Owners => self.count_each_owner(tcam, hits),
            Method::ListedRules(limit) => self.count_each_listed_rule(tcam, hits, limit),
        }
        CountedBatch {
            tcam,
            entries: &mut self.entries,
            rules: &mut self.rules,
            addresses: hits.addresses(),
            matches_before: &self.matches_before[..totals],
            start: 0,
            matches_before_start: 0,
        }
    }

    #[inline(never)]
    fn count_each_entry(&mut self, tcam: &Tcam, addresses: &[Address]) {
        let entries = &mut self.entries[..];
        let mut matches = 0_u32;
        for (&address, total) in addresses.iter().zip(&mut self.matches_before[1..]) {
            let entry = &mut entries[address.index()];
            if add_overflows(&mut entry.packets, 1) {
                self.rules[tcam.owner(address).index()].packets += CARRY;
            }
            matches = matches.wrapping_add(entry.sharers.into());
            *total = matches;
        }
    }

    #[inline(never)]
    fn count_each_owner(&mut self, tcam: &Tcam, hits: &Hits) {
        // A last packet that fired nothing starts just past the addresses.
        self.starts_packet.clear();
        self.starts_packet.resize(hits.addresses().len() + 1, false);
        let mut start = 0;
        for fired in hits.counts() {
            self.starts_packet[start] = true;
            start += fired;
        }

        let entries = &mut self.entries[..];
        let addresses = hits.addresses().iter().zip(&self.starts_packet);
        let mut previous_owner = None;
        let mut matches = 0_u32;
        for ((&address, &starts_packet), total) in addresses.zip(&mut self.matches_before[1..]) {
            // A rule's entries are neighbours, so one that fires twice does so in a row. The count
            // grows by 0 or 1, and not under an `if`, which would often be mispredicted.
            let owner = tcam.owner(address);
            let is_new_match = starts_packet | (previous_owner != Some(owner));
            previous_owner = Some(owner);

            let entry = &mut entries[address.index()];
            if add_overflows(&mut entry.packets, is_new_match.into()) {
                self.rules[owner.index()].packets += CARRY;
            }
            let sharers = match entry.sharers {
                u16::MAX => tcam.sharers(owner).len() as u32,
                sharers => sharers.into(),
            };
            matches = matches.wrapping_add(u32::from(is_new_match) * sharers);
            *total = matches;
        }
    }

    fn count_each_listed_rule(&mut self, tcam: &Tcam, hits: &Hits, limit: usize) {
        let mut end = 0;
        let mut matches = 0_u32;
        for addresses in hits.iter() {
            let rules = self.lister.top(tcam, addresses, limit);
            for rule in rules {
                self.rules[rule.index()].packets += 1;
            }
            // Only the totals at the ends of packets are ever read.
            end += addresses.len();
            matches = matches.wrapping_add(rules.len() as u32);
            self.matches_before[end] = matches;
        }
    }

    /// Counts so many `packets` that each matched the rules of `addresses`. Gives how many rules
    /// that is.
    #[inline]
    pub(super) fn count_alike(
        &mut self,
        tcam: &Tcam,
        addresses: &[Address],
        packets: u64,
    ) -> usize {
        let Some(&top) = addresses.first() else { return 0 };
        self.rules[tcam.owner(top).index()].first += packets;
        if let Method::ListedRules(limit) = self.method {
            let rules = self.lister.top(tcam, addresses, limit);
            for rule in rules {
                self.rules[rule.index()].packets += packets;
            }
            return rules.len();
        }
        let mut matches = 0;
        let mut previous_owner = None;
        for owner in addresses.iter().map(|&address| tcam.owner(address)) {
            // A rule's entries are neighbours, so one that fires twice does so in a row.
            if previous_owner.replace(owner) != Some(owner) {
                self.rules[owner.index()].packets += packets;
                matches += tcam.sharers(owner).len();
            }
        }
        matches
    }

    /// The counts of every rule, by its index.
    pub(super) fn counts(&self, tcam: &Tcam) -> Vec<Counts> {
        let mut counts = self.rules.clone();
        for (entry, owner) in self.entries.iter().zip(tcam.owners()) {
            counts[owner.index()].packets += u64::from(entry.packets);
            counts[owner.index()].first += u64::from(entry.first);
        }
        if !matches!(self.method, Method::ListedRules(_)) {
            for (owner, _) in tcam.rules().iter() {
                for sharer in tcam.sharers(owner) {
                    counts[sharer.index()].packets = counts[owner.index()].packets;
                }
            }
        }
        counts
    }
}

/// A batch whose matches have been counted, for going through its packets one by one.
pub(super) struct CountedBatch<'a> {
    tcam: &'a Tcam,
    entries: &'a mut [EntryCounter],
    rules: &'a mut [Counts],
    addresses: &'a [Address],
    matches_before: &'a [u32],
    /// Where the next packet's addresses start.
    start: usize,
    matches_before_start: u32,
}

impl CountedBatch<'_> {
    /// Counts the first match of the next packet that fired any lines, `hits` of them. Gives how
    /// many rules that packet matched.
    #[inline(always)]
    pub(super) fn count_next_packet(&mut self, hits: usize) -> u32 {
        debug_assert!(hits > 0);
        // The first match is always the owner of the highest address.
        let top = self.addresses[self.start];
        if add_overflows(&mut self.entries[top.index()].first, 1) {
            self.rules[self.tcam.owner(top).index()].first += CARRY;
        }
        self.start += hits;
        let matches_before_end = self.matches_before[self.start];
        let matches = matches_before_end.wrapping_sub(self.matches_before_start);
        self.matches_before_start = matches_before_end;
        matches
    }
}

/// Adds to the low byte of a count, and says whether it overflowed.
#[inline(always)]
fn add_overflows(low_byte: &mut u8, amount: u8) -> bool {
    let (sum, overflowed) = low_byte.overflowing_add(amount);
    *low_byte = sum;
    if overflowed {
        std::hint::cold_path();
    }
    overflowed
}

#[cfg(test)]
mod tests {
    use matchline_rules::{Header, RuleSet};
    use matchline_tcam::Options;

    use super::*;

    #[test]
    fn the_worked_examples() {
        let rules = "rule = [{ dst_port = 22 }, { proto = 6 }, { dst_port = '1024-65535' }, \
                     { dst_port = 22 }]";
        let tcam = Tcam::new(rules.parse::<RuleSet>().unwrap(), Options::new()).unwrap();
        let to = |proto, port| Header::v4([10, 0, 0, 1], [10, 0, 0, 2], proto).with_ports(9, port);
        let mut hits = Hits::new();
        tcam.search(&[to(6, 22), to(17, 80), to(6, 80)], |it| Some(it), &mut hits);
        assert_eq!(hits.addresses(), [7, 6, 6].map(Address::new));

        let mut counters = RuleCounters::new(&tcam, None);
        for _ in 0..600 {
            assert_eq!(counters.count_matches(&tcam, &hits).matches_before, [0, 2, 3, 4]);
        }
        assert_eq!((counters.entries[7].packets, counters.rules[0].packets), (88, 512));
        let packets: Vec<u64> = counters.counts(&tcam).iter().map(|it| it.packets).collect();
        assert_eq!(packets, [600, 1200, 0, 600]);
    }
}
