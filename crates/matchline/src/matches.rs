//! What a packet matched, and the memory that holds it.

use matchline_capture::Skip;
use matchline_encoder::Address;
use matchline_encoder::word::Register;
use matchline_rules::{Header, Rule, RuleId};
use matchline_tcam::{Hits, Tcam};

use crate::Classifier;

/// What one packet matched.
#[derive(Clone, Copy, Debug)]
pub struct Matches<'a> {
    classifier: &'a Classifier,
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
        let all = self.classifier.rules();
        self.rules.iter().map(move |&id| (id, &all[id]))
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
        self.classifier.rules().verdict_on(self.header, self.rules.first().copied())
    }

    /// The [version](Classifier::version) of the rules that gave this answer.
    #[inline]
    pub fn version(&self) -> u64 {
        self.classifier.version()
    }
}

/// The memory in which a [`Classifier`] works and leaves its answers. It suits any classifier.
#[derive(Clone, Debug, Default)]
pub struct Results {
    pub(crate) headers: Vec<Result<Header, Skip>>,
    pub(crate) hits: Hits,
    rules: Vec<RuleId>,
    /// Where each packet's rules end, for the packets whose rules have been listed.
    rule_ends: Vec<usize>,
    merger: Merger,
}

/// The memory in which the rules of shared entries are put in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Merger {
    lines: Vec<Address>,
    register: Register,
}

impl Results {
    /// Empty memory, which grows as it is used.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn clear(&mut self) {
        self.headers.clear();
        self.hits.clear();
        self.rules.clear();
        self.rule_ends.clear();
    }

    /// How many addresses and rules are held.
    pub(crate) fn size(&self) -> usize {
        self.hits.addresses().len() + self.rules.len()
    }

    /// Lists the top `limit` rules of each packet that has been searched since the last call.
    pub(crate) fn list_rules(&mut self, tcam: &Tcam, limit: usize) {
        for packet in self.rule_ends.len()..self.hits.len() {
            let addresses = self.hits.get(packet).unwrap_or_default();
            append_rules(tcam, addresses, limit, &mut self.merger, &mut self.rules);
            self.rule_ends.push(self.rules.len());
        }
    }

    /// The rules of one packet, which must have been listed.
    #[inline]
    pub(crate) fn rules_of(&self, packet: usize) -> &[RuleId] {
        let start = packet.checked_sub(1).map_or(0, |before| self.rule_ends[before]);
        &self.rules[start..self.rule_ends[packet]]
    }

    #[inline]
    pub(crate) fn get<'a>(
        &'a self,
        classifier: &'a Classifier,
        header: &'a Header,
        packet: usize,
        limit: usize,
    ) -> Matches<'a> {
        let fired = self.hits.get(packet).unwrap_or_default();
        let addresses = &fired[..fired.len().min(limit)];
        Matches { classifier, header, addresses, rules: self.rules_of(packet), hits: fired.len() }
    }
}

/// Appends the top `limit` rules of the top `limit` of `addresses`, each once and in order.
#[inline]
pub(crate) fn append_rules(
    tcam: &Tcam,
    addresses: &[Address],
    limit: usize,
    merger: &mut Merger,
    out: &mut Vec<RuleId>,
) {
    let start = out.len();
    let mut in_order = true;
    let mut previous = None;
    for &address in addresses.iter().take(limit) {
        // The entries of one rule are neighbours, so a rule that fires twice does so in a row.
        let owner = tcam.owner(address);
        if previous.replace(owner) != Some(owner) {
            in_order &= out[start..].last() < Some(&owner);
            match tcam.sharers(owner) {
                [only] => out.push(*only),
                several => out.extend_from_slice(several),
            }
        }
    }
    if !in_order {
        // Rules that share entries interleave. An encoder over the rules merges them in one pass.
        let count = tcam.rules().len();
        if merger.register.inputs() < count {
            merger.register = Register::new(count);
        }
        // Rule 1 must come out first, so it goes in at the highest address.
        let last = count as u32;
        merger.lines.clear();
        merger.lines.extend(out.drain(start..).map(|rule| Address::new(last - rule.get())));
        let merged = merger.register.encode(&merger.lines);
        out.extend(merged.iter().filter_map(|line| RuleId::new(last - line.get())));
    }
    out.truncate(start.saturating_add(limit));
}
