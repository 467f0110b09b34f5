//! An index of hash tables, for rule sets of any size.
//!
//! Each term becomes one or more *boxes*, with bounds on each 16-bit lane of a [`Key`]. The boxes
//! are spread over a few hash tables, each keyed on bits that all of its boxes fix. A search
//! probes every table, compares the boxes of those buckets with vector instructions, works out
//! which entry of each matching term fired, and hands the lines to the encoder.

mod boxes;
mod key;
mod masks;
mod residue;
mod search;
mod spacing;
mod tables;

use matchline_rules::Family;

pub(crate) use self::key::{Key, V4, V6};
use self::residue::Residues;
pub(super) use self::search::Scratch;
use self::spacing::Spacing;
use self::tables::Tables;
pub(crate) use self::tables::{CHUNK_WORDS, Chunk};
use super::{BLOCK, Placed};
use crate::RangeEncoding;

/// Blocks are shortened so that at most about this many chunks can be listed,
const MOST_VISITS: usize = 1 << 14;
/// and so that the register, at this many lines, stays in the cache.
const MOST_LINES: usize = 1 << 24;

#[derive(Debug)]
pub(crate) struct Buckets {
    v4: Tables<V4>,
    v6: Tables<V6>,
    residues: Residues,
    /// The bits that hold any address, or the number of any residue.
    bank_bits: u32,
    spacing: Spacing,
}

impl Buckets {
    pub(super) fn new(terms: &[Placed<'_>], ranges: RangeEncoding, entries: usize) -> Self {
        let mut builder = boxes::Builder::new(ranges);
        let v4 = Tables::new(&builder.boxes(terms, Family::V4));
        let v6 = Tables::new(&builder.boxes(terms, Family::V6));
        let residues = builder.into_residues();
        let bank_bits = entries.max(residues.len()).next_power_of_two().ilog2();
        Self { v4, v6, residues, bank_bits, spacing: Spacing::new(entries, bank_bits) }
    }

    pub(super) fn most_hits(&self) -> usize {
        (self.v4.most_chunks * (CHUNK_WORDS / V4)).max(self.v6.most_chunks)
    }

    pub(super) fn block(&self) -> usize {
        (MOST_VISITS / self.most_chunks().max(1))
            .min(MOST_LINES / self.spacing.stride())
            .min((1 << 31) >> self.bank_bits)
            .clamp(1, BLOCK)
    }

    /// The most chunks that one packet can be compared with.
    fn most_chunks(&self) -> usize {
        self.v4.most_chunks.max(self.v6.most_chunks)
    }
}
