//! The AVX-512 kernels: sixteen boxes at a time, and with VBMI2 a whole row of the
//! encoder at once.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use matchline_encoder::Address;

use super::avx2::Avx2;
use super::{Instructions, bounded};
use crate::index::BLOCK;
use crate::index::buckets::{CHUNK_WORDS, Chunk, Key, V4, V6};

/// Proof that the processor has the features that its `run` enables.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(Avx2);

/// Proof that it has VBMI2 as well.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512Vbmi2(Avx512);

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let has = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl");
        Avx2::detect().filter(|_| has).map(Self)
    }

    pub(super) fn with_vbmi2(self) -> Option<Avx512Vbmi2> {
        is_x86_feature_detected!("avx512vbmi2").then_some(Avx512Vbmi2(self))
    }
}

impl Instructions for Avx512 {
    #[inline(always)]
    fn differences(self, a: &[Address], b: &[Address], bits: u32) -> u64 {
        let wanted = u64::MAX.unbounded_shr(64 - a.len().min(b.len()).min(64) as u32);
        let mut marks = 0;
        for start in [0, 16, 32, 48] {
            // SAFETY: `self` proves the features. A masked load touches only the wanted lanes, and
            // those are within both slices.
            marks |= u64::from(unsafe {
                let lanes = (wanted >> start) as u16;
                let a = _mm512_maskz_loadu_epi32(lanes, a.as_ptr().wrapping_add(start).cast());
                let b = _mm512_maskz_loadu_epi32(lanes, b.as_ptr().wrapping_add(start).cast());
                _mm512_test_epi32_mask(_mm512_xor_si512(a, b), _mm512_set1_epi32(bits as i32))
            }) << start;
        }
        marks
    }

    #[inline(always)]
    fn prefetch(self, chunk: *const Chunk) {
        self.0.prefetch(chunk);
    }

    #[inline(always)]
    fn list_chunks(self, buckets: &[u32; BLOCK], visits: &mut [u32]) -> usize {
        let banks: [u32; BLOCK] = std::array::from_fn(|bank| bank as u32);
        let mut count = 0;
        // SAFETY: `self` proves the features. Vectors and numbers are plain integers, for which any
        // bytes are valid.
        unsafe {
            let quarters = transmute::<[u32; BLOCK], [__m512i; 4]>;
            let (buckets, banks) = (quarters(*buckets), quarters(banks));
            let low_bits = _mm512_set1_epi32(BLOCK as i32 - 1);
            // Each round lists one more chunk of every bucket that still has one.
            for round in 0.. {
                let (before, done) = (count, _mm512_set1_epi32(round));
                let step = _mm512_set1_epi32(round * BLOCK as i32);
                for (bucket, bank) in buckets.into_iter().zip(banks) {
                    let more = _mm512_cmpgt_epu32_mask(_mm512_and_si512(bucket, low_bits), done);
                    let first = _mm512_or_si512(_mm512_andnot_si512(low_bits, bucket), bank);
                    let listed = _mm512_maskz_compress_epi32(more, _mm512_add_epi32(first, step));
                    visits[count..count + 16]
                        .copy_from_slice(&transmute::<__m512i, [u32; 16]>(listed));
                    count += more.count_ones() as usize;
                }
                if count == before {
                    break;
                }
            }
        }
        count
    }

