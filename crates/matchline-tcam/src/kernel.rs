//! The vector kernels, and the choice between them. All of the crate's `unsafe` is under here.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use std::fmt;
use std::str::FromStr;

use matchline_rules::Header;
use serde::{Deserialize, Serialize};

use crate::index::key::Key;
use crate::index::search::{self, Pair};
use crate::index::tables::Chunk;
use crate::index::{Hits, Index};

/// An instruction set that the search can use. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Isa {
    /// x86-64 with AVX-512 F and BW.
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

/// Compares a key with the boxes of a chunk.
pub(crate) trait Compare: Copy {
    /// Writes `packet` with the payload of each box that holds `key` to the start of `found`, and
    /// returns how many there are. It may write as many pairs as the chunk has boxes.
    fn compare<const WORDS: usize>(
        self,
        chunk: &Chunk,
        key: &Key<WORDS>,
        packet: usize,
        found: &mut [Pair],
    ) -> usize;
}

/// A kernel that this processor can run: holding one is the proof.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kernel {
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
            Isa::Avx512 => avx512::Avx512::detect().map(Self::Avx512),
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
            Self::Avx512(_) => Isa::Avx512,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => Isa::Avx2,
            Self::Portable => Isa::Portable,
        }
    }

    /// Runs the whole search compiled for this kernel's instruction set.
    pub(crate) fn search<P>(
        self,
        index: &Index,
        packets: &[P],
        header: impl Fn(&P) -> Option<&Header>,
        hits: &mut Hits,
    ) {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(kernel) => kernel.enter(
                #[inline(always)]
                || search::search(kernel, index, packets, header, hits),
            ),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(kernel) => kernel.enter(
                #[inline(always)]
                || search::search(kernel, index, packets, header, hits),
            ),
            Self::Portable => search::search(portable::Portable, index, packets, header, hits),
        }
    }
}

/// Writes out the boxes for which `holds` is true, without branching on it.
#[inline(always)]
fn collect<const WORDS: usize>(
    chunk: &Chunk,
    holds: impl Fn(usize) -> bool,
    packet: usize,
    found: &mut [Pair],
) -> usize {
    let boxes = chunk.high.len() / WORDS;
    let found = &mut found[..boxes];
    let mut count = 0;
    for at in 0..boxes {
        found[count % boxes] = Pair::new(packet, (chunk.high[(at + 1) * WORDS - 1] >> 32) as u32);
        count += usize::from(holds(at));
    }
    count
}
