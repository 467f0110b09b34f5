//! The kernel for any processor: four lanes at a time in a 64-bit word.

use super::instructions::{GROUPS_AT_ONCE, Instructions, MOST_CANDIDATES, compare_by_words};
use crate::block::PacketBits;
use crate::packed::{BoxGroup, Candidate, GROUP_WORDS, Tuple};

/// The top bit of each 16-bit lane.
const TOP_BITS: u64 = 0x8000_8000_8000_8000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portable;

impl Instructions for Portable {
    #[inline(never)]
    fn run_pass<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn compare<const WORDS: usize>(
        self,
        pairs: [(&BoxGroup, &Tuple<WORDS>); GROUPS_AT_ONCE],
        packets: [PacketBits; GROUPS_AT_ONCE],
        found: &mut [Candidate; MOST_CANDIDATES],
    ) -> usize {
        compare_by_words(pairs, packets, found, words_inside)
    }
}

/// A bit for each word of `group`, set if all four lanes of its bounds hold `tuple`.
#[inline(always)]
fn words_inside<const WORDS: usize>(group: &BoxGroup, tuple: &Tuple<WORDS>) -> u32 {
    // Comparing in a loop of its own lets the compiler use whatever vectors the target has.
    let lanes_outside: [u64; GROUP_WORDS] = std::array::from_fn(|word| {
        let value = tuple.0[word % WORDS];
        let too_low = lanes_below(value, group.low[word]);
        let too_high =
            lanes_below(group.high[word], value) & BoxGroup::upper_bound_bits::<WORDS>(word);
        (too_low | too_high) & TOP_BITS
    });
    let mut inside = 0;
    for (word, &outside) in lanes_outside.iter().enumerate() {
        inside |= u32::from(outside == 0) << word;
    }
    inside
}

/// Sets the top bit of each lane in which `a` is less than `b`, and leaves noise in the rest.
#[inline(always)]
fn lanes_below(a: u64, b: u64) -> u64 {
    // Subtract the low 15 bits of each lane, with the top bit set for it to borrow from, so that no
    // borrow crosses into the next lane. The top bit is gone just where `a`'s low bits are less.
    let low_bits_below = !((a | TOP_BITS) - (b & !TOP_BITS));
    let top_bit_below = !a & b;
    let top_bits_equal = !(a ^ b);
    top_bit_below | (top_bits_equal & low_bits_below)
}
