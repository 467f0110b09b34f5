//! Divides a slice in two, in place.

/// Moves the items to keep to the front, and counts them.
///
/// It asks about each item once, in order. The kept items stay in that order; the others may not.
pub(super) fn partition<T>(items: &mut [T], mut keep: impl FnMut(&T) -> bool) -> usize {
    let mut kept = 0;
    for next in 0..items.len() {
        if keep(&items[next]) {
            items.swap(kept, next);
            kept += 1;
        }
    }
    kept
}
