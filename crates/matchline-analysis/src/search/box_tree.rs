//! A tree of bounding boxes, which finds the terms around a point or a region.
//!
//! Each node has a box that holds all the terms under it, and knows the earliest of their
//! conditions. A query skips a node whose box does not hold what it looks for, whose conditions
//! are all too late, or that cannot beat the best term found so far. Sixteen conditions for the
//! ports 0-9, 10-19 and so on give:
//!
//! ```text
//!                 ports 0-159, earliest 0
//!                /                       \
//! ports 80-159, earliest 8        ports 0-79, earliest 0
//! ```
//!
//! A query for port 95 looks at the terms of the left leaf alone, and finds condition 9. If it
//! may use only the conditions before 8, it looks at no term at all.

use std::cmp::Reverse;
use std::ops::Range;

use matchline_rules::Family;

use super::budget::{Budget, Exhausted};
use super::catalog::{Catalog, ConditionId};
use super::partition::partition;
use super::ranks::{Edges, Face, RankBox};
use super::region::{Point, Region};
use super::term::PreparedTerm;

/// A node with more terms than this is divided, unless their boxes are all the same.
const MOST_IN_LEAF: usize = 8;
/// The steps that ranking a region's ends takes.
const QUERY_COST: u64 = 20;
/// The steps that comparing two boxes takes.
const BOX_COST: u64 = 2;

/// A term, and the condition that it belongs to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate<'a> {
    pub(super) condition: ConditionId,
    pub(super) term: &'a PreparedTerm,
}

/// A candidate with its bounding box.
#[derive(Debug)]
struct Item<'a> {
    bounds: RankBox,
    candidate: Candidate<'a>,
}

/// A position in [`BoxTree::nodes`].
#[derive(Clone, Copy, Debug)]
struct NodeId(usize);

#[derive(Debug)]
struct Node {
    /// The smallest box that holds those of all its items.
    bounds: RankBox,
    /// The earliest condition of any of its items.
    earliest: ConditionId,
    /// Its positions in [`BoxTree::items`], which its children divide between them. Never empty.
    items: Range<usize>,
    children: Option<[NodeId; 2]>,
}

/// The terms of one family, in a binary tree of bounding boxes.
#[derive(Debug)]
pub(super) struct BoxTree<'a> {
    edges: Edges,
    items: Vec<Item<'a>>,
    /// The root comes first. A tree of no terms has no nodes.
    nodes: Vec<Node>,
}

impl<'a> BoxTree<'a> {
    pub(super) fn new(catalog: &'a Catalog, family: Family) -> Self {
        let mut candidates = Vec::new();
        for condition in catalog.ids() {
            for term in catalog.terms(condition) {
                if term.is_for(family) {
                    candidates.push(Candidate { condition, term });
                }
            }
        }

        let whole = Region::whole(family);
        let tests = candidates.iter().flat_map(|candidate| candidate.term.tests());
        let edges = Edges::of(tests.filter_map(|test| {
            let hull = test.values.hull(&whole[test.field])?;
            Some((test.field, hull))
        }));

        let mut items = Vec::with_capacity(candidates.len());
        for candidate in candidates {
            if let Some(hull) = candidate.term.hull(whole) {
                items.push(Item { bounds: edges.box_around(&hull), candidate });
            }
        }

        let mut tree = Self { edges, items, nodes: Vec::new() };
        let mut undivided = Vec::new();
        if !tree.items.is_empty() {
            undivided.push(tree.add_node(0..tree.items.len()));
        }
        while let Some(node) = undivided.pop() {
            if let Some(children) = tree.divide(node) {
                tree.nodes[node.0].children = Some(children);
                undivided.extend(children);
            }
        }
        tree
    }

    /// The earliest term whose box holds all of `region`.
    ///
    /// Only conditions before `before` count. A box holds more than its term does, so `accept` has
    /// the last word on each term.
    pub(super) fn earliest_around(
        &self,
        region: &Region,
        before: ConditionId,
        budget: &Budget,
        accept: impl FnMut(Candidate<'a>) -> bool,
    ) -> Result<Option<Candidate<'a>>, Exhausted> {
        let region = self.edges.box_around(region);
        let earliness = |_: &RankBox, condition| Reverse(condition);
        self.best_around(&region, before, budget, earliness, accept)
    }

    /// Of the terms whose boxes hold `point`, the one whose box takes up the most of `region`.
    ///
    /// `point` must be in `region`. The other arguments are as for
    /// [`earliest_around`](Self::earliest_around).
    pub(super) fn widest_at(
        &self,
        point: &Point,
        region: &Region,
        before: ConditionId,
        budget: &Budget,
        accept: impl FnMut(Candidate<'a>) -> bool,
    ) -> Result<Option<Candidate<'a>>, Exhausted> {
        let region = self.edges.box_around(region);
        let point = self.edges.box_at(point);
        debug_assert!(region.holds(&point), "the point is outside the region");
        let shared_volume = |bounds: &RankBox, _| bounds.shared_volume(&region);
        self.best_around(&point, before, budget, shared_volume, accept)
    }

