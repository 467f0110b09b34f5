//! The point that the most weight of conditions lies on, by branch and bound.
//!
//! A [survey](super::survey) of a region charges each condition to the field in which it is
//! narrowest, and no point can outweigh the sum of the fields' peaks. That bound keeps the search
//! from visiting every crossing of a source rule with a destination rule: the two kinds are
//! charged to different fields, and their best crossing is simply the two peaks.
//!
//! With three conditions, each of weight 1:
//!
//! ```text
//!      src_port    dst_port     charged to
//! A    10-19       any          src_port
//! B    15-24       0-999        src_port
//! C    any         2000-2009    dst_port
//! ```
//!
//! 1. **Bound.** The source port peaks at 15 with 2 (A and B), and the destination port at 2000
//!    with 1 (C). No point weighs more than 3.
//! 2. **Guess.** The point of the peaks, 15 to 2000, meets A and C, so the best so far is 2. The
//!    peaks counted B, which fails in the destination port.
//! 3. **Drop.** Every point of B misses the destination port's peak, and so weighs at most 2. No
//!    better point meets B, and the search goes on without it.
//! 4. The next survey gives a bound of 2, so the guess was the heaviest.
//!
//! When too few conditions can be dropped, the region is **cut** instead, in the field that made
//! the bound too high, and each side is searched in the same way. Here that cut would be in the
//! destination port, below 2000.

use super::budget::Budget;
use super::catalog::{Catalog, ConditionId};
use super::region::{Point, Region};
use super::subspace::Subspace;
use super::survey::{Guess, Survey};

/// What a search of one subspace found.
#[derive(Debug)]
pub(super) struct Outcome {
    /// The heaviest point found and its weight, if that is above the floor.
    pub(super) heaviest: Option<(Point, u64)>,
    /// No point of the subspace is heavier than this. It is never below the floor.
    pub(super) upper_bound: u64,
}

/// A region that is yet to be searched.
#[derive(Clone, Copy, Debug)]
struct Branch {
    region: Region,
    /// How many conditions, from the start of [`DepthSearch::conditions`], are yet to be counted
    /// or ruled out in it.
    open_count: usize,
    /// The weight of the conditions that are known to hold all of it.
    whole_weight: u64,
    /// No point in it weighs more, unless that point is no better than the best so far.
    upper_bound: u64,
}

/// Finds the heaviest points of subspaces, for one catalog and with one budget.
#[derive(Debug)]
pub(super) struct DepthSearch<'a> {
    catalog: &'a Catalog,
    budget: &'a Budget,
    survey: Survey<'a>,
    /// Every condition. A branch reorders only its own open ones, at the start of this list. Those
    /// are open in the branches that wait for it too, which therefore need no lists of their own.
    conditions: Vec<ConditionId>,
    /// A stack, whose last branch is searched next.
    waiting: Vec<Branch>,
}

impl<'a> DepthSearch<'a> {
    pub(super) fn new(catalog: &'a Catalog, budget: &'a Budget) -> Self {
        let survey = Survey::new(catalog, budget);
        Self { catalog, budget, survey, conditions: Vec::new(), waiting: Vec::new() }
    }

