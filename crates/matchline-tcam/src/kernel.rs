//! The vector kernels, and the choice between them. All of the crate's `unsafe` is under here.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use std::fmt;
use std::str::FromStr;

use matchline_encoder::{Address, word};
use matchline_rules::Header;
use serde::{Deserialize, Serialize};

use crate::index::buckets::{CHUNK_WORDS, Chunk, Key};
use crate::index::{BLOCK, Hits, Index};

/// An instruction set that the search can use. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Isa {
    /// x86-64 with AVX-512 F, BW, DQ and VL. VBMI2 is used too, if it is there.
    Avx512,
    /// x86-64 with AVX2.
    Avx2,
    /// Plain integer instructions, on any processor.
    Portable,
}

impl Isa {
    /// Every instruction set, fastest first.
    pub const ALL: &[Self] = &[Self::Avx512, Self::Avx2, Self::Portable];

    /// Whether this processor has it.
    pub fn is_supported(self) -> bool {
        Kernel::new(self).is_some()
    }

    /// The fastest that this processor has.
    pub fn best() -> Self {
        Self::ALL.iter().copied().find(|isa| isa.is_supported()).unwrap_or(Self::Portable)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }
}

impl fmt::Display for Isa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Isa {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let named = Self::ALL.iter().find(|isa| isa.name().eq_ignore_ascii_case(text));
        named.copied().ok_or_else(|| crate::Error::UnknownIsa(text.to_owned()))
    }
}

/// The steps of a search that each instruction set does in its own way.
pub(crate) trait Instructions: Copy {
    /// For four chunks, writes its bank plus the payload of each box that holds its key to the
    /// start of `found`, and returns how many there are. It may write anything to the rest.
    fn compare<const WORDS: usize>(
        self,
        pairs: [(&Chunk, &Key<WORDS>); 4],
        banks: [u32; 4],
        found: &mut [Address; 16],
    ) -> usize;

    /// Does what [`word::encode_rows`] does.
    #[inline(always)]
    fn encode_rows(self, words: &mut [u64], rows: &[Address], columns: &mut [Address]) -> usize {
        word::encode_rows(words, rows, columns)
    }

    /// Lists the chunks of each bank's bucket, in any order, and returns how many there are. It may
    /// write anything to the 16 places after those.
    ///
    /// A bucket is its first chunk times [`BLOCK`] plus its count of chunks, and what is listed is
    /// a chunk times [`BLOCK`] plus the bank.
    #[inline(always)]
    fn list_chunks(self, buckets: &[u32; BLOCK], visits: &mut [u32]) -> usize {
        let mut count = 0;
        for (bank, &bucket) in (0..).zip(buckets) {
            let chunks = bucket as usize % BLOCK;
            let (mut next, mut done) = (bucket - chunks as u32 + bank, 0);
            // Writing four at a time, wanted or not, makes the loop's end easier to predict.
            loop {
                for visit in &mut visits[count + done..][..4] {
                    (*visit, next) = (next, next.wrapping_add(BLOCK as u32));
                }
                done += 4;
                if done >= chunks {
                    break;
                }
            }
            count += chunks;
        }
        count
    }

    /// Marks the places, up to the 64th and the end of either list, at which `a` and `b` differ in
    /// any of `bits`.
    #[inline(always)]
    fn differences(self, a: &[Address], b: &[Address], bits: u32) -> u64 {
        let pairs = a.iter().zip(b).take(64).enumerate();
        pairs
            .fold(0, |marks, (at, (a, b))| marks | u64::from((a.get() ^ b.get()) & bits != 0) << at)
    }

    /// Starts bringing a chunk into the cache.
    #[inline(always)]
    fn prefetch(self, _chunk: *const Chunk) {}

    /// Runs one stage of the search as a function of its own, which keeps its loop's variables in
    /// registers. What is inlined into `stage` is compiled for this instruction set.
    fn run<T>(self, stage: impl FnOnce() -> T) -> T;
}

/// A kernel that this processor can run: holding one is the proof.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kernel {
    #[cfg(target_arch = "x86_64")]
    Avx512Vbmi2(avx512::Avx512Vbmi2),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    Portable,
}

impl Kernel {
    pub(crate) fn new(isa: Isa) -> Option<Self> {
        match isa {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => avx512::Avx512::detect()
                .map(|cpu| cpu.with_vbmi2().map_or(Self::Avx512(cpu), Self::Avx512Vbmi2)),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => avx2::Avx2::detect().map(Self::Avx2),
            #[cfg(not(target_arch = "x86_64"))]
            Isa::Avx512 | Isa::Avx2 => None,
            Isa::Portable => Some(Self::Portable),
        }
    }

    pub(crate) fn isa(self) -> Isa {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512Vbmi2(_) | Self::Avx512(_) => Isa::Avx512,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => Isa::Avx2,
            Self::Portable => Isa::Portable,
        }
    }

    /// Searches one block of packets.
    pub(crate) fn search(self, index: &Index, block: &[Option<&Header>], hits: &mut Hits) {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512Vbmi2(cpu) => index.search(cpu, block, hits),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(cpu) => index.search(cpu, block, hits),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(cpu) => index.search(cpu, block, hits),
            Self::Portable => index.search(portable::Portable, block, hits),
        }
    }
}

/// [`Instructions::compare`], given a way to find the words of a chunk whose bounds hold a key, as
/// one bit each.
#[inline(always)]
fn compare_by_words<const WORDS: usize>(
    pairs: [(&Chunk, &Key<WORDS>); 4],
    banks: [u32; 4],
    found: &mut [Address; 16],
    inside: impl Fn(&Chunk, &Key<WORDS>) -> u32,
) -> usize {
    let mut count = 0;
    for ((chunk, key), bank) in pairs.into_iter().zip(banks) {
        let outside = !inside(chunk, key);
        for first in (0..CHUNK_WORDS).step_by(WORDS) {
            found[count % 16] = Address::new(bank | (chunk.high[first + WORDS - 1] >> 32) as u32);
            count += usize::from(outside & ((1 << WORDS) - 1) << first == 0);
        }
    }
    count
}

/// The bits of a chunk's `word` that are upper bounds, and not a payload.
#[inline(always)]
const fn bounded<const WORDS: usize>(word: usize) -> u64 {
    if word % WORDS == WORDS - 1 { u32::MAX as u64 } else { u64::MAX }
}
