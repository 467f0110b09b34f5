//! The AVX2 kernel: half a group of boxes in each comparison.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::instructions::{GROUPS_AT_ONCE, Instructions, MOST_CANDIDATES, compare_by_words};
use super::tree_node::{TreeNode, TreeValue};
use crate::block::PacketBits;
use crate::packed::{BoxGroup, Candidate, GROUP_WORDS, Tuple};

/// Proof that the processor has the features that its `run_pass` enables.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let has_all = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        if has_all { Some(Self(())) } else { None }
    }

    /// A bit for each word of `group`, set if all four lanes of its bounds hold `tuple`.
    ///
    /// AVX2 has no unsigned "less than", but a subtraction that stops at 0 does as well: a lane is
    /// inside if both `low - value` and `value - high` come to 0.
    #[inline(always)]
    fn words_inside<const WORDS: usize>(self, group: &BoxGroup, tuple: &Tuple<WORDS>) -> u32 {
        // The tuple, once for each box.
        let values = halves(std::array::from_fn(|word| tuple.0[word % WORDS]));
        let upper_bound_bits = halves(std::array::from_fn(BoxGroup::upper_bound_bits::<WORDS>));
        let low = halves(group.low);
        let high = halves(group.high);

        let mut inside = 0;
        for half in 0..2 {
            // SAFETY: `self` proves AVX2, and these instructions touch no memory.
            let four_words = unsafe {
                let too_low = _mm256_subs_epu16(low[half], values[half]);
                let past_high = _mm256_subs_epu16(values[half], high[half]);
                let too_high = _mm256_and_si256(past_high, upper_bound_bits[half]);
                let outside = _mm256_or_si256(too_low, too_high);
                let is_inside = _mm256_cmpeq_epi64(outside, _mm256_setzero_si256());
                _mm256_movemask_pd(_mm256_castsi256_pd(is_inside)) as u32
            };
            inside |= four_words << (4 * half);
        }
        inside
    }
}

#[inline(always)]
fn halves(words: [u64; GROUP_WORDS]) -> [__m256i; 2] {
    // SAFETY: Both types are 64 bytes of plain integers, for which any bytes are valid.
    unsafe { transmute(words) }
}

impl Instructions for Avx2 {
    #[inline]
    fn run_pass<T>(self, work: impl FnOnce() -> T) -> T {
        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` exists only if `detect` found these features.
        unsafe { compiled(work) }
    }

    #[inline(always)]
    fn compare<const WORDS: usize>(
        self,
        pairs: [(&BoxGroup, &Tuple<WORDS>); GROUPS_AT_ONCE],
        packets: [PacketBits; GROUPS_AT_ONCE],
        found: &mut [Candidate; MOST_CANDIDATES],
    ) -> usize {
        compare_by_words(
            pairs,
            packets,
            found,
            #[inline(always)]
            |group, tuple| self.words_inside(group, tuple),
        )
    }

    #[inline(always)]
    fn count_below(self, node: &TreeNode, value: TreeValue) -> u32 {
        // SAFETY: `self` proves AVX2, these instructions touch no memory, and a node and two vectors
        // are both 64 bytes of plain integers.
        let two_bits_for_each = unsafe {
            let [low, high]: [__m256i; 2] = transmute(node.0);
            let value = _mm256_set1_epi32(value.0);
            let low_below = _mm256_cmpgt_epi32(value, low);
            let high_below = _mm256_cmpgt_epi32(value, high);
            _mm256_movemask_epi8(_mm256_packs_epi32(low_below, high_below))
        };
        two_bits_for_each.count_ones() / 2
    }

    #[inline(always)]
    fn prefetch<T>(self, item: *const T) {
        const CACHE_LINE: usize = 64;
        for offset in (0..size_of::<T>()).step_by(CACHE_LINE) {
            // SAFETY: Every x86-64 has SSE, and a prefetch never faults, whatever its address.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(item.cast::<i8>().wrapping_add(offset)) }
        }
    }
}
