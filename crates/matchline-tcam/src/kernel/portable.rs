//! The kernel for any processor: four lanes at a time in a 64-bit word.

use super::{Compare, collect};
use crate::index::key::Key;
use crate::index::search::Pair;
use crate::index::tables::{CHUNK_WORDS, Chunk};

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

impl Compare for Portable {
    #[inline(always)]
    fn compare<const WORDS: usize>(
        self,
        chunk: &Chunk,
        key: &Key<WORDS>,
        packet: usize,
        found: &mut [Pair],
    ) -> usize {
        let outside: [u64; CHUNK_WORDS] = std::array::from_fn(|word| {
            let key = key.0[word % WORDS];
            let bounded = if word % WORDS == WORDS - 1 { u32::MAX.into() } else { u64::MAX };
            (below(key, chunk.low[word]) | (below(chunk.high[word], key) & bounded)) & TOPS
        });
        let holds = |at: usize| outside[at * WORDS..][..WORDS].iter().fold(0, |a, b| a | b) == 0;
        collect::<WORDS>(chunk, holds, packet, found)
    }
}
