//! A rule set compiled into a TCAM.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use matchline_encoder::Address;
use matchline_rules::{Header, RuleId, RuleSet, Term};

use crate::block::{Block, MOST_PACKETS};
use crate::error::Error;
use crate::hits::Hits;
use crate::index::Index;
use crate::isa::Isa;
use crate::kernel::Kernel;
use crate::layout::Layout;
use crate::options::Options;
use crate::outcomes::{Detail, Headers, OutcomeTable, Outcomes};
use crate::placed::PlacedTerm;
use crate::plan::{PatternCounter, Plan};
use crate::ranges::RangeEncoding;
use crate::sharing::Sharing;

/// The indexes keep a flag in the top bit of a word that holds an address.
const MOST_ENTRIES: u64 = (1 << 31) - 1;

/// A rule set compiled into ternary entries, with rule 1 at the highest address.
///
/// The entries of a term are every combination of its fields' patterns. They are not stored, but
/// written out when asked for, so an entry costs only the four bytes that name its rule.
#[derive(Debug)]
pub struct Tcam {
    rules: Arc<RuleSet>,
    options: Options,
    layout: Layout,
    sharing: Sharing,
    /// The terms that have entries, from the top address down.
    places: Vec<TermPlace>,
    /// The first rule of the entry at each address.
    owners: Vec<RuleId>,
    index: Index,
    /// By [`Detail`]. Each is made when it is first wanted, and is `None` if there can be no table.
    outcome_tables: [OnceLock<Option<OutcomeTable>>; 2],
    isa: Isa,
    kernel: Kernel,
}

/// A [`PlacedTerm`] that names its term, and so does not borrow the rules.
#[derive(Clone, Copy, Debug)]
struct TermPlace {
    rule: RuleId,
    /// Which of the terms of the rule's condition.
    nth_term: u32,
    top: Address,
}

impl Tcam {
    /// Compiles `rules`.
    ///
    /// # Errors
    ///
    /// If they need more entries than `options` allow, or the processor lacks the instruction set.
    pub fn new(rules: impl Into<Arc<RuleSet>>, options: Options) -> Result<Self, Error> {
        let rules: Arc<RuleSet> = rules.into();
        let isa = options.isa.unwrap_or_else(Isa::best);
        let kernel = isa.kernel().ok_or(Error::UnsupportedIsa(isa))?;
        let plan = Plan::new(&rules, options);
        let entries = within_limit(&plan, options.max_entries.min(MOST_ENTRIES))?;

        let mut counter = PatternCounter::new(options.ranges);
        let mut places = Vec::new();
        // This is filled from the top address down, and then turned round.
        let mut owners = Vec::with_capacity(entries);
        for rule in plan.owners() {
            for (nth, term) in (0..).zip(rules[rule].condition().terms()) {
                let top = Address::new((entries - owners.len() - 1) as u32);
                places.push(TermPlace { rule, nth_term: nth, top });
                owners.extend(std::iter::repeat_n(rule, counter.entries(term) as usize));
            }
        }
        debug_assert_eq!(owners.len(), entries);
        owners.reverse();

        let placed: Vec<PlacedTerm<'_>> =
            places.iter().map(|place| place.resolve(&rules)).collect();
        let index = Index::new(&placed, options.ranges, entries);
        let Plan { layout, sharing, .. } = plan;
        let outcome_tables = Default::default();
        Ok(Self {
            rules,
            options,
            layout,
            sharing,
            places,
            owners,
            index,
            outcome_tables,
            isa,
            kernel,
        })
    }

    /// The rules that were compiled.
    pub fn rules(&self) -> &Arc<RuleSet> {
        &self.rules
    }

    /// The options that they were compiled with.
    pub fn options(&self) -> Options {
        self.options
    }

    /// How many entries there are.
    pub fn entries(&self) -> usize {
        self.owners.len()
    }

    /// The key's layout.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The instruction set that [`search`](Self::search) uses.
    pub fn isa(&self) -> Isa {
        self.isa
    }

    /// A bound on the lines that one packet can fire, for sizing buffers. It is not tight.
    #[doc(hidden)]
    pub fn most_hits(&self) -> usize {
        self.index.most_hits().min(self.entries())
    }

    /// Whether a packet might fire more than one entry of a rule. If not, it certainly cannot.
    #[doc(hidden)]
    pub fn may_fire_twice(&self) -> bool {
        let has_wildcard = |term: &Term| term.tests().any(|(_, set)| !set.wildcards().is_empty());
        self.options.ranges == RangeEncoding::GRAY
            || self.places.iter().any(|place| place.nth_term > 0)
            || self.placed().any(|placed| has_wildcard(placed.term))
    }

