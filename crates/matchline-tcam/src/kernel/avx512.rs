//! The AVX-512 kernels: sixteen boxes at a time, and with VBMI2 a whole row of the encoder at once.
//!
//! Both rest on the *compress* instructions, which move the lanes that a mask picks to the start
//! of a vector. Storing that whole vector appends the picked lanes to a list with no branch.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use matchline_encoder::word::{COLUMNS, Position};

use super::avx2::Avx2;
use super::instructions::{
    GROUPS_AT_ONCE, Instructions, LIST_SLACK, MOST_CANDIDATES, MOST_MARKS, Marks,
};
use super::lane::Lane;
use super::tree_node::{TreeNode, TreeValue};
use crate::block::{MOST_PACKETS, PacketBits, PerPacket};
use crate::packed::{BoxGroup, Bucket, Candidate, Comparison, GROUP_WORDS, Tuple, V4, V6};

/// The 32-bit lanes of a vector.
const LANES: usize = 16;

const _: () = assert!(LANES <= LIST_SLACK);

/// Proof that the processor has the features that its `run_pass` enables.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(Avx2);

/// Proof that it has VBMI2 as well.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512Vbmi2(Avx512);

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let avx2 = Avx2::detect()?;
        let has_all = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl");
        if has_all { Some(Self(avx2)) } else { None }
    }

    pub(super) fn with_vbmi2(self) -> Option<Avx512Vbmi2> {
        if is_x86_feature_detected!("avx512vbmi2") { Some(Avx512Vbmi2(self)) } else { None }
    }
}

