//! Whether earlier conditions together cover a later one, the *target*.
//!
//! Listing the pairs of rules that overlap would take quadratic time: in a firewall, most rules
//! for a source cross most rules for a destination. So the search asks about single points. It
//! draws one from the target. If no earlier condition holds it, the target is not covered, and
//! for most rules that is the end. If one does, the target is cut along that condition's edge, and
//! so on, until each region is inside one earlier condition or turns out to have such a point.
//!
//! With three conditions on the destination port:
//!
//! ```text
//! 0             0==========99
//! 1                          100==========199
//! 2, target           50===========149
//! ```
//!
//! 1. The region is 50-149. A point drawn from it, say 120, is in condition 1. No condition holds
//!    the whole region, so it is cut at the edge of condition 1, below 100.
//! 2. The region 100-149 is inside condition 1, which joins the cover.
//! 3. The region 50-99 is inside condition 0, which joins it too. No region is left, so 0 and 1
//!    cover the target.
//!
//! Had the target been 50-249, the search would have ended at the first point that it drew from
//! 200-249, which is outside both conditions.

use std::collections::BTreeSet;
use std::sync::Arc;

use matchline_rules::{Family, Field};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::box_tree::{BoxTree, Candidate};
use super::budget::{Budget, Exhausted};
use super::catalog::{Catalog, ConditionId};
use super::region::{Point, Region};
use super::span::Span;
use super::term::{PreparedTerm, Test};

/// The steps that drawing a point from a region and cutting it take.
const REGION_COST: u64 = 20;

/// Conditions that together hold every header of a target. It is empty if the target has none.
pub(crate) type Cover = BTreeSet<ConditionId>;

/// What a search is to show.
#[derive(Clone, Copy, Debug)]
enum Goal<'c> {
    /// That earlier conditions cover the target.
    Covered,
    /// That the rest of `cover` covers the target without `spare`.
    CoveredWithout { cover: &'c Cover, spare: ConditionId },
}

impl Goal<'_> {
    /// Whether this earlier condition may help.
    fn allows(self, condition: ConditionId) -> bool {
        match self {
            Self::Covered => true,
            Self::CoveredWithout { cover, spare } => {
                condition != spare && cover.contains(&condition)
            }
        }
    }
}

/// Finds covers for the conditions of one catalog.
#[derive(Debug)]
pub(super) struct CoverSearch<'a> {
    catalog: &'a Catalog,
    trees: [(Family, BoxTree<'a>); 2],
}

impl<'a> CoverSearch<'a> {
    pub(super) fn new(catalog: &'a Catalog) -> Self {
        Self { catalog, trees: Family::ALL.map(|family| (family, BoxTree::new(catalog, family))) }
    }

    /// Earlier conditions that cover `target`, or `None` if even all of them do not.
    pub(super) fn find(
        &self,
        target: ConditionId,
        budget: &Budget,
    ) -> Result<Option<Cover>, Exhausted> {
        self.search(target, Goal::Covered, budget)
    }

    /// Takes out of `cover` each condition that the others make needless, latest first.
    /// It still covers `target` if the budget runs out.
    pub(super) fn trim(
        &self,
        target: ConditionId,
        cover: &mut Cover,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        for spare in cover.clone().into_iter().rev() {
            if cover.len() == 1 {
                break;
            }
            if self.search(target, Goal::CoveredWithout { cover, spare }, budget)?.is_some() {
                cover.remove(&spare);
            }
        }
        Ok(())
    }

    /// The conditions that were used to reach `goal`, or `None` if it cannot be reached.
    fn search(
        &self,
        target: ConditionId,
        goal: Goal<'_>,
        budget: &Budget,
    ) -> Result<Option<Cover>, Exhausted> {
        let mut cover = Cover::new();
        // Each target has its own seed, so its answer does not depend on the searches before it.
        let mut random = Pcg64Mcg::seed_from_u64(target.get() as u64);
        for (family, tree) in &self.trees {
            for term in self.terms_for(target, *family) {
                let search = TermSearch { tree, target, term, goal, budget };
                let mut regions = self.regions_to_cover(term, *family, goal);
                while let Some(region) = regions.pop() {
                    match search.examine(region, &mut random)? {
                        Finding::NothingToCover => {}
                        Finding::UncoveredPoint => return Ok(None),
                        Finding::Inside(condition) => {
                            debug_assert!(condition < target && goal.allows(condition));
                            cover.insert(condition);
                        }
                        Finding::Straddles { region, edge } => {
                            let cut = edge.values.cut(&region[edge.field]);
                            regions.extend(region.split(edge.field, cut));
                        }
                    }
                }
            }
        }
        Ok(Some(cover))
    }

    /// The regions in which the points of the target's `term` must be covered.
    fn regions_to_cover(&self, term: &PreparedTerm, family: Family, goal: Goal<'_>) -> Vec<Region> {
        let region = Region::with_parts(family, term.needs());
        match goal {
            Goal::Covered => vec![region],
            // Away from the spare condition, the rest are already known to cover the target.
            Goal::CoveredWithout { spare, .. } => {
                self.terms_for(spare, family).filter_map(|spare| spare.hull(region)).collect()
            }
        }
    }

    fn terms_for(&self, id: ConditionId, family: Family) -> impl Iterator<Item = &'a PreparedTerm> {
        self.catalog.terms(id).iter().filter(move |term| term.is_for(family))
    }
}

