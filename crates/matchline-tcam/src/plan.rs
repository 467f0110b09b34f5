//! Counts a rule set's entries without building them.

use foldhash::HashMap;
use matchline_rules::{Field, RuleId, RuleSet, Term, ValueSet};

use crate::cover::Cover;
use crate::layout::{Layout, bits_in, encoding_of};
use crate::options::Options;
use crate::ranges::RangeEncoding;
use crate::sharing::Sharing;

/// What a rule set would take in a TCAM, counted without building any entry.
///
/// A term takes the product, over its fields, of the patterns that cover each field's set.
#[derive(Clone, Debug)]
pub struct Plan<'a> {
    rules: &'a RuleSet,
    ranges: RangeEncoding,
    pub(crate) layout: Layout,
    pub(crate) sharing: Sharing,
    /// The entries that each rule owns.
    costs: Vec<u128>,
}

/// Counts patterns. Sets of several ranges are counted once, since many rules may share one.
pub(crate) struct PatternCounter<'a> {
    ranges: RangeEncoding,
    known: HashMap<(&'a ValueSet, RangeEncoding), u128>,
}

impl<'a> PatternCounter<'a> {
    pub(crate) fn new(ranges: RangeEncoding) -> Self {
        Self { ranges, known: HashMap::default() }
    }

    #[inline]
    pub(crate) fn patterns(&mut self, term: &Term, field: Field, set: &'a ValueSet) -> u128 {
        let encoding = encoding_of(field, self.ranges);
        let count = || {
            let mut count = 0;
            encoding.split(set, bits_in(term, field), |_| count += 1);
            count
        };
        match set.as_range() {
            Some((first, last)) if is_prefix(first, last) => 1,
            Some(_) => count(),
            None => *self.known.entry((set, encoding)).or_insert_with(count),
        }
    }

    pub(crate) fn entries(&mut self, term: &'a Term) -> u128 {
        let counts = term.tests().map(|(field, set)| self.patterns(term, field, set));
        counts.fold(1, u128::saturating_mul)
    }
}

/// Whether the range is all the values that start with some bits, which is one pattern in every
/// encoding.
#[inline]
fn is_prefix(first: u128, last: u128) -> bool {
    let differing = first ^ last;
    let are_low_bits = differing & differing.wrapping_add(1) == 0;
    are_low_bits && first & differing == 0
}

impl<'a> Plan<'a> {
    /// Counts the entries of `rules`, however many there would be.
    pub fn new(rules: &'a RuleSet, options: Options) -> Self {
        let sharing = Sharing::new(rules, options.share);
        let mut counter = PatternCounter::new(options.ranges);
        let costs = rules.iter().map(|(id, rule)| {
            let terms = if sharing.owner_of(id) == id { rule.condition().terms() } else { &[] };
            terms.iter().map(|term| counter.entries(term)).fold(0, u128::saturating_add)
        });
        let costs = costs.collect();
        let layout = Layout::new(rules, options.ranges);
        Self { rules, ranges: options.ranges, layout, sharing, costs }
    }

    /// How many entries the rules take.
    pub fn entries(&self) -> u128 {
        self.costs.iter().copied().fold(0, u128::saturating_add)
    }

    /// How many entries stand for `rule`, whether or not it shares them.
    ///
    /// # Panics
    ///
    /// If there is no such rule.
    pub fn entries_of(&self, rule: RuleId) -> u128 {
        self.costs[self.sharing.owner_of(rule).index()]
    }

    /// The key's layout.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The groups of rules that share entries, highest first. Every rule is in one group.
    pub fn groups(&self) -> impl Iterator<Item = &[RuleId]> {
        self.sharing.groups()
    }

    /// Terms such that a header fires as many match lines as it meets of them.
    ///
    /// These are the terms of each group, split where the entries of one term overlap.
    pub fn line_terms(&self) -> Vec<Term> {
        let mut known_layers = HashMap::<_, Vec<ValueSet>>::default();
        let mut parts = Vec::new();
        for term in self.owners().flat_map(|owner| self.rules[owner].condition().terms()) {
            let first_part = parts.len();
            parts.push(term.clone());
            for (field, set) in term.tests() {
                let encoding = encoding_of(field, self.ranges);
                let bits = bits_in(term, field);
                if !encoding.may_overlap(set) {
                    continue;
                }
                let layers = known_layers.entry((set, encoding, bits)).or_insert_with(|| {
                    let cover = Cover::new(set, encoding, bits);
                    cover.layers.iter().map(|layer| layer.values(bits)).collect()
                });
                for part in parts.split_off(first_part) {
                    parts.extend(layers.iter().map(|set| part.clone().with(field, set.clone())));
                }
            }
        }
        parts
    }

    /// The first rule of each group, which owns its entries.
    pub(crate) fn owners(&self) -> impl Iterator<Item = RuleId> {
        self.groups().map(|group| group[0])
    }
}