impl Instructions for Avx512 {
    #[inline]
    fn run_pass<T>(self, work: impl FnOnce() -> T) -> T {
        #[inline(never)]
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` exists only if `detect` found these features.
        unsafe { compiled(work) }
    }

    /// Each group fills a vector, and each 128-bit quarter of it is one IPv4 box, or a quarter of
    /// an IPv6 box. The four groups, `a` to `d`, are brought down to one vector that has a 32-bit
    /// lane for each quarter of each:
    ///
    /// ```text
    /// lane      15 14 13 12   11 10  9  8    7  6  5  4    3  2  1  0
    /// quarter   d3 c3 b3 a3   d2 c2 b2 a2   d1 c1 b1 a1   d0 c0 b0 a0
    /// ```
    #[inline(always)]
    fn compare<const WORDS: usize>(
        self,
        pairs: [(&BoxGroup, &Tuple<WORDS>); GROUPS_AT_ONCE],
        packets: [PacketBits; GROUPS_AT_ONCE],
        found: &mut [Candidate; MOST_CANDIDATES],
    ) -> usize {
        const { assert!(WORDS == V4 || WORDS == V6) };
        // SAFETY: `self` proves the features. A tuple has two words or eight, as just asserted, so
        // each load is of exactly one tuple. The transmutes are between vectors and arrays of
        // integers or of their transparent wrappers, for which any bytes are valid.
        unsafe {
            let vector = transmute::<[u64; GROUP_WORDS], __m512i>;
            let upper_bound_bits = vector(std::array::from_fn(BoxGroup::upper_bound_bits::<WORDS>));

            // The subtractions stop at 0, so a 16-bit lane of `outside` is 0 just if the tuple is
            // within its bounds.
            let mut outside = [_mm512_setzero_si512(); GROUPS_AT_ONCE];
            let mut high = [_mm512_setzero_si512(); GROUPS_AT_ONCE];
            for (at, (group, tuple)) in pairs.into_iter().enumerate() {
                let values = match WORDS {
                    V4 => _mm512_broadcast_i32x4(_mm_loadu_si128(tuple.0.as_ptr().cast())),
                    _ => _mm512_loadu_si512(tuple.0.as_ptr().cast()),
                };
                high[at] = vector(group.high);
                let past_high = _mm512_subs_epu16(values, high[at]);
                let too_high = _mm512_and_si512(past_high, upper_bound_bits);
                let too_low = _mm512_subs_epu16(vector(group.low), values);
                outside[at] = _mm512_or_si512(too_low, too_high);
            }

            // A saturating pack halves the lanes, and keeps those that are not 0 so.
            let [a, b, c, d] = outside;
            let outside = _mm512_packs_epi16(_mm512_packs_epi32(a, b), _mm512_packs_epi32(c, d));
            // The unpacks bring the top 32 bits of each quarter, where a target is, to its lane.
            let [a, b, c, d] = high;
            let targets =
                _mm512_unpackhi_epi64(_mm512_unpackhi_epi32(a, b), _mm512_unpackhi_epi32(c, d));

            let mut inside = _mm512_testn_epi32_mask(outside, outside);
            if WORDS == V6 {
                // All four quarters must hold. This leaves the answer in the lane of the last,
                // which has the target, and clears the others.
                inside &= inside << 4;
                inside &= inside << 8;
            }
            let packets = transmute::<[PacketBits; GROUPS_AT_ONCE], __m128i>(packets);
            let candidates = _mm512_or_si512(targets, _mm512_broadcast_i32x4(packets));
            let picked = _mm512_maskz_compress_epi32(inside, candidates);
            *found = transmute::<__m512i, [Candidate; MOST_CANDIDATES]>(picked);
            inside.count_ones() as usize
        }
    }

    /// Each round lists one more group of every bucket that still has one. Buckets of 2, 0 and 1
    /// groups take three rounds, which list 2, 1 and then no comparisons.
    #[inline(always)]
    fn list_comparisons(self, buckets: &PerPacket<Bucket>, list: &mut [Comparison]) -> usize {
        let packets: [u32; MOST_PACKETS] = std::array::from_fn(|packet| packet as u32);
        let mut count = 0;
        // SAFETY: `self` proves the features, and the one store is checked. The transmutes are
        // between vectors and arrays of integers or of their transparent wrappers, for which any
        // bytes are valid.
        unsafe {
            let buckets = transmute::<[Bucket; MOST_PACKETS], [__m512i; 4]>(buckets.0);
            let packets = transmute::<[u32; MOST_PACKETS], [__m512i; 4]>(packets);
            let count_mask = _mm512_set1_epi32(Bucket::MOST_GROUPS as i32);
            for round in 0.. {
                let count_before = count;
                let groups_listed = _mm512_set1_epi32(round);
                let step = _mm512_set1_epi32(round * Comparison::GROUP_STEP as i32);
                for (bucket, packet) in buckets.into_iter().zip(packets) {
                    let groups = _mm512_and_si512(bucket, count_mask);
                    let has_more = _mm512_cmpgt_epu32_mask(groups, groups_listed);
                    // `Bucket::first_comparison`, and then `Comparison::later`.
                    let first = _mm512_or_si512(_mm512_andnot_si512(count_mask, bucket), packet);
                    let next = _mm512_add_epi32(first, step);
                    let picked = _mm512_maskz_compress_epi32(has_more, next);
                    let picked = transmute::<__m512i, [Comparison; LANES]>(picked);
                    list[count..count + LANES].copy_from_slice(&picked);
                    count += has_more.count_ones() as usize;
                }
                if count == count_before {
                    break;
                }
            }
        }
        count
    }

    #[inline(always)]
    fn differences(self, a: &[impl Lane], b: &[impl Lane], mask: u32) -> Marks {
        let places = a.len().min(b.len()).min(MOST_MARKS);
        // A bit for each of those places.
        let wanted = u64::MAX.unbounded_shr(u64::BITS - places as u32);
        let mut marks = 0;
        for start in [0, LANES, 2 * LANES, 3 * LANES] {
            let lanes = (wanted >> start) as u16;
            // SAFETY: `self` proves the features, and `Lane` that the items are `u32`s. A masked
            // load touches only the wanted lanes, and those are within both slices.
            let differing = unsafe {
                let a = _mm512_maskz_loadu_epi32(lanes, a.as_ptr().wrapping_add(start).cast());
                let b = _mm512_maskz_loadu_epi32(lanes, b.as_ptr().wrapping_add(start).cast());
                _mm512_test_epi32_mask(_mm512_xor_si512(a, b), _mm512_set1_epi32(mask as i32))
            };
            marks |= u64::from(differing) << start;
        }
        Marks(marks)
    }

    #[inline(always)]
    fn count_below(self, node: &TreeNode, value: TreeValue) -> u32 {
        // SAFETY: `self` proves the features, these instructions touch no memory, and a node and a
        // vector are both 64 bytes of plain integers.
        let below = unsafe {
            let held: __m512i = transmute(node.0);
            _mm512_cmplt_epi32_mask(held, _mm512_set1_epi32(value.0))
        };
        below.count_ones()
    }

    #[inline(always)]
    fn prefetch<T>(self, item: *const T) {
        self.0.prefetch(item);
    }
}

impl Instructions for Avx512Vbmi2 {
    #[inline]
    fn run_pass<T>(self, work: impl FnOnce() -> T) -> T {
        #[inline(never)]
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
        #[target_feature(enable = "avx512vbmi2")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` exists only if `detect` and `with_vbmi2` found these features.
        unsafe { compiled(work) }
    }

