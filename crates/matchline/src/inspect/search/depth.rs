//! The point that the most weight of conditions lies on, by branch and bound.
//!
//! Within a region, each condition that is still in doubt is charged to the one field in which it
//! is narrowest. No point can outweigh the sum of the fields' peaks. That bound is what keeps the
//! search from visiting every crossing of a source rule with a destination rule: the two kinds
//! are charged to different fields, and their best crossing is simply the two peaks.
//!
//! The point made of the peaks is also the next guess. Where it falls short of the bound, some
//! condition was counted that fails in another field, and the region is cut in that field.

use std::ptr;

use foldhash::HashMap;
use matchline_rules::{Family, Field};

use super::budget::Budget;
use super::pattern::{Catalog, Parts, Pattern};
use super::profile::Profile;
use super::region::{Cut, PerField, Point, Region};
use super::values::Values;

/// The steps that a region takes, apart from its conditions.
const REGION_COST: u64 = 40;

/// Some headers of one family that all have the same parts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scope {
    pub(super) family: Family,
    pub(super) parts: Parts,
    pub(super) region: Region,
}

impl Scope {
    pub(super) fn admits(&self, pattern: &Pattern) -> bool {
        pattern.is_for(self.family) && self.parts.includes(pattern.needs)
    }
}

/// What a search of one scope found.
#[derive(Debug)]
pub(super) struct Outcome {
    /// The heaviest point found and its weight, if that is above the floor.
    pub(super) heaviest: Option<(Point, u64)>,
    /// No point of the scope is heavier than this.
    pub(super) bound: u64,
}

/// A region that is yet to be searched.
#[derive(Clone, Copy, Debug)]
struct Branch {
    region: Region,
    /// How many conditions, from the start of `order`, may be in doubt.
    live: usize,
    /// The weight of those that hold the whole region.
    certain: u64,
    bound: u64,
}

/// A pattern that holds part of the current region.
#[derive(Clone, Copy, Debug)]
struct Doubt<'a> {
    place: usize,
    pattern: &'a Pattern,
    /// A bit for each field in which it does not cover the region.
    fields: u16,
    charged_to: Field,
}

impl<'a> Doubt<'a> {
    fn tests(self) -> impl Iterator<Item = (Field, &'a Values)> {
        let tests = self.pattern.tests.iter().map(|(field, values)| (*field, &**values));
        tests.filter(move |(field, _)| self.fields >> *field as usize & 1 == 1)
    }
}

#[derive(Debug)]
pub(super) struct DepthSearch<'a> {
    catalog: &'a Catalog,
    budget: &'a Budget,
    weights: Vec<u64>,
    /// Places in the catalog. A branch only reorders its own start of this list, so the branches
    /// that wait for it need no copies.
    order: Vec<usize>,
    /// Those of one condition are adjacent.
    doubts: Vec<Doubt<'a>>,
    profiles: PerField<Profile>,
}

impl<'a> DepthSearch<'a> {
    pub(super) fn new(catalog: &'a Catalog, budget: &'a Budget) -> Self {
        let mut weights = vec![0; catalog.conditions.len()];
        catalog.places.iter().for_each(|&place| weights[place] += 1);
        let (order, doubts, profiles) = Default::default();
        Self { catalog, budget, weights, order, doubts, profiles }
    }

