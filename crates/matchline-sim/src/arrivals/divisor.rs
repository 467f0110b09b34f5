//! Division by a number that is known ahead, as a multiplication (Granlund and Montgomery, 1994).
//!
//! Every packet's arrival needs one, and a processor's own takes as long as the rest of its timing.
//! Libraries take any 64-bit dividend, which costs a second multiplication and a branch.

/// Divides numbers below 2^63.
#[derive(Clone, Copy, Debug)]
pub(super) struct Divisor {
    /// 2^(63 + `shift`) over the divisor, rounded up.
    multiplier: u64,
    /// The bits that the divisor takes, rounded up.
    shift: u32,
}

impl Divisor {
    /// `divisor` must be from 1 to 2^63.
    pub(super) fn new(divisor: u64) -> Self {
        let shift = divisor.next_power_of_two().ilog2();
        let multiplier = (1_u128 << (63 + shift)).div_ceil(divisor.into());
        Self { multiplier: multiplier as u64, shift }
    }

    /// The quotient, rounded down.
    #[inline(always)]
    pub(super) fn divide(self, dividend: u64) -> u64 {
        debug_assert!(dividend < 1 << 63);
        let product = u128::from(2 * dividend) * u128::from(self.multiplier);
        (product >> 64) as u64 >> self.shift
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const MOST: u64 = (1 << 63) - 1;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn it_equals_plain_division(bits in 0..=MOST, dropped in 0..63_u32, any in 0..=MOST) {
            let power = 1 << dropped;
            for divisor in [(bits >> dropped) + 1, power, power + 1, MOST + 1] {
                // Rounding would show first on either side of the highest multiple.
                let multiple = MOST - MOST % divisor;
                for dividend in [0, any, multiple.saturating_sub(1), multiple, MOST] {
                    prop_assert_eq!(Divisor::new(divisor).divide(dividend), dividend / divisor);
                }
            }
        }
    }
}
