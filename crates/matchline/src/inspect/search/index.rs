//! A tree of bounding boxes, which finds the patterns around a point or a region.

use std::cmp::Reverse;
use std::ops::Range;

use matchline_rules::{Family, Field};

use super::budget::{Budget, Exhausted};
use super::pattern::{Catalog, Pattern};
use super::region::{FIELDS, PerField, Point, Region};

const LEAF: usize = 8;
/// The steps that ranking a region's ends takes.
const QUERY_COST: u64 = 20;
/// The steps that comparing two boxes takes.
const BOX_COST: u64 = 2;

/// A box, as the ranks of its first values and then the complements of the ranks of its last.
///
/// The complement makes "holds" the same comparison in every place. Ranks stand in for values
/// because they are narrow, and because they measure a box by the rules' edges inside it.
#[derive(Clone, Copy, Debug)]
struct Bounds([u32; 2 * FIELDS]);

impl Bounds {
    #[inline]
    fn holds(&self, inner: &Self) -> bool {
        self.0.iter().zip(&inner.0).fold(true, |holds, (outer, inner)| holds & (outer <= inner))
    }

    fn combine(&self, other: &Self, pick: impl Fn(u32, u32) -> u32) -> Self {
        Self(std::array::from_fn(|at| pick(self.0[at], other.0[at])))
    }

    /// The volume shared with a box that this one is known to meet.
    fn overlap(&self, other: &Self) -> f64 {
        let Self(ends) = self.combine(other, u32::max);
        (0..FIELDS).map(|at| f64::from(!ends[FIELDS + at] - ends[at]) + 1.0).product()
    }
}

/// A pattern, and the place of its condition in the catalog.
#[derive(Clone, Copy, Debug)]
pub(super) struct Member<'a> {
    pub(super) place: usize,
    pub(super) pattern: &'a Pattern,
}

#[derive(Debug)]
struct Node {
    bounds: Bounds,
    earliest: usize,
    members: Range<usize>,
    /// The first of two adjacent children.
    children: Option<usize>,
}

/// The patterns of one family.
#[derive(Debug)]
pub(super) struct Index<'a> {
    /// The values, in rising order, at which some pattern's bounding box starts or stops.
    edges: PerField<Vec<u128>>,
    members: Vec<(Bounds, Member<'a>)>,
    nodes: Vec<Node>,
}

