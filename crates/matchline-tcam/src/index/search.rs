//! Searches a block of packets in stages.
//!
//! Each stage runs over the whole block and appends to a list without branching on the data: it
//! writes anyway, then advances by as much as was wanted. So the processor mispredicts little, and
//! waits for the cache misses of many packets at once.

use matchline_encoder::Address;
use matchline_encoder::word::Register;
use matchline_rules::{Family, Header};

use super::key::{Key, V4, V6};
use super::residue::{MISS, UNRESOLVED};
use super::tables::{CHUNK_WORDS, Tables};
use super::{Hits, Index};
use crate::kernel::Compare;

/// The most packets that go through the stages together.
pub(crate) const BLOCK: usize = 64;
/// Blocks are shortened so that at most about this many chunks can be listed.
const MOST_VISITS: usize = 1 << 14;
/// How many visits are written for a bucket, whatever its size.
const AHEAD: usize = 4;

/// A packet of the block, and a number: the chunk to compare it with, or a payload that it found.
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub(crate) struct Pair(u64);

impl Pair {
    #[inline(always)]
    pub(crate) fn new(packet: usize, number: u32) -> Self {
        Self(u64::from(number) << 32 | packet as u64)
    }

    #[inline(always)]
    pub(crate) fn packet(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline(always)]
    pub(crate) fn number(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    v4: Lists<V4>,
    v6: Lists<V6>,
    register: Register,
}

#[derive(Clone, Debug)]
struct Lists<const WORDS: usize> {
    keys: Box<[Key<WORDS>; BLOCK]>,
    visits: Vec<Pair>,
    visit_count: usize,
    found: Vec<Pair>,
    unresolved: Vec<u32>,
}

impl<const WORDS: usize> Default for Lists<WORDS> {
    fn default() -> Self {
        let keys = Box::new([Key::ZERO; BLOCK]);
        Self { keys, visits: Vec::new(), visit_count: 0, found: Vec::new(), unresolved: Vec::new() }
    }
}

#[inline(always)]
pub(crate) fn search<P>(
    kernel: impl Compare,
    index: &Index,
    packets: &[P],
    header: impl Fn(&P) -> Option<&Header>,
    hits: &mut Hits,
) {
    let Hits { addresses, ends, scratch: Scratch { v4, v6, register } } = hits;
    if register.inputs() != index.entries.max(1).next_multiple_of(64) {
        *register = Register::new(index.entries);
    }
    let most_chunks = index.v4.most_chunks.max(index.v6.most_chunks);
    let block = (MOST_VISITS / most_chunks.max(1)).clamp(1, BLOCK);
    v4.reserve(block.min(packets.len()) * index.v4.most_chunks);
    v6.reserve(block.min(packets.len()) * index.v6.most_chunks);

    for packets in packets.chunks(block) {
        (v4.visit_count, v6.visit_count) = (0, 0);
        for (packet, header) in packets.iter().map(&header).enumerate() {
            match header.map(|header| (header.family(), header)) {
                Some((Family::V4, header)) => v4.probe(&index.v4, packet, header),
                Some((Family::V6, header)) => v6.probe(&index.v6, packet, header),
                None => {}
            }
        }
        let resolve = |found: Pair| match header(&packets[found.packet()]) {
            Some(header) => index.residues.resolve(found.number(), header),
            None => MISS,
        };
        let mut lines =
            [v4.fire(kernel, &index.v4, &resolve), v6.fire(kernel, &index.v6, &resolve)];
        addresses.reserve(lines[0].len() + lines[1].len());
        for packet in 0..packets.len() {
            let lines = &mut lines[usize::from(lines_are_for(lines[1], packet))];
            let fired = std::iter::from_fn(|| {
                let line = lines.first().filter(|line| line.packet() == packet)?;
                *lines = &lines[1..];
                Some(Address::new(line.number()))
            });
            register.encode(fired, |address| addresses.push(address));
            ends.push(addresses.len());
        }
    }
}

#[inline(always)]
fn lines_are_for(lines: &[Pair], packet: usize) -> bool {
    lines.first().is_some_and(|line| line.packet() == packet)
}

impl<const WORDS: usize> Lists<WORDS> {
    fn reserve(&mut self, visits: usize) {
        if self.visits.len() < visits + AHEAD {
            let boxes = (visits + 1) * (CHUNK_WORDS / WORDS);
            self.visits = vec![Pair::default(); visits + AHEAD];
            self.found = vec![Pair::default(); boxes];
            self.unresolved = vec![0; boxes];
        }
    }

    /// Lists the chunks of the packet's bucket in each table.
    #[inline(always)]
    fn probe(&mut self, tables: &Tables<WORDS>, packet: usize, header: &Header) {
        let key = Key::of(header);
        self.keys[packet % BLOCK] = key;
        let (visits, mut count) = (&mut self.visits[..], self.visit_count);
        for table in &tables.tables {
            let (first, chunks) = table.bucket(key);
            let (visit, chunks) = (Pair::new(packet, first), chunks as usize);
            let mut done = 0;
            loop {
                let next: [Pair; AHEAD] =
                    std::array::from_fn(|at| Pair(visit.0 + (((done + at) as u64) << 32)));
                visits[count + done..][..AHEAD].copy_from_slice(&next);
                done += AHEAD;
                if done >= chunks {
                    break;
                }
            }
            count += chunks;
        }
        self.visit_count = count;
    }

    /// The lines that fire for the packets that were probed, packet by packet.
    #[inline(always)]
    fn fire(
        &mut self,
        kernel: impl Compare,
        tables: &Tables<WORDS>,
        resolve: &impl Fn(Pair) -> u32,
    ) -> &[Pair] {
        let visits = &self.visits[..self.visit_count];
        let mut count = 0;
        for visit in visits {
            let (chunk, packet) = (&tables.chunks[visit.number() as usize], visit.packet());
            count +=
                kernel.compare(chunk, &self.keys[packet % BLOCK], packet, &mut self.found[count..]);
        }
        let found = &mut self.found[..count];

        let mut pending = 0;
        for (at, line) in found.iter().enumerate() {
            self.unresolved[pending] = at as u32;
            pending += usize::from(line.number() & UNRESOLVED != 0);
        }
        let mut missed = false;
        for &at in &self.unresolved[..pending] {
            let line = &mut found[at as usize];
            *line = Pair::new(line.packet(), resolve(*line));
            missed |= line.number() == MISS;
        }
        if missed {
            count = 0;
            for at in 0..found.len() {
                found[count] = found[at];
                count += usize::from(found[at].number() != MISS);
            }
        }
        &found[..count]
    }
}
