//! Short-range Gray encoding (Bremler-Barr and Hendler).
//!
//! In the reflected Gray code, the two halves of any aligned block are mirror images that differ
//! in one bit. Leaving that bit out of a prefix covers its reflection too, at no cost.
//!
//! Take 1 to 10. It is cut between 7 and 8, and the shorter half, 8 to 10, is covered along with
//! its reflection, 5 to 7. The rest, 1 to 4, is cut between 3 and 4. Its outer half, 1 to 3, is
//! covered along with its reflection, 4 to 6, which spills into what was covered already.

use super::blocks;
use super::pattern::Pattern;

pub(super) fn code(value: u128) -> u128 {
    value ^ (value >> 1)
}

/// A range, cut in the middle of the smallest aligned block that holds it.
struct Halves {
    bit: u32,
    low: (u128, u128),
    high: (u128, u128),
}

impl Halves {
    fn of(first: u128, last: u128) -> Option<Self> {
        let bit = (first ^ last).checked_ilog2()?;
        let middle = last >> bit << bit;
        Some(Self { bit, low: (first, middle - 1), high: (middle, last) })
    }

    fn mirror(&self, half: (u128, u128), overlaps: bool, each: &mut impl FnMut(Pattern)) {
        for (first, last) in blocks::of(half.0, half.1, 1) {
            each(Pattern::Mirrored { first, last, bit: self.bit, overlaps });
        }
    }
}

fn size((first, last): (u128, u128)) -> u128 {
    last - first + 1
}

pub(super) fn split(first: u128, last: u128, each: &mut impl FnMut(Pattern)) {
    let Some(whole) = Halves::of(first, last) else {
        return each(Pattern::run((first, last)));
    };
    // The shorter half and its reflection leave a rest at the far end of the longer half.
    let low_size = size(whole.low);
    let high_size = size(whole.high);
    let shorter = if low_size <= high_size { whole.low } else { whole.high };
    whole.mirror(shorter, false, each);
    let (first, last) = match low_size.cmp(&high_size) {
        std::cmp::Ordering::Equal => return,
        std::cmp::Ordering::Less => (whole.high.0 + low_size, last),
        std::cmp::Ordering::Greater => (first, whole.low.1 - high_size),
    };
    let Some(rest) = Halves::of(first, last) else {
        return each(Pattern::run((first, last)));
    };
    // Only the outer half of the rest must be exact. The inner may spill into what is covered.
    let (inner, outer) =
        if low_size < high_size { (rest.low, rest.high) } else { (rest.high, rest.low) };
    if size(outer) >= size(inner) {
        return rest.mirror(outer, true, each);
    }
    blocks::of(outer.0, outer.1, 1).map(Pattern::run).for_each(&mut *each);
    let first = inner.0 >> rest.bit << rest.bit;
    each(Pattern::Run { first, last: first + (1 << rest.bit) - 1, overlaps: true });
}
