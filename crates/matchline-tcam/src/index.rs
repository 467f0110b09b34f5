//! The fast level: an index that finds the lines that fire without looking at the others.
//!
//! There are two kinds. [`vectors`] is the faster, but its tables grow with the square of the
//! rules, so it is used while they stay small. [`buckets`] takes any rule set.
//! `docs/architecture.md` gives the reasons for their shapes.
//!
//! Both search a block of packets in stages. Each stage runs over the whole block and appends to a
//! list without branching on the data: it writes anyway, then advances by as much as was wanted.
//! So the processor mispredicts little, and waits for the cache misses of many packets at once.
//!
//! The packets' match vectors lie side by side in one register, the first packet's highest. A
//! *line* is a place in it, with the packet's *bank* in its high bits.

/// Runs an expression as [one stage](Instructions::run).
macro_rules! stage {
    ($cpu:expr, $work:expr) => {
        $cpu.run(
            #[inline(always)]
            || $work,
        )
    };
}

pub(crate) mod buckets;
mod hits;
mod vectors;

use matchline_encoder::Address;
use matchline_rules::{Header, Term};

use self::buckets::Buckets;
pub use self::hits::Hits;
use self::vectors::Vectors;
use crate::RangeEncoding;
use crate::kernel::Instructions;

/// The most packets that go through the stages together.
pub(crate) const BLOCK: usize = 64;

/// Set in a payload that is not yet an address, but says how to work one out.
const UNRESOLVED: u32 = 1 << 31;

/// A term, and the address of its first entry. The others lie below it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placed<'a> {
    pub(crate) term: &'a Term,
    pub(crate) top: Address,
}

#[derive(Debug)]
pub(crate) enum Index {
    Vectors(Box<Vectors>),
    Buckets(Box<Buckets>),
}

impl Index {
    pub(crate) fn new(terms: &[Placed<'_>], ranges: RangeEncoding, entries: usize) -> Self {
        match Vectors::new(terms, ranges) {
            Some(vectors) => Self::Vectors(Box::new(vectors)),
            None => Self::Buckets(Box::new(Buckets::new(terms, ranges, entries))),
        }
    }

    /// A bound on the lines that one packet can fire.
    pub(crate) fn most_hits(&self) -> usize {
        match self {
            Self::Vectors(vectors) => vectors.most_hits(),
            Self::Buckets(buckets) => buckets.most_hits(),
        }
    }

    /// How many packets can be searched together.
    pub(crate) fn block(&self) -> usize {
        match self {
            Self::Vectors(_) => BLOCK,
            Self::Buckets(buckets) => buckets.block(),
        }
    }

    /// Adds the addresses for one block of packets to `hits`.
    pub(crate) fn search(
        &self,
        cpu: impl Instructions,
        block: &[Option<&Header>],
        hits: &mut Hits,
    ) {
        match self {
            Self::Vectors(vectors) => vectors.search(cpu, block, hits),
            Self::Buckets(buckets) => buckets.search(cpu, block, hits),
        }
    }
}

/// Calls `each` with the place of every set bit of `marks`.
#[inline(always)]
fn for_each_marked(mut marks: u64, mut each: impl FnMut(usize)) {
    while marks != 0 {
        each(marks.trailing_zeros() as usize);
        marks &= marks - 1;
    }
}

/// Marks those of up to 64 payloads that are [`UNRESOLVED`].
#[inline(always)]
fn unresolved(cpu: impl Instructions, payloads: &[Address]) -> u64 {
    cpu.differences(payloads, &[Address::new(0); 64], UNRESOLVED)
}

/// Notes where each packet's lines end among those that were emitted, which follow `before` others.
#[inline(always)]
fn note_ends(
    cpu: impl Instructions,
    emitted: &[Address],
    packets: usize,
    bank_bits: u32,
    before: usize,
    ends: &mut Vec<usize>,
) {
    let mut bank_ends = [0; BLOCK];
    let mut ends_with = |last: usize| {
        bank_ends[(emitted[last].index() >> bank_bits) % BLOCK] = last as u32 + 1;
    };
    if let Some(last) = emitted.len().checked_sub(1) {
        for start in (0..last).step_by(64) {
            let changes =
                cpu.differences(&emitted[start..], &emitted[start + 1..], u32::MAX << bank_bits);
            for_each_marked(changes, |at| ends_with(start + at));
        }
        ends_with(last);
    }
    let mut end = 0;
    ends.extend(bank_ends[..packets].iter().rev().map(|&own| {
        end = own.max(end);
        before + end as usize
    }));
}

#[cfg(test)]
mod tests {
    use matchline_rules::{Family, Field, ValueSet};

    use super::*;

    fn uses_vectors(sources: impl Iterator<Item = ValueSet>) -> bool {
        let terms: Vec<_> =
            sources.map(|set| Term::new(Some(Family::V4)).with(Field::Src, set)).collect();
        let placed: Vec<_> =
            terms.iter().map(|term| Placed { term, top: Address::new(1 << 20) }).collect();
        matches!(Index::new(&placed, RangeEncoding::PREFIX, 1 << 21), Index::Vectors(_))
    }

    #[test]
    fn vectors_are_used_while_they_stay_small() {
        assert!(uses_vectors((0..2048).map(ValueSet::single)));
        assert!(!uses_vectors((0..2049).map(ValueSet::single)));
        assert!(!uses_vectors([ValueSet::masked(1, 0xff00_00ff, 32)].into_iter()));
        assert!(!uses_vectors([(0..5000).map(|host| 2 * host..=2 * host).collect()].into_iter()));
    }
}
