//! Whether earlier conditions together cover a later one.
//!
//! Listing the pairs of rules that overlap would take quadratic time: in a firewall, most rules
//! for a source cross most rules for a destination. So the search asks about single points. It
//! draws one from the condition; if no earlier condition holds it, that settles the matter. If
//! one does, the region is cut along that condition's edge, and so on until each part is either
//! inside one earlier condition or shown to have such a point.

use std::collections::BTreeSet;
use std::sync::Arc;

use matchline_rules::{Family, Field, Fragment};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::budget::{Budget, Exhausted};
use super::index::{Index, Member};
use super::pattern::{Catalog, Pattern};
use super::region::{Point, Region, Span};
use super::values::Values;

/// The steps that drawing a point from a region and cutting it take.
const REGION_COST: u64 = 20;

/// Places in the catalog.
pub(super) type Cover = BTreeSet<usize>;

#[derive(Debug)]
pub(super) struct CoverSearch<'a> {
    catalog: &'a Catalog,
    indexes: [(Family, Index<'a>); 2],
}

impl<'a> CoverSearch<'a> {
    pub(super) fn new(catalog: &'a Catalog) -> Self {
        Self { catalog, indexes: Family::ALL.map(|family| (family, Index::new(catalog, family))) }
    }

    /// Earlier conditions that cover the one at `place`, or `None` if all of them do not.
    pub(super) fn find(&self, place: usize, budget: &Budget) -> Result<Option<Cover>, Exhausted> {
        self.search(place, place, |_| true, budget)
    }

    /// Takes out of `cover` each condition that the others make needless, latest first.
    /// It is still a cover if the budget runs out.
    pub(super) fn trim(
        &self,
        place: usize,
        cover: &mut Cover,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        for spare in cover.clone().into_iter().rev() {
            let is_other = |other| other != spare && cover.contains(&other);
            if cover.len() > 1 && self.search(place, spare, is_other, budget)?.is_some() {
                cover.remove(&spare);
            }
        }
        Ok(())
    }

    /// Covers, with usable conditions, the part of the one at `place` that lies in the bounding
    /// boxes of the one at `inside`.
    fn search(
        &self,
        place: usize,
        inside: usize,
        is_usable: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Result<Option<Cover>, Exhausted> {
        let mut cover = Cover::new();
        let mut random = Pcg64Mcg::seed_from_u64(place as u64);
        for (index, own, mut regions) in self.starts(place, inside) {
            let is_usable = |other: Member| {
                budget.spend(other.pattern.cost());
                own.needs.includes(other.pattern.needs) && is_usable(other.place)
            };
            while let Some(region) = regions.pop() {
                budget.check()?;
                budget.spend(REGION_COST + own.cost());
                let Some(region) = narrow(region, own) else { continue };
                let Some(point) = draw(&region, own, &mut random, budget) else { continue };
                let holds_point = |other| is_usable(other) && other.pattern.contains(&point);
                let Some(widest) = index.widest_at(&point, &region, place, budget, holds_point)?
                else {
                    return Ok(None);
                };
                let escape = |other: Member<'a>| escape(&region, own, other.pattern, budget);
                let holds_all = |other| is_usable(other) && escape(other).is_none();
                let around = index.earliest_around(&region, place, budget, holds_all)?;
                let other = around.unwrap_or(widest);
                match escape(other) {
                    Some((field, values)) => {
                        regions.extend(region.split(field, values.cut(&region[field])));
                    }
                    None => _ = cover.insert(other.place),
                }
            }
        }
        Ok(Some(cover))
    }

    /// For each family and pattern of the condition at `place`, the regions to cover.
    fn starts(
        &self,
        place: usize,
        inside: usize,
    ) -> impl Iterator<Item = (&Index<'a>, &'a Pattern, Vec<Region>)> {
        self.indexes.iter().flat_map(move |(family, index)| {
            let patterns = |at: usize| {
                self.catalog.conditions[at].iter().filter(|pattern| pattern.is_for(*family))
            };
            patterns(place).map(move |own| {
                let mut region = Region::whole(*family);
                if own.needs.has_transport() {
                    region[Field::Fragment] = Span::new(0, Fragment::First as u128);
                }
                let regions = if inside == place {
                    vec![region]
                } else {
                    patterns(inside).filter_map(|other| narrow(region, other)).collect()
                };
                (index, own, regions)
            })
        })
    }
}

/// Shrinks `region` around its points in `pattern`.
fn narrow(mut region: Region, pattern: &Pattern) -> Option<Region> {
    for (field, values) in &pattern.tests {
        region[*field] = values.hull(&region[*field])?;
    }
    Some(region)
}

/// A point of `own` in `region`, if there is one. Corners are where rules crowd; a point drawn at
/// random usually misses every narrower rule at the first try.
fn draw(region: &Region, own: &Pattern, random: &mut Pcg64Mcg, budget: &Budget) -> Option<Point> {
    let mut point = Point::default();
    for &field in Field::ALL {
        let whole = region[field];
        let upper = whole.within(random.random_range(whole.first..=whole.last), whole.last);
        let piece = |span| match own.test(field) {
            Some(values) => values.pieces(&span, budget).next(),
            None => Some(span),
        };
        point[field] = upper.and_then(piece).or_else(|| piece(whole))?.first;
    }
    Some(point)
}

/// A field in which the points of `own` in `region` may lie outside `other`.
fn escape<'a>(
    region: &Region,
    own: &Pattern,
    other: &'a Pattern,
    budget: &Budget,
) -> Option<(Field, &'a Values)> {
    let escapes = |(field, values): &&(Field, Arc<Values>)| match own.test(*field) {
        Some(own) if Arc::ptr_eq(own, values) => false,
        _ if values.covers(&region[*field]) => false,
        Some(own) => own.pieces(&region[*field], budget).any(|piece| {
            budget.spend(values.cost());
            !values.covers(&piece)
        }),
        None => true,
    };
    other.tests.iter().find(escapes).map(|(field, values)| (*field, &**values))
}
