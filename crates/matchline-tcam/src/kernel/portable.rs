//! The kernel for any processor: four lanes at a time in a 64-bit word.

use matchline_encoder::Address;

use super::{Instructions, bounded, compare_by_words};
use crate::index::buckets::{CHUNK_WORDS, Chunk, Key};

/// The top bit of each lane.
const TOPS: u64 = 0x8000_8000_8000_8000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Portable;

/// Sets the top bit of each lane in which `a` is less than `b`, and leaves noise in the rest.
#[inline(always)]
fn below(a: u64, b: u64) -> u64 {
    // With the top bit lent to each lane, no borrow crosses into the next.
    let low_bits_below = !((a | TOPS) - (b & !TOPS));
    (!a & b) | (!(a ^ b) & low_bits_below)
}

impl Instructions for Portable {
    #[inline(never)]
    fn run<T>(self, stage: impl FnOnce() -> T) -> T {
        stage()
    }

    #[inline(always)]
    fn compare<const WORDS: usize>(
        self,
        pairs: [(&Chunk, &Key<WORDS>); 4],
        banks: [u32; 4],
        found: &mut [Address; 16],
    ) -> usize {
        compare_by_words(pairs, banks, found, inside)
    }
}

#[inline(always)]
fn inside<const WORDS: usize>(chunk: &Chunk, key: &Key<WORDS>) -> u32 {
    let outside: [u64; CHUNK_WORDS] = std::array::from_fn(|word| {
        let key = key.0[word % WORDS];
        (below(key, chunk.low[word]) | (below(chunk.high[word], key) & bounded::<WORDS>(word)))
            & TOPS
    });
    (0..CHUNK_WORDS).fold(0, |bits, word| bits | u32::from(outside[word] == 0) << word)
}
