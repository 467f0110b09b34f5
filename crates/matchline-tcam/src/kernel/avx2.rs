//! The AVX2 kernel: half a chunk in each comparison.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use matchline_encoder::Address;

use super::{Instructions, bounded, compare_by_words};
use crate::index::buckets::{CHUNK_WORDS, Chunk, Key};

/// Proof that the processor has the features that its `run` enables.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let has = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        has.then_some(Self(()))
    }
}

impl Instructions for Avx2 {
    #[inline(always)]
    fn prefetch(self, chunk: *const Chunk) {
        for half in [0, size_of::<Chunk>() / 2] {
            // SAFETY: `self` proves SSE, and a prefetch never faults, whatever its address.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(chunk.cast::<i8>().wrapping_add(half)) }
        }
    }

    #[inline]
    fn run<T>(self, stage: impl FnOnce() -> T) -> T {
        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn compiled<T>(stage: impl FnOnce() -> T) -> T {
            stage()
        }
        // SAFETY: `self` exists only if `detect` found these features.
        unsafe { compiled(stage) }
    }

    #[inline(always)]
    fn compare<const WORDS: usize>(
        self,
        pairs: [(&Chunk, &Key<WORDS>); 4],
        banks: [u32; 4],
        found: &mut [Address; 16],
    ) -> usize {
        compare_by_words(
            pairs,
            banks,
            found,
            #[inline(always)]
            |chunk, key| self.inside(chunk, key),
        )
    }
}

impl Avx2 {
    #[inline(always)]
    fn inside<const WORDS: usize>(self, chunk: &Chunk, key: &Key<WORDS>) -> u32 {
        // SAFETY: `self` proves AVX2, and any 64 bytes are two valid vectors.
        unsafe {
            let halves = transmute::<[u64; CHUNK_WORDS], [__m256i; 2]>;
            let keys = halves(std::array::from_fn(|word| key.0[word % WORDS]));
            let bounded = halves(std::array::from_fn(bounded::<WORDS>));
            let (low, high) = (halves(chunk.low), halves(chunk.high));
            let mut inside = 0;
            for half in 0..2 {
                let under = _mm256_subs_epu16(low[half], keys[half]);
                let over =
                    _mm256_and_si256(_mm256_subs_epu16(keys[half], high[half]), bounded[half]);
                let words =
                    _mm256_cmpeq_epi64(_mm256_or_si256(under, over), _mm256_setzero_si256());
                inside |= (_mm256_movemask_pd(_mm256_castsi256_pd(words)) as u32) << (4 * half);
            }
            inside
        }
    }
}
