//! The AVX2 kernel: half a chunk in each comparison.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{Compare, collect};
use crate::index::key::{Key, V4};
use crate::index::search::Pair;
use crate::index::tables::{CHUNK_WORDS, Chunk};

/// Proof that the processor has the features that [`Avx2::enter`] enables.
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

    /// Runs `work`, which is compiled for this instruction set if it is inlined.
    #[inline]
    pub(super) fn enter(self, work: impl FnOnce()) {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled(work: impl FnOnce()) {
            work();
        }
        // SAFETY: `self` exists only if `detect` found these features.
        unsafe { enabled(work) }
    }
}

impl Compare for Avx2 {
    #[inline(always)]
    fn compare<const WORDS: usize>(
        self,
        chunk: &Chunk,
        key: &Key<WORDS>,
        packet: usize,
        found: &mut [Pair],
    ) -> usize {
        let keys: [u64; CHUNK_WORDS] = std::array::from_fn(|word| key.0[word % WORDS]);
        let bounded: [u64; CHUNK_WORDS] =
            std::array::from_fn(
                |word| if word % WORDS == WORDS - 1 { u32::MAX.into() } else { !0 },
            );
        // SAFETY: `self` proves AVX2, and any 64 bytes are two valid vectors.
        let inside = unsafe {
            let halves = transmute::<[u64; CHUNK_WORDS], [__m256i; 2]>;
            let (keys, bounded) = (halves(keys), halves(bounded));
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
        };
        let both = inside & (inside >> 1);
        let holds =
            |at: usize| if WORDS == V4 { both >> (2 * at) & 1 == 1 } else { inside == 0xff };
        collect::<WORDS>(chunk, holds, packet, found)
    }
}