    pub(super) fn catalog(&self) -> &'a Catalog {
        self.catalog
    }

    /// Looks for the heaviest point above `floor`, knowing that none is above `ceiling`.
    /// The scope as a whole is weighed once even if the budget is spent.
    pub(super) fn run(&mut self, scope: &Scope, floor: u64, ceiling: u64) -> Outcome {
        self.order = (0..self.weights.len()).collect();
        let root =
            Branch { region: scope.region, live: self.order.len(), certain: 0, bound: ceiling };
        let mut branches = vec![root];
        let (mut point, mut best) = (None, floor);
        while let Some(mut branch) = branches.pop() {
            if branch.bound <= best {
                continue;
            }
            let peaks = self.survey(scope, &mut branch);
            let guess = Point::from_fn(|field| self.profiles[field].peak_value());
            let (weight, blame) = self.try_guess(&guess);
            if branch.certain + weight > best {
                (point, best) = (Some(guess), branch.certain + weight);
            }
            if branch.bound > best {
                let before = branch.live;
                self.drop_hopeless(&mut branch, peaks - best);
                if branch.live < before - before / 4 {
                    branches.push(branch);
                } else {
                    let (field, cut) = self.choose_cut(&branch.region, &blame);
                    let start = branches.len();
                    let parts = branch.region.split(field, cut);
                    branches.extend(parts.map(|region| Branch { region, ..branch }));
                    branches[start..].sort_by_key(|part| part.region[field].contains(guess[field]));
                }
            }
            if self.budget.check().is_err() {
                break;
            }
        }
        let bound = branches.iter().map(|branch| branch.bound).fold(best, u64::max);
        Outcome { heaviest: point.map(|point| (point, best)), bound }
    }

    /// Settles the conditions that hold all of the branch or none of it, builds the profiles of
    /// the rest, and tightens the bound. Returns the certain weight plus the fields' peaks.
    fn survey(&mut self, scope: &Scope, branch: &mut Branch) -> u64 {
        let Self { catalog, budget, weights, order, doubts, profiles } = self;
        let region = &branch.region;
        let mut in_doubt = 0;
        doubts.clear();
        branch.live = super::partition(&mut order[..branch.live], |&place| {
            let start = doubts.len();
            for pattern in catalog.conditions[place].iter().filter(|own| scope.admits(own)) {
                budget.spend(pattern.cost());
                match compare(pattern, region) {
                    Overlap::None => {}
                    Overlap::Part { fields, narrowest } => {
                        doubts.push(Doubt { place, pattern, fields, charged_to: narrowest });
                    }
                    Overlap::Whole => {
                        branch.certain += weights[place];
                        doubts.truncate(start);
                        return false;
                    }
                }
            }
            in_doubt += if doubts.len() > start { weights[place] } else { 0 };
            doubts.len() > start
        });
        // Thousands of conditions may share one long list, whose ranges are then added once.
        let mut lists = HashMap::default();
        for doubt in doubts.iter() {
            let weight = weights[doubt.place];
            for (field, values) in doubt.tests().filter(|(field, _)| *field == doubt.charged_to) {
                if values.is_list() {
                    lists.entry((field, ptr::from_ref(values))).or_insert((values, 0)).1 += weight;
                } else if let Some(hull) = values.hull(&region[field]) {
                    profiles[field].add(&hull, weight);
                }
            }
        }
        for ((field, _), (values, weight)) in lists {
            let pieces = values.pieces(&region[field], budget);
            pieces.for_each(|piece| profiles[field].add(&piece, weight));
        }
        budget.spend(REGION_COST);
        let mut peaks = branch.certain;
        for &field in Field::ALL {
            budget.spend(profiles[field].build(region[field].first));
            peaks += profiles[field].peak_weight();
        }
        branch.bound = branch.bound.min(peaks).min(branch.certain + in_doubt);
        peaks
    }

    /// The weight of the conditions in doubt that hold `guess`, and for each field the weight that
    /// the peaks may count in error because of it.
    fn try_guess(&self, guess: &Point) -> (u64, PerField<u64>) {
        let (mut total, mut blame) = (0, PerField::<u64>::default());
        let mut counted = None;
        for doubt in &self.doubts {
            self.budget.spend(doubt.pattern.cost());
            let weight = self.weights[doubt.place];
            let failed = doubt.tests().filter(|(field, values)| !values.contains(guess[*field]));
            let failed = failed.fold(0, |fields, (field, _)| fields | 1 << field as usize);
            let blamed = if failed >> doubt.charged_to as usize & 1 == 1 {
                0
            } else if failed != 0 {
                failed
            } else if counted.replace(doubt.place) == Some(doubt.place) {
                // A second alternative of one condition, which the peaks count twice.
                doubt.fields
            } else {
                total += weight;
                0
            };
            Doubt { fields: blamed, ..*doubt }.tests().for_each(|(f, _)| blame[f] += weight);
        }
        (total, blame)
    }

    /// Drops the conditions that hold no point better than the best so far, because keeping to
    /// them would cost the peaks `slack` or more. Better points keep their weight without them.
    fn drop_hopeless(&mut self, branch: &mut Branch, slack: u64) {
        let loss = |doubt: &Doubt| -> u64 {
            self.budget.spend(2 * doubt.pattern.cost());
            let losses = doubt.tests().filter_map(|(field, values)| {
                let (profile, hull) = (&self.profiles[field], values.hull(&branch.region[field])?);
                Some(profile.peak_weight() - profile.highest_in(&hull))
            });
            losses.sum()
        };
        // `survey` left the conditions and their doubts in the same order.
        let mut conditions = self.doubts.chunk_by(|a, b| a.place == b.place);
        branch.live = super::partition(&mut self.order[..branch.live], |_| {
            conditions.next().is_some_and(|doubts| doubts.iter().any(|own| loss(own) < slack))
        });
    }

    /// An edge in the field with the most blame, or failing that with the highest peak: one that
    /// many conditions share, such as that of a home network, or else the median.
    fn choose_cut(&self, region: &Region, blame: &PerField<u64>) -> (Field, Cut) {
        let rank = |field: Field| (blame[field], self.profiles[field].peak_weight());
        let field = Field::ALL.iter().copied().max_by_key(|&f| rank(f)).unwrap_or(Field::Src);
        let tests = self.doubts.iter().flat_map(|doubt| doubt.tests());
        let tests = tests.filter(|(tested, _)| *tested == field);
        let mut cuts: Vec<Cut> = tests.map(|(_, values)| values.cut(&region[field])).collect();
        self.budget.spend((self.doubts.len() + cuts.len()) as u64);
        cuts.sort_unstable();
        let shared = cuts.chunk_by(|a, b| a == b).max_by_key(|same| same.len());
        let shared = shared.filter(|same| same.len() > 1.max(cuts.len() / 8));
        (field, shared.map_or(cuts[cuts.len() / 2], |same| same[0]))
    }
}

enum Overlap {
    None,
    Part { fields: u16, narrowest: Field },
    Whole,
}

fn compare(pattern: &Pattern, region: &Region) -> Overlap {
    let (mut fields, mut narrowest) = (0, None);
    for (field, values) in &pattern.tests {
        let span = &region[*field];
        if values.covers(span) {
            continue;
        }
        let Some(share) = values.share(span) else { return Overlap::None };
        fields |= 1 << *field as usize;
        if narrowest.is_none_or(|(least, _)| share < least) {
            narrowest = Some((share, *field));
        }
    }
    narrowest.map_or(Overlap::Whole, |(_, narrowest)| Overlap::Part { fields, narrowest })
}
