//! What a packet matched, and the memory that holds it.

use std::fmt;

use matchline_capture::Skip;
use matchline_encoder::Address;
use matchline_encoder::word::{Position, Register, encode_rows};
use matchline_rules::{Header, Rule, RuleId, RuleSet};
use matchline_tcam::{Hits, Tcam};

/// What one packet matched.
#[derive(Clone, Copy)]
pub struct Matches<'a> {
    rule_set: &'a RuleSet,
    version: u64,
    /// The verdict on a packet with no match may depend on it.
    header: &'a Header,
    addresses: &'a [Address],
    rules: &'a [RuleId],
    hits: usize,
}

impl<'a> Matches<'a> {
    /// The numbers of the rules that matched, each once, highest priority first.
    #[inline]
    pub fn rules(&self) -> &'a [RuleId] {
        self.rules
    }

    /// The rules that matched, with their numbers, highest priority first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (RuleId, &'a Rule)> + use<'a> {
        let rule_set = self.rule_set;
        self.rules.iter().map(move |&id| (id, &rule_set[id]))
    }

    /// The TCAM addresses, in the order that the encoder emitted them.
    #[inline]
    pub fn addresses(&self) -> &'a [Address] {
        self.addresses
    }

    /// How many match lines fired. Shared entries make this fewer than the rules, and
    /// overlapping entries more.
    #[inline]
    pub fn hits(&self) -> usize {
        self.hits
    }

    /// The action of the first match, or what the rule language says of a packet with none.
    #[inline]
    pub fn verdict(&self) -> Option<&'a str> {
        self.rule_set.verdict_on(self.header, self.rules.first().copied())
    }

    /// The [version](crate::Classifier::version) of the rules that gave this answer.
    #[inline]
    pub fn version(&self) -> u64 {
        self.version
    }
}

impl fmt::Debug for Matches<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches")
            .field("rules", &self.rules)
            .field("addresses", &self.addresses)
            .field("hits", &self.hits)
            .field("version", &self.version)
            .finish_non_exhaustive()
    }
}

/// Which of each packet's rules are written out after the search, which gives only addresses.
///
/// One address can stand for a thousand rules, so listing them can cost more than the search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Listing {
    /// None of them.
    #[default]
    None,
    /// The top so many rules of the top so many addresses.
    Top(usize),
}

impl Listing {
    /// All of them.
    pub const ALL: Self = Self::Top(usize::MAX);

    /// The most rules that are listed for one packet.
    fn limit(self) -> usize {
        match self {
            Self::None => 0,
            Self::Top(limit) => limit,
        }
    }
}

/// The memory in which a [`Classifier`](crate::Classifier) works and leaves its answers. It suits
/// any classifier.
#[derive(Clone, Debug, Default)]
pub struct Results {
    pub(crate) headers: Vec<Result<Header, Skip>>,
    pub(crate) hits: Hits,
    listing: Listing,
    /// The rules of the packets that have been listed, one packet after another.
    rules: Vec<RuleId>,
    /// Where each of those packets' rules end.
    rule_ends: Vec<usize>,
    merger: Merger,
}

impl Results {
    /// Empty memory, which grows as it is used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Forgets the answers and keeps the memory. Later answers are listed as `listing` says.
    pub(crate) fn reset(&mut self, listing: Listing) {
        self.headers.clear();
        self.hits.clear();
        self.reset_rules(listing);
    }

    /// Forgets only the rules, so that they can be listed anew from the same addresses.
    pub(crate) fn reset_rules(&mut self, listing: Listing) {
        self.listing = listing;
        self.rules.clear();
        self.rule_ends.clear();
    }

    pub(crate) fn listing(&self) -> Listing {
        self.listing
    }

    /// How many packets' rules have been listed.
    #[inline]
    pub(crate) fn listed(&self) -> usize {
        self.rule_ends.len()
    }

    /// How many addresses and rules are held.
    pub(crate) fn size(&self) -> usize {
        self.hits.addresses().len() + self.rules.len()
    }

