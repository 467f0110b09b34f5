//! The searches of header space: for shadowed rules, and for the deepest header.
//!
//! Both problems are NP-hard in the number of fields or wildcard bits, so both searches count
//! their work, and say what they could not settle. They know of rules alone, not of entries.

#[cfg(test)]
pub(super) mod brute_force;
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

pub(super) use self::pattern::Catalog;
pub use self::shadow::Shadowed;
pub(super) use self::shadow::shadowed;
pub(super) use self::witness::{Witness, deepest};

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
