//! Looks for a cover of every condition, with one budget for them all.
//!
//! The search goes in rounds, so that one hard condition cannot use up the budget of the easy ones
//! after it. In the first round each condition may take 16,384 steps. Those that need more start
//! again in the next round, with eight times as many.
//!
//! For example, 300 conditions for one port each are followed by one for all those ports, and then
//! by one for two of them. Covering the wide one takes more than the first round allows, so it
//! waits while the last one is settled. With 60,000 steps in all, it alone stays undecided.

use super::budget::{Budget, Exhausted};
use super::catalog::{Catalog, ConditionId, PerCondition};
use super::cover::{Cover, CoverSearch};

/// The steps that each condition may take in the first round.
const FIRST_ALLOWANCE: u64 = 1 << 14;
/// The factor by which each further round raises the allowance.
const ALLOWANCE_GROWTH: u64 = 8;

/// What is known of whether earlier conditions cover a condition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Coverage {
    /// The budget ran out.
    Undecided,
    /// Some header meets this condition and no earlier one.
    Uncovered,
    /// These cover it. None of them is needless, unless the budget ran out while that was checked.
    Covered(Cover),
}

/// The coverage of each condition, as far as `steps` of search can tell.
pub(crate) fn coverage(catalog: &Catalog, steps: u64) -> PerCondition<Coverage> {
    let search = CoverSearch::new(catalog);
    let mut coverage = catalog.table_of(Coverage::Undecided);
    let mut unsettled: Vec<ConditionId> = catalog.ids().collect();
    let mut steps_left = steps;
    let mut allowance = FIRST_ALLOWANCE;
    loop {
        let mut for_next_round = Vec::new();
        for condition in unsettled {
            let granted = allowance.min(steps_left);
            let budget = Budget::new(granted);
            if settle(&search, condition, &mut coverage[condition], &budget).is_err() {
                for_next_round.push(condition);
            }
            steps_left -= granted - budget.left();
        }
        if for_next_round.is_empty() || steps_left == 0 {
            return coverage;
        }
        unsettled = for_next_round;
        allowance = allowance.saturating_mul(ALLOWANCE_GROWTH);
    }
}

/// Finds and trims a cover of `condition`. A cover that an earlier round found is kept.
fn settle(
    search: &CoverSearch<'_>,
    condition: ConditionId,
    coverage: &mut Coverage,
    budget: &Budget,
) -> Result<(), Exhausted> {
    if let Coverage::Undecided = coverage {
        *coverage = match search.find(condition, budget)? {
            Some(cover) => Coverage::Covered(cover),
            None => Coverage::Uncovered,
        };
    }
    if let Coverage::Covered(cover) = coverage {
        search.trim(condition, cover, budget)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::examples::port_catalog;

    #[test]
    fn the_worked_example_holds() {
        let single_ports = (0..300).map(|port| port..=port);
        let catalog = port_catalog(single_ports.chain([0..=299, 7..=8]));
        let (singles, &[wide, last]) = catalog.list().split_last_chunk().unwrap();

        let hurried = coverage(&catalog, 60_000);
        assert!(singles.iter().all(|&single| hurried[single] == Coverage::Uncovered));
        assert_eq!(hurried[wide], Coverage::Undecided);
        assert_eq!(hurried[last], Coverage::Covered(Cover::from([wide])));

        let patient = coverage(&catalog, u64::MAX);
        assert_eq!(patient[wide], Coverage::Covered(singles.iter().copied().collect()));
    }
}