    /// The accepted term with the highest score, of those whose boxes hold `inner`.
    ///
    /// `score` must give a node at least as much as any item under it.
    fn best_around<Score: PartialOrd>(
        &self,
        inner: &RankBox,
        before: ConditionId,
        budget: &Budget,
        score: impl Fn(&RankBox, ConditionId) -> Score,
        mut accept: impl FnMut(Candidate<'a>) -> bool,
    ) -> Result<Option<Candidate<'a>>, Exhausted> {
        budget.spend(QUERY_COST);
        // What is out of the question scores `None`, which is less than any `Some`.
        let score_box = |bounds: &RankBox, condition| {
            budget.spend(BOX_COST);
            if condition < before && bounds.holds(inner) {
                Some(score(bounds, condition))
            } else {
                None
            }
        };
        let score_node = |node: &Node| score_box(&node.bounds, node.earliest);

        let Some(root) = self.nodes.first() else { return Ok(None) };
        let mut best = None;
        let mut best_score = None;
        let mut waiting = vec![(root, score_node(root))];
        while let Some((node, node_score)) = waiting.pop() {
            if node_score <= best_score {
                continue;
            }
            if let Some([left, right]) = node.children {
                let left = &self.nodes[left.0];
                let right = &self.nodes[right.0];
                let left_score = score_node(left);
                let right_score = score_node(right);
                // The better child goes on top. What it holds may spare a visit to the other.
                if left_score < right_score {
                    waiting.extend([(left, left_score), (right, right_score)]);
                } else {
                    waiting.extend([(right, right_score), (left, left_score)]);
                }
                continue;
            }
            for item in &self.items[node.items.clone()] {
                budget.check()?;
                let item_score = score_box(&item.bounds, item.candidate.condition);
                debug_assert!(item_score <= node_score, "an item outscores its node");
                if item_score > best_score && accept(item.candidate) {
                    best = Some(item.candidate);
                    best_score = item_score;
                }
            }
        }
        Ok(best)
    }

    /// Adds a node with no children for the items at these positions.
    fn add_node(&mut self, positions: Range<usize>) -> NodeId {
        debug_assert!(!positions.is_empty(), "a node has items");
        let items = &self.items[positions.clone()];
        let mut bounds = items[0].bounds;
        let mut earliest = items[0].candidate.condition;
        for item in &items[1..] {
            bounds = bounds.outermost(&item.bounds);
            earliest = earliest.min(item.candidate.condition);
        }
        self.nodes.push(Node { bounds, earliest, items: positions, children: None });
        NodeId(self.nodes.len() - 1)
    }

    /// Divides a node's items between two new nodes, unless it is to be a leaf.
    fn divide(&mut self, node: NodeId) -> Option<[NodeId; 2]> {
        let node = &self.nodes[node.0];
        if node.items.len() <= MOST_IN_LEAF {
            return None;
        }
        let (face, middle) = self.choose_face(node)?;
        let Range { start, end } = node.items;
        let outer_count =
            partition(&mut self.items[start..end], |item| item.bounds.inset(face) <= middle);
        let outer = self.add_node(start..start + outer_count);
        let inner = self.add_node(start + outer_count..end);
        Some([outer, inner])
    }

    /// The face that varies most among a node's items, if any varies, and its middle inset.
    ///
    /// The two ends of a field are divided apart. So wide terms soon part from narrow ones, whose
    /// nodes then stay small.
    fn choose_face(&self, node: &Node) -> Option<(Face, u32)> {
        let outermost = node.bounds;
        let mut innermost = node.bounds;
        for item in &self.items[node.items.clone()] {
            innermost = innermost.innermost(&item.bounds);
        }
        let spread = |face| innermost.inset(face) - outermost.inset(face);
        // As a share of the field's ranks, in 32-bit fixed point, so that fields can be compared.
        let relative_spread =
            |face: Face| (u64::from(spread(face)) << 32) / self.edges.rank_count(face.field());

        let varying = Face::all().filter(|&face| spread(face) > 0);
        let face = varying.max_by_key(|&face| relative_spread(face))?;
        // Rounding down leaves the innermost item above the middle, so neither child is empty.
        Some((face, outermost.inset(face) + spread(face) / 2))
    }
}

#[cfg(test)]
mod tests {
    use matchline_rules::Field;

    use super::*;
    use crate::search::examples::port_catalog;
    use crate::search::span::Span;

    #[test]
    fn the_worked_example_holds() {
        let catalog = port_catalog((0..16).map(|tens| 10 * tens..=10 * tens + 9));
        let tree = BoxTree::new(&catalog, Family::V4);
        let nodes: Vec<_> =
            tree.nodes.iter().map(|node| (node.items.len(), node.earliest.get())).collect();
        assert_eq!(nodes, [(16, 0), (8, 8), (8, 0)]);

        let mut port_95 = Region::whole(Family::V4);
        port_95[Field::DstPort] = Span::single(95);
        // The condition that is found, and how many nodes and terms were looked at.
        let query = |before: usize| {
            let budget = Budget::new(1000);
            let found = tree.earliest_around(&port_95, catalog.list()[before], &budget, |_| true);
            let condition = found.unwrap().map(|candidate| candidate.condition.get());
            (condition, (1000 - budget.left() - QUERY_COST) / BOX_COST)
        };
        assert_eq!(query(15), (Some(9), 3 + 8));
        assert_eq!(query(8), (None, 3));
    }
}
