//! The fast level: an index that finds the lines that fire without looking at the others.
//!
//! There are two kinds, and each opens with a worked example. [`bit_vectors`] is the faster, but
//! its tables grow with the square of the terms, so it is used while they stay small.
//! [`hash_tables`] takes any rule set.
//!
//! Both take a [`Block`] of packets through a series of *passes*. A pass runs over the whole block
//! and appends to a list without branching on the data: it writes anyway, then advances by as much
//! as was wanted. So the processor mispredicts little, and waits for the cache misses of many
//! packets at once.
//!
//! Both end in the same way. What was found for all the packets goes into one [`Register`], whose
//! encoder emits it in order: packet by packet, and highest address first.

mod bit_vectors;
mod hash_tables;
mod output;

use matchline_encoder::word::Register;

use self::bit_vectors::BitVectors;
use self::hash_tables::HashTables;
pub(crate) use self::output::Output;
use crate::block::{Block, MOST_PACKETS};
use crate::kernel::{Instructions, Kernel, with_kernel};
use crate::placed::PlacedTerm;
use crate::ranges::RangeEncoding;

#[derive(Debug)]
pub(crate) enum Index {
    BitVectors(Box<BitVectors>),
    HashTables(Box<HashTables>),
}

/// The working memory of a search. It grows to fit any index, and carries nothing from one search
/// to the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    register: Register,
    bit_vectors: Option<Box<bit_vectors::Scratch>>,
    hash_tables: Option<Box<hash_tables::Scratch>>,
}

impl Index {
    /// Indexes `terms`, which come highest address first and have `entries` entries in all.
    pub(crate) fn new(terms: &[PlacedTerm<'_>], ranges: RangeEncoding, entries: usize) -> Self {
        match BitVectors::new(terms, ranges) {
            Some(index) => Self::BitVectors(Box::new(index)),
            None => Self::HashTables(Box::new(HashTables::new(terms, ranges, entries))),
        }
    }

    /// A bound on the lines that one packet can fire.
    pub(crate) fn most_hits(&self) -> usize {
        match self {
            Self::BitVectors(index) => index.most_hits(),
            Self::HashTables(index) => index.most_hits(),
        }
    }

    /// The most packets in a block that [`search`](Self::search) is given.
    pub(crate) fn block_len(&self) -> usize {
        match self {
            Self::BitVectors(_) => MOST_PACKETS,
            Self::HashTables(index) => index.block_len(),
        }
    }

    /// Appends to `output` the addresses of each packet of `block`.
    pub(crate) fn search(
        &self,
        kernel: Kernel,
        block: Block<'_>,
        scratch: &mut Scratch,
        output: &mut Output,
    ) {
        debug_assert!(block.len() <= self.block_len());
        with_kernel!(kernel, |cpu| self.search_with(cpu, block, scratch, output));
    }

    fn search_with(
        &self,
        cpu: impl Instructions,
        block: Block<'_>,
        scratch: &mut Scratch,
        output: &mut Output,
    ) {
        let register = &mut scratch.register;
        match self {
            Self::BitVectors(index) => {
                let scratch = scratch.bit_vectors.get_or_insert_default();
                index.search(cpu, block, scratch, register, output);
            }
            Self::HashTables(index) => {
                let scratch = scratch.hash_tables.get_or_insert_default();
                index.search(cpu, block, scratch, register, output);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use matchline_encoder::Address;
    use matchline_rules::{Family, Field, Term, ValueSet};

    use super::*;

    fn uses_vectors(sources: impl Iterator<Item = ValueSet>) -> bool {
        let terms: Vec<_> =
            sources.map(|set| Term::new(Some(Family::V4)).with(Field::Src, set)).collect();
        let placed: Vec<_> =
            terms.iter().map(|term| PlacedTerm { term, top: Address::new(1 << 20) }).collect();
        matches!(Index::new(&placed, RangeEncoding::PREFIX, 1 << 21), Index::BitVectors(_))
    }

    #[test]
    fn vectors_are_used_while_they_stay_small() {
        assert!(uses_vectors((0..2048).map(ValueSet::single)));
        assert!(!uses_vectors((0..2049).map(ValueSet::single)));
        assert!(!uses_vectors([ValueSet::masked(1, 0xff00_00ff, 32)].into_iter()));
        assert!(!uses_vectors([(0..5000).map(|host| 2 * host..=2 * host).collect()].into_iter()));
    }
}