    /// The first of the rules that the entry at `address` stands for.
    ///
    /// # Panics
    ///
    /// If there is no such entry.
    #[inline]
    pub fn owner(&self, address: Address) -> RuleId {
        self.owners[address.index()]
    }

    /// The [owner](Self::owner) of every entry, by address.
    #[doc(hidden)]
    #[inline]
    pub fn owners(&self) -> &[RuleId] {
        &self.owners
    }

    /// The rules that use the entries of `owner`, itself first; none if it uses another's.
    ///
    /// # Panics
    ///
    /// If there is no such rule.
    #[inline]
    pub fn sharers(&self, owner: RuleId) -> &[RuleId] {
        self.sharing.owned_by(owner)
    }

    /// The fast level: adds to `hits`, for each of `packets`, the addresses that the encoder emits.
    ///
    /// `header` picks the header out of a packet. One that has none fires no line.
    #[inline]
    pub fn search<P>(
        &self,
        packets: &[P],
        header: impl Fn(&P) -> Option<&Header>,
        hits: &mut Hits,
    ) {
        for packets in packets.chunks(self.index.block_len()) {
            let mut headers = [None; MOST_PACKETS];
            for (place, packet) in headers.iter_mut().zip(packets) {
                *place = header(packet);
            }
            let block = Block::new(&headers[..packets.len()]);
            self.index.search(self.kernel, block, &mut hits.scratch, &mut hits.output);
        }
    }

    /// As [`search`](Self::search), but only for the packets that the table of outcomes does not
    /// answer. It replaces the contents of `outcomes`.
    ///
    /// Once the searches have given `most_addresses`, it leaves the rest of the packets out.
    #[doc(hidden)]
    #[inline]
    pub fn find_outcomes(
        &self,
        headers: &(impl Headers + ?Sized),
        detail: Detail,
        most_addresses: usize,
        outcomes: &mut Outcomes,
    ) {
        let table = self.outcome_table(detail);
        OutcomeTable::find(table, (&self.index, self.kernel), headers, most_addresses, outcomes);
    }

    /// Makes now the tables of outcomes that `earlier` has been asked for. Otherwise the first
    /// packets after a change of rules would wait while the classes are worked out.
    #[doc(hidden)]
    pub fn prepare_to_replace(&self, earlier: &Self) {
        for detail in [Detail::Rules, Detail::Addresses] {
            if earlier.is_prepared_for(detail) {
                self.outcome_table(detail);
            }
        }
    }

    /// Whether [`find_outcomes`](Self::find_outcomes) can start at once.
    #[doc(hidden)]
    pub fn is_prepared_for(&self, detail: Detail) -> bool {
        self.outcome_tables[detail as usize].get().is_some()
    }

    fn outcome_table(&self, detail: Detail) -> Option<&OutcomeTable> {
        let make = || {
            let terms: Vec<PlacedTerm<'_>> = self.placed().collect();
            let most_outcomes = self.options.max_outcomes.try_into().unwrap_or(usize::MAX);
            OutcomeTable::new(&terms, self.options.ranges, detail, most_outcomes)
        };
        self.outcome_tables[detail as usize].get_or_init(make).as_ref()
    }

    /// The terms with their top addresses, highest first.
    pub(crate) fn placed(&self) -> impl Iterator<Item = PlacedTerm<'_>> {
        self.places.iter().map(|place| place.resolve(&self.rules))
    }

    /// The term that the entry at `address` comes from.
    pub(crate) fn placed_at(&self, address: Address) -> Option<PlacedTerm<'_>> {
        let above = self.places.partition_point(|place| place.top >= address);
        Some(self.places[above.checked_sub(1)?].resolve(&self.rules))
    }
}

impl TermPlace {
    fn resolve<'a>(&self, rules: &'a RuleSet) -> PlacedTerm<'a> {
        let term: &Term = &rules[self.rule].condition().terms()[self.nth_term as usize];
        PlacedTerm { term, top: self.top }
    }
}

/// How many entries `plan` takes, unless that is over `limit`.
fn within_limit(plan: &Plan<'_>, limit: u64) -> Result<usize, Error> {
    let entries = plan.entries();
    if entries <= limit.into() {
        return Ok(entries as usize);
    }
    // Of rules that cost the same, a minimum gives the first, where a maximum would give the last.
    let costliest = plan.owners().min_by_key(|&rule| Reverse(plan.entries_of(rule)));
    let costliest = costliest.expect("there are entries, so some rule owns them");
    Err(Error::TooManyEntries { entries, limit, costliest, cost: plan.entries_of(costliest) })
}