    #[inline]
    fn run<T>(self, stage: impl FnOnce() -> T) -> T {
        #[inline(never)]
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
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
        const { assert!(WORDS == V4 || WORDS == V6) };
        // SAFETY: `self` proves the features. A key has two words or eight, so its load stays
        // within it. Vectors, words and addresses are plain integers, for which any bytes are valid.
        unsafe {
            let vector = transmute::<[u64; CHUNK_WORDS], __m512i>;
            let bounded = vector(std::array::from_fn(bounded::<WORDS>));
            let (mut outside, mut high) = ([bounded; 4], [bounded; 4]);
            for (at, (chunk, key)) in pairs.into_iter().enumerate() {
                let key = match WORDS {
                    V4 => _mm512_broadcast_i32x4(_mm_loadu_si128(key.0.as_ptr().cast())),
                    _ => _mm512_loadu_si512(key.0.as_ptr().cast()),
                };
                high[at] = vector(chunk.high);
                let over = _mm512_and_si512(_mm512_subs_epu16(key, high[at]), bounded);
                outside[at] = _mm512_or_si512(_mm512_subs_epu16(vector(chunk.low), key), over);
            }
            // Saturating packs keep what is not zero so. They bring each quarter of each chunk down
            // to one word, and the unpacks bring the quarters' last words to the same places.
            let [a, b, c, d] = outside;
            let outside = _mm512_packs_epi16(_mm512_packs_epi32(a, b), _mm512_packs_epi32(c, d));
            let [a, b, c, d] = high;
            let payloads =
                _mm512_unpackhi_epi64(_mm512_unpackhi_epi32(a, b), _mm512_unpackhi_epi32(c, d));

            let mut holds = _mm512_testn_epi32_mask(outside, outside);
            if WORDS == V6 {
                holds &= holds << 4;
                holds &= holds << 8;
            }
            let banks = _mm512_broadcast_i32x4(transmute::<[u32; 4], __m128i>(banks));
            let lines = _mm512_maskz_compress_epi32(holds, _mm512_or_si512(payloads, banks));
            *found = transmute::<__m512i, [Address; 16]>(lines);
            holds.count_ones() as usize
        }
    }
}

impl Instructions for Avx512Vbmi2 {
    #[inline(always)]
    fn differences(self, a: &[Address], b: &[Address], bits: u32) -> u64 {
        self.0.differences(a, b, bits)
    }

    #[inline(always)]
    fn prefetch(self, chunk: *const Chunk) {
        self.0.prefetch(chunk);
    }

    #[inline(always)]
    fn list_chunks(self, buckets: &[u32; BLOCK], visits: &mut [u32]) -> usize {
        self.0.list_chunks(buckets, visits)
    }

    #[inline]
    fn run<T>(self, stage: impl FnOnce() -> T) -> T {
        #[inline(never)]
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
        #[target_feature(enable = "avx512vbmi2")]
        fn compiled<T>(stage: impl FnOnce() -> T) -> T {
            stage()
        }
        // SAFETY: `self` exists only if `detect` and `with_vbmi2` found these features.
        unsafe { compiled(stage) }
    }

    #[inline(always)]
    fn compare<const WORDS: usize>(
        self,
        pairs: [(&Chunk, &Key<WORDS>); 4],
        banks: [u32; 4],
        found: &mut [Address; 16],
    ) -> usize {
        self.0.compare(pairs, banks, found)
    }

    #[inline(always)]
    fn encode_rows(self, words: &mut [u64], rows: &[Address], columns: &mut [Address]) -> usize {
        let numbers: [u8; 64] = std::array::from_fn(|bit| 63 - bit as u8);
        let last_start = columns.len().checked_sub(64).expect("there is room for a row");
        let mut count = 0;
        for row in rows {
            let word = std::mem::take(&mut words[row.index()]);
            assert!(count <= last_start);
            // SAFETY: `self` proves the features. The stores are of at most 64 addresses, for which
            // there is room. Vectors and addresses are plain integers, so any bytes are valid.
            unsafe {
                let out = columns.as_mut_ptr().add(count);
                let found =
                    _mm512_maskz_compress_epi8(word, transmute::<[u8; 64], __m512i>(numbers));
                let first = _mm256_set1_epi32((row.get() << 6) as i32);
                let lines = |eight| _mm256_or_si256(first, _mm256_cvtepu8_epi32(eight));
                _mm256_storeu_si256(out.cast(), lines(_mm512_castsi512_si128(found)));
                if word.count_ones() > 8 {
                    std::hint::cold_path();
                    for (at, eight) in transmute::<__m512i, [i64; 8]>(found).into_iter().enumerate()
                    {
                        _mm256_storeu_si256(
                            out.add(8 * at).cast(),
                            lines(_mm_cvtsi64_si128(eight)),
                        );
                    }
                }
            }
            count += word.count_ones() as usize;
        }
        count
    }
}