impl<'a> Index<'a> {
    pub(super) fn new(catalog: &'a Catalog, family: Family) -> Self {
        let whole = Region::whole(family);
        let members = catalog.conditions.iter().enumerate().flat_map(|(place, patterns)| {
            let patterns = patterns.iter().filter(move |pattern| pattern.is_for(family));
            patterns.map(move |pattern| Member { place, pattern })
        });
        let hulls = |member: Member<'a>| {
            let tests = member.pattern.tests.iter();
            tests.filter_map(|(field, values)| Some((*field, values.hull(&whole[*field])?)))
        };
        let mut edges = PerField::<Vec<u128>>::default();
        for (field, hull) in members.clone().flat_map(hulls) {
            edges[field].extend([hull.first, hull.last.saturating_add(1)]);
        }
        for edges in &mut edges.0 {
            edges.sort_unstable();
            edges.dedup();
            edges.shrink_to_fit();
        }
        let mut index = Self { edges, members: Vec::new(), nodes: Vec::new() };
        for member in members {
            let mut region = whole;
            hulls(member).for_each(|(field, hull)| region[field] = hull);
            index.members.push((index.bounds(&region), member));
        }
        index.add_node(0..index.members.len());
        let mut next = 0;
        while next < index.nodes.len() {
            index.divide(next);
            next += 1;
        }
        index
    }

    /// Of the accepted members placed before `before` whose boxes hold `region`, the earliest.
    pub(super) fn earliest_around(
        &self,
        region: &Region,
        before: usize,
        budget: &Budget,
        accept: impl FnMut(Member<'a>) -> bool,
    ) -> Result<Option<Member<'a>>, Exhausted> {
        self.best(&self.bounds(region), before, budget, |_, place| Reverse(place), accept)
    }

    /// Of those whose boxes hold `point`, the one whose box takes up the most of `region`.
    pub(super) fn widest_at(
        &self,
        point: &Point,
        region: &Region,
        before: usize,
        budget: &Budget,
        accept: impl FnMut(Member<'a>) -> bool,
    ) -> Result<Option<Member<'a>>, Exhausted> {
        let region = self.bounds(region);
        let point = self.ranks(|field| (point[field], point[field]));
        self.best(&point, before, budget, |bounds, _| bounds.overlap(&region), accept)
    }

    /// `merit` must rate a node no lower than anything under it.
    fn best<M: PartialOrd>(
        &self,
        probe: &Bounds,
        before: usize,
        budget: &Budget,
        merit: impl Fn(&Bounds, usize) -> M,
        mut accept: impl FnMut(Member<'a>) -> bool,
    ) -> Result<Option<Member<'a>>, Exhausted> {
        budget.spend(QUERY_COST);
        let rate = |bounds: &Bounds, place| {
            budget.spend(BOX_COST);
            (place < before && bounds.holds(probe)).then(|| merit(bounds, place))
        };
        let rate_node = |node: &Node| rate(&node.bounds, node.earliest);
        let (mut best, mut to_beat) = (None, None);
        let mut stack: Vec<_> = self.nodes.iter().take(1).map(|n| (rate_node(n), n)).collect();
        while let Some((rating, node)) = stack.pop() {
            if rating <= to_beat {
                continue;
            }
            if let Some(first) = node.children {
                let [a, b] = [first, first + 1].map(|at| &self.nodes[at]);
                let (a, b) = ((rate_node(a), a), (rate_node(b), b));
                stack.extend(if a.0 < b.0 { [a, b] } else { [b, a] });
                continue;
            }
            for (bounds, member) in &self.members[node.members.clone()] {
                budget.check()?;
                let rating = rate(bounds, member.place);
                if rating > to_beat && accept(*member) {
                    (best, to_beat) = (Some(*member), rating);
                }
            }
        }
        Ok(best)
    }

    fn bounds(&self, region: &Region) -> Bounds {
        self.ranks(|field| (region[field].first, region[field].last))
    }

    fn ranks(&self, ends: impl Fn(Field) -> (u128, u128)) -> Bounds {
        let mut ranks = [0; 2 * FIELDS];
        for (at, &field) in Field::ALL.iter().enumerate() {
            let rank = |value| self.edges[field].partition_point(|&edge| edge <= value) as u32;
            let (first, last) = ends(field);
            (ranks[at], ranks[FIELDS + at]) = (rank(first), !rank(last));
        }
        Bounds(ranks)
    }

    fn add_node(&mut self, members: Range<usize>) {
        let all = self.members[members.clone()].iter().map(|(bounds, m)| (*bounds, m.place));
        let around = all.reduce(|a, b| (a.0.combine(&b.0, u32::min), a.1.min(b.1)));
        if let Some((bounds, earliest)) = around {
            self.nodes.push(Node { bounds, earliest, members, children: None });
        }
    }

    /// Halves the end that varies most among a node's members. As the two ends of a field are
    /// halved apart, wide patterns soon part from narrow ones, whose boxes then stay small.
    fn divide(&mut self, node: usize) {
        let Node { bounds: lowest, members: range, .. } = &self.nodes[node];
        let (lowest, range) = (*lowest, range.clone());
        let members = &mut self.members[range.clone()];
        let highest = members.iter().fold(lowest, |all, (own, _)| all.combine(own, u32::max));
        let spread = |at: usize| highest.0[at] - lowest.0[at];
        let share = |at: usize| {
            (u64::from(spread(at)) << 32) / (self.edges.0[at % FIELDS].len() as u64 + 1)
        };
        let widest = (0..2 * FIELDS).filter(|&at| spread(at) > 0).max_by_key(|&at| share(at));
        let Some(at) = widest.filter(|_| members.len() > LEAF) else { return };
        let middle = lowest.0[at] + spread(at) / 2;
        let low = range.start + super::partition(members, |(bounds, _)| bounds.0[at] <= middle);
        self.nodes[node].children = Some(self.nodes.len());
        self.add_node(range.start..low);
        self.add_node(low..range.end);
    }
}
