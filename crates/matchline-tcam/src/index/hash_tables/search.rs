//! The index of hash tables as a whole, and the passes of its search.
//!
//! Each pass turns one list into the next, for all the packets of a block at once:
//!
//! ```text
//! headers -> tuples -> comparisons -> candidates -> positions -> emitted lines -> addresses
//!                 probe         compare      exact tests     encode
//! ```

use matchline_encoder::word::{Position, Register};
use matchline_rules::Family;

use super::boxes::BoxBuilder;
use super::exact::ExactTests;
use super::spacing::Spacing;
use super::tables::{Table, Tables};
use crate::block::{Block, MOST_PACKETS, PacketNumber, Packing, PerPacket};
use crate::index::output::Output;
use crate::kernel::{GROUPS_AT_ONCE, Instructions, LIST_SLACK, MOST_MARKS, pass};
use crate::packed::{BlockLine, BoxGroup, Candidate, Comparison, Tuple, V4, V6};
use crate::placed::PlacedTerm;
use crate::ranges::RangeEncoding;

/// A block is kept short enough to need at most this many comparisons, unless it has only one
/// packet, so that the lists stay in the cache.
const MOST_COMPARISONS: usize = 1 << 14;
/// More groups than this are unlikely to be in the cache, and are fetched ahead.
const CACHED_GROUPS: usize = 4096;

#[derive(Debug)]
pub(crate) struct HashTables {
    v4: Tables<V4>,
    v6: Tables<V6>,
    exact_tests: ExactTests,
    /// That of a [`Candidate`] and a [`BlockLine`]. Its low bits hold any address or exact test.
    packing: Packing,
    spacing: Spacing,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    v4: Tuples<V4>,
    v6: Tuples<V6>,
    /// These two are kept at their greatest length, and each pass counts how much it has used.
    comparisons: Vec<Comparison>,
    candidates: Vec<Candidate>,
    positions: Vec<Position>,
    emitted: Vec<BlockLine>,
}

impl HashTables {
    pub(crate) fn new(terms: &[PlacedTerm<'_>], ranges: RangeEncoding, entries: usize) -> Self {
        let mut builder = BoxBuilder::new(ranges);
        let v4 = Tables::new(&builder.boxes(terms, Family::V4));
        let v6 = Tables::new(&builder.boxes(terms, Family::V6));
        let exact_tests = builder.into_exact_tests();
        let packing = Packing::with_room_for(entries.max(exact_tests.len()));
        Self { v4, v6, exact_tests, packing, spacing: Spacing::new(entries, packing) }
    }

    pub(crate) fn most_hits(&self) -> usize {
        let v4_boxes = self.v4.most_groups * BoxGroup::boxes::<V4>();
        let v6_boxes = self.v6.most_groups * BoxGroup::boxes::<V6>();
        v4_boxes.max(v6_boxes)
    }

    /// The most packets in a block.
    pub(crate) fn block_len(&self) -> usize {
        let by_comparisons = MOST_COMPARISONS / self.most_groups().max(1);
        let by_register = self.spacing.most_packets();
        let by_packing = self.packing.packets_below(Candidate::NEEDS_TEST);
        by_comparisons.min(by_register).min(by_packing).clamp(1, MOST_PACKETS)
    }

    /// The most groups that one packet can be compared with.
    fn most_groups(&self) -> usize {
        self.v4.most_groups.max(self.v6.most_groups)
    }

    pub(crate) fn search(
        &self,
        cpu: impl Instructions,
        block: Block<'_>,
        scratch: &mut Scratch,
        register: &mut Register,
        output: &mut Output,
    ) {
        let Scratch { v4, v6, comparisons, candidates, positions, emitted } = scratch;
        let Self { packing, spacing, .. } = *self;
        let packets = block.len();
        let most_comparisons = packets * self.most_groups() + LIST_SLACK;
        if comparisons.len() < most_comparisons {
            *comparisons = vec![Comparison::PADDING; most_comparisons];
            *candidates = vec![Candidate::default(); most_comparisons * BoxGroup::MOST_BOXES];
        }
        if register.inputs() < spacing.inputs(packets) {
            *register = Register::new(spacing.inputs(packets));
        }

        // 1 and 2. For each family, probe its tables and compare the boxes of those buckets.
        pass!(cpu, make_tuples(block, v4, v6));
        let listed = v4.list_comparisons(cpu, &self.v4, packets, comparisons);
        let mut count = pass!(cpu, v4.compare(cpu, &self.v4.groups, listed, packing, candidates));
        let listed = v6.list_comparisons(cpu, &self.v6, packets, comparisons);
        let room = &mut candidates[count..];
        count += pass!(cpu, v6.compare(cpu, &self.v6.groups, listed, packing, room));

        // 3. Run the exact tests, which leaves the lines that fire, in no order.
        let candidates = &mut candidates[..count];
        let fired = pass!(cpu, self.run_exact_tests(cpu, block, candidates));

        // 4. Put them in order, by way of the register.
        pass!(cpu, {
            positions.clear();
            positions.extend(fired.iter().map(|fired| spacing.position(fired.line())));
        });
        let encode_rows = |level: &mut _, summary_bits: &_, found: &mut _| {
            pass!(cpu, cpu.encode_rows(level, summary_bits, found))
        };
        let in_order = pass!(cpu, register.encode_with(positions, encode_rows));
        pass!(cpu, {
            emitted.clear();
            emitted.extend(in_order.iter().map(|&position| spacing.line(position)));
            output.push_ends(cpu, emitted, packing, packets);
            output.addresses.extend(emitted.iter().map(|line| line.address(packing)));
        });
    }

    /// Replaces each candidate that needs a test by the line that fires, or drops it if none does.
    /// Returns those that are left.
    #[inline(always)]
    fn run_exact_tests<'a>(
        &self,
        cpu: impl Instructions,
        block: Block<'_>,
        candidates: &'a mut [Candidate],
    ) -> &'a [Candidate] {
        let packing = self.packing;
        let mut any_failed = false;
        for part in candidates.chunks_mut(MOST_MARKS) {
            for at in cpu.flagged(part, Candidate::NEEDS_TEST) {
                let (packet, test) = part[at].packet_and_test(packing);
                if let Some(header) = block.header(packet)
                    && let Some(address) = self.exact_tests.run(test, header)
                {
                    part[at] = BlockLine::new(packet, address, packing).into();
                } else {
                    any_failed = true;
                }
            }
        }
        if !any_failed {
            return candidates;
        }

