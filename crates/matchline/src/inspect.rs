//! What can be known of a rule set without traffic.

#[cfg(test)]
mod brute_force;
mod budget;
mod cover;
mod depth;
mod index;
mod pattern;
mod profile;
mod region;
mod shadow;
mod values;
mod witness;

use matchline_rules::{Header, RuleId, RuleSet};

pub use shadow::Shadowed;

/// The rules that can never be a first match, and those that `budget` steps leave undecided.
pub fn shadowed(rules: &RuleSet, budget: u64) -> (Vec<Shadowed>, Vec<RuleId>) {
    shadow::shadowed(rules, &pattern::Catalog::of_rules(rules), budget)
}

/// The deepest header that `budget` steps find, its matches, and a bound on those of any header.
pub fn deepest(rules: &RuleSet, budget: u64) -> (Header, u64, u64) {
    let found = witness::deepest(&pattern::Catalog::of_rules(rules), budget);
    (found.header, found.count, found.upper_bound)
}

/// Moves the items to keep to the front, asking about each in order, and counts them.
fn partition<T>(items: &mut [T], mut keep: impl FnMut(&T) -> bool) -> usize {
    let mut kept = 0;
    for at in 0..items.len() {
        if keep(&items[at]) {
            items.swap(kept, at);
            kept += 1;
        }
    }
    kept
}