    /// Lists the rules of each packet that has been searched since the last call.
    pub(crate) fn list_rules(&mut self, tcam: &Tcam) {
        let Listing::Top(limit) = self.listing else { return };
        for packet in self.listed()..self.hits.len() {
            let addresses = self.hits.get(packet).unwrap_or_default();
            append_rules(tcam, addresses, limit, &mut self.merger, &mut self.rules);
            self.rule_ends.push(self.rules.len());
        }
    }

    /// The rules of one packet, which must have been listed.
    #[inline]
    fn rules_of(&self, packet: usize) -> &[RuleId] {
        let start = if packet == 0 { 0 } else { self.rule_ends[packet - 1] };
        &self.rules[start..self.rule_ends[packet]]
    }

    /// The matches of one packet, which must have been listed.
    #[inline]
    pub(crate) fn matches<'a>(
        &'a self,
        packet: usize,
        header: &'a Header,
        rule_set: &'a RuleSet,
        version: u64,
    ) -> Matches<'a> {
        let fired = self.hits.get(packet).unwrap_or_default();
        let addresses = &fired[..fired.len().min(self.listing.limit())];
        let rules = self.rules_of(packet);
        Matches { rule_set, version, header, addresses, rules, hits: fired.len() }
    }
}

/// Lists the rules of one packet at a time, in memory that it uses again.
#[derive(Clone, Debug, Default)]
pub(crate) struct RuleLister {
    rules: Vec<RuleId>,
    merger: Merger,
}

impl RuleLister {
    /// The top `limit` rules of the top `limit` of `addresses`, each once and in order.
    #[inline]
    pub(crate) fn top(&mut self, tcam: &Tcam, addresses: &[Address], limit: usize) -> &[RuleId] {
        self.rules.clear();
        append_rules(tcam, addresses, limit, &mut self.merger, &mut self.rules);
        &self.rules
    }
}

/// Appends the [top rules](RuleLister::top) to `out`.
///
/// Each address stands for its owner and the later rules that share the owner's entries. If rules
/// 1 and 4 share address 7, and rule 2 has address 6, the addresses 7, 6 give 1, 4, 2. Only then
/// must they be put in order.
#[inline]
fn append_rules(
    tcam: &Tcam,
    addresses: &[Address],
    limit: usize,
    merger: &mut Merger,
    out: &mut Vec<RuleId>,
) {
    let start = out.len();
    let mut in_order = true;
    let mut previous_owner = None;
    for &address in addresses.iter().take(limit) {
        // The entries of one rule are neighbours, so a rule that fires twice does so in a row.
        let owner = tcam.owner(address);
        if previous_owner == Some(owner) {
            continue;
        }
        previous_owner = Some(owner);
        in_order &= out[start..].last() < Some(&owner);
        match tcam.sharers(owner) {
            [only] => out.push(*only),
            several => out.extend_from_slice(several),
        }
    }
    if !in_order {
        merger.sort(&mut out[start..], tcam.rules().len());
    }
    debug_assert!(out[start..].is_sorted());
    out.truncate(start.saturating_add(limit));
}

/// Puts rules in order with a priority encoder that has one input for each rule. That takes one
/// pass, even over the thousand matches that an intrusion-detection set can give a packet.
#[derive(Clone, Debug, Default)]
struct Merger {
    inputs: Vec<Position>,
    register: Register,
}

impl Merger {
    /// Sorts `rules`, which are all different and from a set of `rule_count`.
    #[inline]
    fn sort(&mut self, rules: &mut [RuleId], rule_count: usize) {
        if self.register.inputs() < rule_count {
            self.register = Register::new(rule_count);
        }
        // The encoder gives its highest input first, so rule 1 goes in at the top.
        let last_number = rule_count as u32;
        let input_of = |rule: &RuleId| Position::new(last_number - rule.get());
        let rule_at = |input: &Position| RuleId::new(last_number - input.get());

        self.inputs.clear();
        self.inputs.extend(rules.iter().map(input_of));
        let encoded = self.register.encode_with(&self.inputs, encode_rows);
        debug_assert_eq!(encoded.len(), rules.len());
        for (place, rule) in rules.iter_mut().zip(encoded.iter().filter_map(rule_at)) {
            *place = rule;
        }
    }
}