        // Those that failed still have their flag. Each is copied, and then overwritten.
        let mut kept = 0;
        for at in 0..candidates.len() {
            candidates[kept] = candidates[at];
            kept += usize::from(!candidates[at].needs_test());
        }
        &candidates[..kept]
    }
}

/// The tuples of a block's packets of one IP family.
#[derive(Clone, Debug)]
struct Tuples<const WORDS: usize> {
    tuples: PerPacket<Tuple<WORDS>>,
    /// Whether the packet is of this family. If not, its tuple is stale.
    in_family: PerPacket<bool>,
}

impl<const WORDS: usize> Default for Tuples<WORDS> {
    fn default() -> Self {
        Self { tuples: PerPacket::splat(Tuple::ZERO), in_family: PerPacket::splat(false) }
    }
}

#[inline(always)]
fn make_tuples(block: Block<'_>, v4: &mut Tuples<V4>, v6: &mut Tuples<V6>) {
    v4.in_family = PerPacket::splat(false);
    v6.in_family = PerPacket::splat(false);
    for (packet, header) in block.packets() {
        let Some(header) = header else { continue };
        match header.family() {
            Family::V4 => v4.set(packet, Tuple::of(header)),
            Family::V6 => v6.set(packet, Tuple::of(header)),
        }
    }
}

impl<const WORDS: usize> Tuples<WORDS> {
    #[inline(always)]
    fn set(&mut self, packet: PacketNumber, tuple: Tuple<WORDS>) {
        self.tuples[packet] = tuple;
        self.in_family[packet] = true;
    }

    /// Lists a comparison of each packet with each group of its bucket in each table, in batches
    /// of the size that a kernel takes.
    fn list_comparisons<'a>(
        &self,
        cpu: impl Instructions,
        tables: &Tables<WORDS>,
        packets: usize,
        list: &'a mut [Comparison],
    ) -> &'a [[Comparison; GROUPS_AT_ONCE]] {
        if self.in_family.0 == [false; MOST_PACKETS] {
            return &[];
        }
        let mut count = 0;
        for table in &tables.tables {
            let room = &mut list[count..];
            count += pass!(cpu, self.probe(cpu, table, packets, room));
        }
        debug_assert!(count + LIST_SLACK <= list.len());

        if tables.groups.len() > CACHED_GROUPS {
            for comparison in &list[..count] {
                cpu.prefetch(tables.groups.as_ptr().wrapping_add(comparison.group().index()));
            }
        }
        // Enough padding to fill any last batch. What is left over makes no batch of its own.
        let padded = count + GROUPS_AT_ONCE - 1;
        list[count..padded].fill(Comparison::PADDING);
        let (batches, _) = list[..padded].as_chunks();
        batches
    }

    /// Lists the comparisons for one table, and returns how many there are.
    #[inline(always)]
    fn probe(
        &self,
        cpu: impl Instructions,
        table: &Table<WORDS>,
        packets: usize,
        list: &mut [Comparison],
    ) -> usize {
        let buckets = table.probe(&self.tuples.0[..packets], &self.in_family);
        let mut count = cpu.list_comparisons(&buckets, list);
        if table.has_long_buckets() {
            for (packet, &bucket) in PacketNumber::all().zip(&buckets.0) {
                for nth in table.uncounted_groups(bucket) {
                    list[count] = bucket.first_comparison(packet).later(nth);
                    count += 1;
                }
            }
        }
        count
    }

    /// Makes the comparisons. Writes a candidate for each box that holds its packet to the start
    /// of `candidates`, and returns how many there are.
    #[inline(always)]
    fn compare(
        &self,
        cpu: impl Instructions,
        groups: &[BoxGroup],
        batches: &[[Comparison; GROUPS_AT_ONCE]],
        packing: Packing,
        candidates: &mut [Candidate],
    ) -> usize {
        let pair = |comparison: Comparison| {
            (&groups[comparison.group().index()], &self.tuples[comparison.packet()])
        };
        let mut count = 0;
        for batch in batches {
            // The packets are wanted as one vector, and the pairs one by one. Unless the batch is
            // read twice, the compiler loads the vector and picks the four out of it slowly.
            let packets =
                std::hint::black_box(batch).map(|each| packing.packet_bits(each.packet()));
            let &[a, b, c, d] = batch;
            let room = candidates[count..].first_chunk_mut().expect("there is room for a batch");
            count += cpu.compare([pair(a), pair(b), pair(c), pair(d)], packets, room);
        }
        count
    }
}

#[cfg(test)]
mod tests;
