//! The fast level: an index that finds the lines that fire without looking at the others.
//!
//! Each term becomes one or more *boxes*, with bounds on each 16-bit lane of a [`Key`]. The boxes
//! are spread over a few hash tables, each keyed on bits that all of its boxes fix. A search
//! probes every table, compares the boxes of those buckets with vector instructions, works out
//! which entry of each matching term fired, and hands the lines to the encoder.
//! `docs/architecture.md` gives the reasons.

mod boxes;
mod hits;
pub(crate) mod key;
mod masks;
mod residue;
pub(crate) mod search;
pub(crate) mod tables;

use matchline_encoder::Address;
use matchline_rules::{Family, Term};

pub use self::hits::Hits;
use self::key::{V4, V6};
use self::residue::Residues;
use self::tables::{CHUNK_WORDS, Tables};
use crate::RangeEncoding;

/// A term, and the address of its first entry. The others lie below it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placed<'a> {
    pub(crate) term: &'a Term,
    pub(crate) top: Address,
}

#[derive(Debug)]
pub(crate) struct Index {
    v4: Tables<V4>,
    v6: Tables<V6>,
    residues: Residues,
    entries: usize,
}

impl Index {
    pub(crate) fn new(terms: &[Placed<'_>], ranges: RangeEncoding, entries: usize) -> Self {
        let mut builder = boxes::Builder::new(ranges);
        let v4 = Tables::new(&builder.boxes(terms, Family::V4));
        let v6 = Tables::new(&builder.boxes(terms, Family::V6));
        Self { v4, v6, residues: builder.into_residues(), entries }
    }

    pub(crate) fn most_hits(&self) -> usize {
        (self.v4.most_chunks * (CHUNK_WORDS / V4)).max(self.v6.most_chunks).min(self.entries)
    }
}
