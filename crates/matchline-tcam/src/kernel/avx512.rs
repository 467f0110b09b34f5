//! The AVX-512 kernel: a whole chunk in each comparison.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::avx2::Avx2;
use super::{Compare, collect};
use crate::index::key::{Key, V4};
use crate::index::search::Pair;
use crate::index::tables::{CHUNK_WORDS, Chunk};

/// Proof that the processor has the features that [`Avx512::enter`] enables.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let has = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw");
        Avx2::detect().filter(|_| has).map(|_| Self(()))
    }

    /// Runs `work`, which is compiled for this instruction set if it is inlined.
    #[inline]
    pub(super) fn enter(self, work: impl FnOnce()) {
        #[target_feature(enable = "avx512f,avx512bw,avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled(work: impl FnOnce()) {
            work();
        }
        // SAFETY: `self` exists only if `detect` found these features.
        unsafe { enabled(work) }
    }
}

impl Compare for Avx512 {
    #[inline(always)]
    fn compare<const WORDS: usize>(
        self,
        chunk: &Chunk,
        key: &Key<WORDS>,
        packet: usize,
        found: &mut [Pair],
    ) -> usize {
        let keys: [u64; CHUNK_WORDS] = std::array::from_fn(|word| key.0[word % WORDS]);
        // The lanes that have an upper bound: all but each box's payload.
        let bounded = if WORDS == V4 { 0x3f3f_3f3f } else { 0x3fff_ffff };
        // SAFETY: `self` proves AVX-512 F and BW. Vectors, words and pairs are all plain integers,
        // so any bytes are valid as any of them.
        unsafe {
            let vector = transmute::<[u64; CHUNK_WORDS], __m512i>;
            let (keys, low, high) = (vector(keys), vector(chunk.low), vector(chunk.high));
            let over = _mm512_maskz_subs_epu16(bounded, keys, high);
            let outside = _mm512_or_si512(_mm512_subs_epu16(low, keys), over);
            if WORDS != V4 {
                let holds = _mm512_test_epi64_mask(outside, outside) == 0;
                return collect::<WORDS>(chunk, |_| holds, packet, found);
            }
            // With the packet written over its ports, a box's second word is the pair to report.
            let outside = _mm512_or_si512(outside, _mm512_bslli_epi128::<8>(outside));
            let holds = _mm512_mask_testn_epi64_mask(0xaa, outside, outside);
            let pairs = _mm512_mask_set1_epi32(high, 0x4444, packet as i32);
            let pairs = _mm512_castsi512_si256(_mm512_maskz_compress_epi64(holds, pairs));
            found[..4].copy_from_slice(&transmute::<__m256i, [Pair; 4]>(pairs));
            holds.count_ones() as usize
        }
    }
}
