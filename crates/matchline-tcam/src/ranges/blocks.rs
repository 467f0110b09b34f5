//! Splits a range at digit boundaries.

/// The fewest runs that make up `first..=last`, where the values of a run agree in their leading
/// digits, span a range in the next digit, and take every value in the rest.
///
/// With digits of one bit, these are the range's prefixes: 1024 to 65535 has six, which start at
/// 1024, 2048, 4096, 8192, 16384 and 32768.
#[inline]
pub(super) fn of(first: u128, last: u128, digit_bits: u32) -> impl Iterator<Item = (u128, u128)> {
    let mut next = Some(first);
    std::iter::from_fn(move || {
        let start = next?;
        let Some(left) = (last - start).checked_add(1) else {
            // The range is every value of 128 bits, which is one run.
            next = None;
            return Some((start, last));
        };
        // The run is made of the largest steps that are aligned at `start` and fit in what is left,
        // and has as many as it can before a higher digit changes.
        let shift = start.trailing_zeros().min(left.ilog2()) / digit_bits * digit_bits;
        let radix = 1 << digit_bits;
        let steps = (left >> shift).min(radix - (start >> shift) % radix);
        let end = start + ((steps << shift) - 1);
        next = if end < last { Some(end + 1) } else { None };
        Some((start, end))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unprivileged_ports_are_six_prefixes() {
        let firsts: Vec<_> = of(1024, 65535, 1).map(|(first, _)| first).collect();
        assert_eq!(firsts, [1024, 2048, 4096, 8192, 16384, 32768]);
    }

    #[test]
    fn the_ends_of_the_widest_field_do_not_overflow() {
        assert_eq!(of(0, u128::MAX, 1).collect::<Vec<_>>(), [(0, u128::MAX)]);
        assert_eq!(of(1, u128::MAX, 1).count(), 128);
        assert_eq!(of(1, u128::MAX - 1, 1).count(), 254);
    }
}
