//! A rule set compiled into a TCAM.

use std::sync::Arc;

use matchline_encoder::Address;
use matchline_rules::{Header, RuleId, RuleSet, Term};

use crate::index::{BLOCK, Index, Placed};
use crate::kernel::Kernel;
use crate::plan::Counter;
use crate::sharing::Sharing;
use crate::{Error, Hits, Isa, Layout, Options, Plan, RangeEncoding};

/// The index needs an address's top bit, and the highest address as a mark.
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
    places: Vec<Place>,
    /// The first rule of the entry at each address.
    owners: Vec<RuleId>,
    index: Index,
    kernel: Kernel,
}

#[derive(Clone, Copy, Debug)]
struct Place {
    rule: RuleId,
    term: u32,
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
        let kernel = Kernel::new(isa).ok_or(Error::UnsupportedIsa(isa))?;
        let plan = Plan::new(&rules, options);
        let entries = within_limit(&plan, options.max_entries.min(MOST_ENTRIES))?;

        let mut counter = Counter::new(options.ranges);
        let (mut places, mut owners) = (Vec::new(), Vec::with_capacity(entries));
        for rule in plan.groups().map(|group| group[0]) {
            for (term, tests) in (0..).zip(rules[rule].condition().terms()) {
                let top = Address::new((entries - owners.len() - 1) as u32);
                places.push(Place { rule, term, top });
                owners.extend(std::iter::repeat_n(rule, counter.entries(tests) as usize));
            }
        }
        owners.reverse();

        let placed: Vec<Placed<'_>> = places.iter().map(|place| place.resolve(&rules)).collect();
        let index = Index::new(&placed, options.ranges, entries);
        let Plan { layout, sharing, .. } = plan;
        Ok(Self { rules, options, layout, sharing, places, owners, index, kernel })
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
        self.kernel.isa()
    }

    /// A bound on the lines that one packet can fire, for sizing buffers. It is not tight.
    #[doc(hidden)]
    pub fn most_hits(&self) -> usize {
        self.index.most_hits().min(self.entries())
    }

    /// Whether a packet might fire more than one entry of a rule. If not, it certainly cannot.
    #[doc(hidden)]
    pub fn may_fire_twice(&self) -> bool {
        let masked = |term: &Term| term.tests().any(|(_, set)| !set.wildcards().is_empty());
        self.options.ranges == RangeEncoding::GRAY
            || self
                .places
                .iter()
                .any(|place| place.term > 0 || masked(place.resolve(&self.rules).term))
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
        for packets in packets.chunks(self.index.block()) {
            let mut block = [None; BLOCK];
            block.iter_mut().zip(packets).for_each(|(place, packet)| *place = header(packet));
            self.kernel.search(&self.index, &block[..packets.len()], hits);
        }
    }

    /// The terms with their top addresses, highest first.
    pub(crate) fn placed(&self) -> impl Iterator<Item = Placed<'_>> {
        self.places.iter().map(|place| place.resolve(&self.rules))
    }

    /// The term that the entry at `address` comes from.
    pub(crate) fn placed_at(&self, address: Address) -> Option<Placed<'_>> {
        let above = self.places.partition_point(|place| place.top >= address);
        Some(self.places[above.checked_sub(1)?].resolve(&self.rules))
    }
}

impl Place {
    fn resolve<'a>(&self, rules: &'a RuleSet) -> Placed<'a> {
        let term: &Term = &rules[self.rule].condition().terms()[self.term as usize];
        Placed { term, top: self.top }
    }
}

fn within_limit(plan: &Plan<'_>, limit: u64) -> Result<usize, Error> {
    let entries = plan.entries();
    let owners = plan.groups().map(|group| group[0]).filter(|_| entries > limit.into());
    match owners.min_by_key(|&rule| std::cmp::Reverse(plan.entries_of(rule))) {
        Some(costliest) => {
            let cost = plan.entries_of(costliest);
            Err(Error::TooManyEntries { entries, limit, costliest, cost })
        }
        None => Ok(entries as usize),
    }
}