/// What one look at a region shows about the target's points in it.
#[expect(clippy::large_enum_variant, reason = "it is matched at once, and never stored")]
enum Finding<'a> {
    /// There are none.
    NothingToCover,
    /// One of them is in no usable condition.
    UncoveredPoint,
    /// They are all in this condition.
    Inside(ConditionId),
    /// They are all in `region`, but only some are known to pass `edge`, an earlier term's test.
    Straddles { region: Region, edge: &'a Test },
}

/// The search for a cover of one of the target's terms, in one family.
struct TermSearch<'s, 'a> {
    tree: &'s BoxTree<'a>,
    target: ConditionId,
    term: &'a PreparedTerm,
    goal: Goal<'s>,
    budget: &'s Budget,
}

impl<'a> TermSearch<'_, 'a> {
    #[inline]
    fn examine(&self, region: Region, random: &mut Pcg64Mcg) -> Result<Finding<'a>, Exhausted> {
        let Self { tree, target, term, budget, .. } = *self;
        budget.check()?;
        budget.spend(REGION_COST + term.cost());

        let Some(region) = term.hull(region) else { return Ok(Finding::NothingToCover) };
        let Some(point) = self.draw_point(&region, random) else {
            return Ok(Finding::NothingToCover);
        };
        debug_assert!(term.contains(&point), "the point is not one of the target's");

        let holds_point = |other| self.is_usable(other) && other.term.contains(&point);
        let Some(widest) = tree.widest_at(&point, &region, target, budget, holds_point)? else {
            return Ok(Finding::UncoveredPoint);
        };

        // A term that holds it all ends the cutting. Of those, the earliest is the one to report.
        let holds_all = |other| self.is_usable(other) && self.failed_test(other, &region).is_none();
        let other = tree.earliest_around(&region, target, budget, holds_all)?.unwrap_or(widest);
        Ok(match self.failed_test(other, &region) {
            None => Finding::Inside(other.condition),
            Some(edge) => Finding::Straddles { region, edge },
        })
    }

    /// Whether `other` may help. It may not if it needs a part that the target's headers can lack.
    fn is_usable(&self, other: Candidate<'a>) -> bool {
        // This pays for the comparison that follows.
        self.budget.spend(other.term.cost());
        self.term.needs().includes(other.term.needs()) && self.goal.allows(other.condition)
    }

    /// One of the term's points in `region`, if there is one.
    ///
    /// Rules crowd into a region's corners. A random point usually misses every narrower rule.
    fn draw_point(&self, region: &Region, random: &mut Pcg64Mcg) -> Option<Point> {
        let mut point = Point::default();
        for &field in Field::ALL {
            let span = &region[field];
            let start = random.random_range(span.first()..=span.last());
            // The term's next value from `start`, or failing that its first.
            if let Some(rest) = span.within(start, span.last())
                && let Some(value) = self.first_value(field, &rest)
            {
                point[field] = value;
            } else {
                point[field] = self.first_value(field, span)?;
            }
        }
        Some(point)
    }

    /// A value in `span` that the term allows `field` to have: the start of the first piece.
    #[inline]
    fn first_value(&self, field: Field, span: &Span) -> Option<u128> {
        let Some(values) = self.term.values(field) else { return Some(span.first()) };
        let piece = values.pieces(span, self.budget).next()?;
        Some(piece.first())
    }

    /// The first test of `other` that some of the term's points in `region` may fail.
    fn failed_test(&self, other: Candidate<'a>, region: &Region) -> Option<&'a Test> {
        other.term.tests().iter().find(|test| !self.surely_passes(test, &region[test.field]))
    }

    /// Whether `test` is known to pass all the values in `span` that the term allows.
    fn surely_passes(&self, test: &Test, span: &Span) -> bool {
        let Some(own_values) = self.term.values(test.field) else {
            return test.values.covers(span);
        };
        // Two rules often name the same long list, which then need not be gone through.
        if Arc::ptr_eq(own_values, &test.values) || test.values.covers(span) {
            return true;
        }
        own_values.pieces(span, self.budget).all(|piece| {
            self.budget.spend(test.values.cost());
            test.values.covers(&piece)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::examples::port_catalog;

    #[test]
    fn the_worked_example_holds() {
        let catalog = port_catalog([0..=99, 100..=199, 50..=149, 50..=249]);
        let ids = catalog.list();
        let search = CoverSearch::new(&catalog);
        let budget = Budget::new(u64::MAX);
        assert_eq!(search.find(ids[2], &budget), Ok(Some(Cover::from([ids[0], ids[1]]))));
        assert_eq!(search.find(ids[3], &budget), Ok(None));
        assert_eq!(search.find(ids[2], &Budget::new(1)), Err(Exhausted));
    }

    #[test]
    fn trimming_drops_a_condition_that_the_others_make_needless() {
        let catalog = port_catalog([0..=99, 90..=109, 100..=199, 50..=149]);
        let ids = catalog.list();
        let mut cover = Cover::from([ids[0], ids[1], ids[2]]);
        CoverSearch::new(&catalog).trim(ids[3], &mut cover, &Budget::new(u64::MAX)).unwrap();
        assert_eq!(cover, Cover::from([ids[0], ids[2]]));
    }
}