    /// VBMI2 compresses bytes. With a row's word as the mask, and the column of each of its bits
    /// as the bytes, one instruction gives all the row's columns, highest first.
    #[inline(always)]
    fn encode_rows(
        self,
        level: &mut [u64],
        summary_bits: &[Position],
        found: &mut [Position],
    ) -> usize {
        let column_of_bit: [u8; COLUMNS] = std::array::from_fn(|bit| 63 - bit as u8);
        let last_start = found.len().checked_sub(COLUMNS).expect("there is room for a row");
        let mut count = 0;
        for summary_bit in summary_bits {
            let word = std::mem::take(&mut level[summary_bit.row_below()]);
            assert!(count <= last_start);
            // SAFETY: `self` proves the features. The stores cover at most `COLUMNS` positions from
            // `count`, and the assertion shows that `found` has those. A position is a transparent
            // `u32`, and the transmutes are between integers, so any bytes are valid.
            unsafe {
                let out = found.as_mut_ptr().add(count);
                let column_of_bit = transmute::<[u8; COLUMNS], __m512i>(column_of_bit);
                let columns = _mm512_maskz_compress_epi8(word, column_of_bit);
                let row_start = _mm256_set1_epi32(summary_bit.start_below().get() as i32);
                let positions = |eight| _mm256_or_si256(row_start, _mm256_cvtepu8_epi32(eight));
                // Few rows have more than eight hits, so the rest are stored only if there are.
                _mm256_storeu_si256(out.cast(), positions(_mm512_castsi512_si128(columns)));
                if word.count_ones() > 8 {
                    std::hint::cold_path();
                    let eights = transmute::<__m512i, [i64; 8]>(columns);
                    for (at, eight) in eights.into_iter().enumerate() {
                        let eight = positions(_mm_cvtsi64_si128(eight));
                        _mm256_storeu_si256(out.add(8 * at).cast(), eight);
                    }
                }
            }
            count += word.count_ones() as usize;
        }
        count
    }

    #[inline(always)]
    fn compare<const WORDS: usize>(
        self,
        pairs: [(&BoxGroup, &Tuple<WORDS>); GROUPS_AT_ONCE],
        packets: [PacketBits; GROUPS_AT_ONCE],
        found: &mut [Candidate; MOST_CANDIDATES],
    ) -> usize {
        self.0.compare(pairs, packets, found)
    }

    #[inline(always)]
    fn list_comparisons(self, buckets: &PerPacket<Bucket>, list: &mut [Comparison]) -> usize {
        self.0.list_comparisons(buckets, list)
    }

    #[inline(always)]
    fn differences(self, a: &[impl Lane], b: &[impl Lane], mask: u32) -> Marks {
        self.0.differences(a, b, mask)
    }

    #[inline(always)]
    fn count_below(self, node: &TreeNode, value: TreeValue) -> u32 {
        self.0.count_below(node, value)
    }

    #[inline(always)]
    fn prefetch<T>(self, item: *const T) {
        self.0.prefetch(item);
    }
}