    /// Looks for the heaviest point above `floor`, knowing that none is above `ceiling`.
    ///
    /// The subspace as a whole is surveyed once even if the budget is exhausted, so there is
    /// always a bound.
    pub(super) fn run(&mut self, subspace: &Subspace, floor: u64, ceiling: u64) -> Outcome {
        self.conditions.clear();
        self.conditions.extend(self.catalog.ids());
        self.waiting.push(Branch {
            region: subspace.region,
            open_count: self.conditions.len(),
            whole_weight: 0,
            upper_bound: ceiling,
        });

        let mut heaviest = None;
        let mut weight_to_beat = floor;
        while let Some(mut branch) = self.waiting.pop() {
            if branch.upper_bound <= weight_to_beat {
                continue;
            }
            debug_assert!(
                self.waiting.last().is_none_or(|next| branch.open_count <= next.open_count),
                "this branch would reorder conditions that are not open in the next"
            );
            let open = &mut self.conditions[..branch.open_count];
            let tally = self.survey.take(subspace, &branch.region, open);
            branch.open_count = tally.partial_count;
            branch.whole_weight += tally.whole_weight;
            let bound_by_peaks = branch.whole_weight + tally.peak_sum;
            // This one is lower if the peaks count several terms of one condition.
            let bound_by_count = branch.whole_weight + tally.partial_weight;
            branch.upper_bound = branch.upper_bound.min(bound_by_peaks).min(bound_by_count);

            let guess = self.survey.guess();
            let guess_weight = branch.whole_weight + guess.weight;
            debug_assert!(guess_weight <= branch.upper_bound, "a point outweighs the bound");
            if guess_weight > weight_to_beat {
                heaviest = Some((guess.point, guess_weight));
                weight_to_beat = guess_weight;
            }

            if branch.upper_bound > weight_to_beat {
                self.refine(branch, &guess, bound_by_peaks - weight_to_beat);
            }
            if self.budget.is_exhausted() {
                break;
            }
        }

        // Branches are left only if the budget ran out.
        let mut upper_bound = weight_to_beat;
        for branch in self.waiting.drain(..) {
            upper_bound = upper_bound.max(branch.upper_bound);
        }
        Outcome { heaviest, upper_bound }
    }

    /// Puts the branch that was just surveyed back on the stack, with fewer conditions or cut in
    /// two. A point must fall short of its peaks by less than `slack` to beat the best so far.
    fn refine(&mut self, mut branch: Branch, guess: &Guess, slack: u64) {
        // A dropped condition holds no better point, so better points keep their whole weight.
        let count_before = branch.open_count;
        let open = &mut self.conditions[..count_before];
        branch.open_count = self.survey.keep_promising(&branch.region, open, slack);

        // Without a good share of its conditions, the region is worth another survey as it is.
        let dropped = count_before - branch.open_count;
        if dropped > count_before / 4 {
            self.waiting.push(branch);
            return;
        }

        let (field, cut) = self.survey.choose_cut(&branch.region, guess);
        let first_side = self.waiting.len();
        for region in branch.region.split(field, cut) {
            self.waiting.push(Branch { region, ..branch });
        }
        // The side with the guess goes on top: it is the likelier to hold a better point.
        let has_guess = |side: &Branch| side.region[field].contains(guess.point[field]);
        self.waiting[first_side..].sort_by_key(has_guess);
    }
}

#[cfg(test)]
mod tests {
    use matchline_rules::Family;
    use matchline_rules::Field::{DstPort, SrcPort};

    use super::*;
    use crate::search::examples::{catalog, term};
    use crate::search::span::Cut;

    #[test]
    fn the_worked_example_holds() {
        let catalog = catalog([
            term(&[(SrcPort, 10..=19)]),
            term(&[(SrcPort, 15..=24), (DstPort, 0..=999)]),
            term(&[(DstPort, 2000..=2009)]),
        ]);
        let &[a, b, c] = catalog.list() else { panic!("there are three conditions") };
        let subspace = Subspace::with_all_parts(Family::V4);
        let region = &subspace.region;
        let budget = Budget::new(u64::MAX);
        let mut survey = Survey::new(&catalog, &budget);
        let mut conditions = [a, b, c];

        assert_eq!(survey.take(&subspace, region, &mut conditions).peak_sum, 3);

        let guess = survey.guess();
        assert_eq!((guess.point[SrcPort], guess.point[DstPort], guess.weight), (15, 2000, 2));
        assert_eq!((guess.overcount[SrcPort], guess.overcount[DstPort]), (0, 1));
        assert_eq!(survey.choose_cut(region, &guess), (DstPort, Cut::Below(2000)));

        assert_eq!(survey.keep_promising(region, &mut conditions, 3 - 2), 2);
        assert_eq!(conditions, [a, c, b]);
        assert_eq!(survey.take(&subspace, region, &mut conditions[..2]).peak_sum, 2);

        let outcome = DepthSearch::new(&catalog, &budget).run(&subspace, 0, u64::MAX);
        assert_eq!(outcome.heaviest.map(|(_, weight)| weight), Some(2));
        assert_eq!(outcome.upper_bound, 2);
    }
}
