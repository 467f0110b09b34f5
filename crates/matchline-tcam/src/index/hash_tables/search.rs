//! The stages of a search of the hash tables. A line here is a bank and then an address.

use matchline_encoder::Address;
use matchline_encoder::word::Register;
use matchline_rules::{Family, Header};

use super::residue::Residues;
use super::tables::{Table, Tables};
use super::{Buckets, CHUNK_WORDS, Chunk, Key, V4, V6};
use crate::index::{BLOCK, Hits, UNRESOLVED, for_each_marked, note_ends, unresolved};
use crate::kernel::Instructions;

/// The places past the end of a list that a kernel may write to.
const AHEAD: usize = 16;
/// More chunks than this are unlikely to be in the cache, and are fetched ahead.
const CACHED_CHUNKS: usize = 4096;

#[derive(Clone, Debug, Default)]
pub(in crate::index) struct Scratch {
    v4: Keys<V4>,
    v6: Keys<V6>,
    /// Chunks to compare, each times [`BLOCK`], plus the bank whose key to compare it with.
    visits: Vec<u32>,
    lines: Vec<Address>,
}

/// The keys of a block's packets of one family, by bank.
#[derive(Clone, Debug)]
struct Keys<const WORDS: usize> {
    keys: [Key<WORDS>; BLOCK],
    /// Whether the bank's packet is of this family. If not, its key is stale.
    live: [bool; BLOCK],
}

impl<const WORDS: usize> Default for Keys<WORDS> {
    fn default() -> Self {
        Self { keys: [Key::ZERO; BLOCK], live: [false; BLOCK] }
    }
}

impl Buckets {
    pub(in crate::index) fn search(
        &self,
        cpu: impl Instructions,
        block: &[Option<&Header>],
        hits: &mut Hits,
    ) {
        let Hits { addresses, ends, register, buckets, .. } = hits;
        let Scratch { v4, v6, visits, lines } = &mut **buckets.get_or_insert_default();
        let (packets, bank_bits, spacing) = (block.len(), self.bank_bits, self.spacing);
        let most_visits = packets * self.most_chunks() + AHEAD;
        if visits.len() < most_visits {
            *visits = vec![0; most_visits];
            *lines = vec![Address::default(); most_visits * (CHUNK_WORDS / V4)];
        }
        if register.inputs() < packets * spacing.stride() {
            *register = Register::new(packets * spacing.stride());
        }

        stage!(cpu, make_keys(block, v4, v6));
        let listed = v4.list_visits(cpu, &self.v4, packets, visits);
        let count = stage!(cpu, v4.compare(cpu, &self.v4.chunks, listed, bank_bits, lines, 0));
        let listed = v6.list_visits(cpu, &self.v6, packets, visits);
        let count = stage!(cpu, v6.compare(cpu, &self.v6.chunks, listed, bank_bits, lines, count));
        let count =
            stage!(cpu, resolve(cpu, &self.residues, block, bank_bits, &mut lines[..count]));
        let encode_rows =
            |words: &mut _, rows: &_, out: &mut _| stage!(cpu, cpu.encode_rows(words, rows, out));
        let lines = &mut lines[..count];
        stage!(cpu, lines.iter_mut().for_each(|line| *line = spacing.place(*line)));
        let places = stage!(cpu, register.encode_with(lines, encode_rows));
        stage!(cpu, {
            let emitted = &mut lines[..places.len()];
            emitted.iter_mut().zip(places).for_each(|(line, &place)| *line = spacing.line(place));
            note_ends(cpu, emitted, packets, bank_bits, addresses.len(), ends);
            let in_bank = (1 << bank_bits) - 1;
            addresses.extend(emitted.iter().map(|line| Address::new(line.get() & in_bank)));
        });
    }
}

#[inline(always)]
fn make_keys(block: &[Option<&Header>], v4: &mut Keys<V4>, v6: &mut Keys<V6>) {
    (v4.live, v6.live) = ([false; BLOCK], [false; BLOCK]);
    for (bank, header) in (0..BLOCK).zip(block.iter().rev()) {
        match header.map(|header| (header.family(), header)) {
            Some((Family::V4, header)) => (v4.keys[bank], v4.live[bank]) = (Key::of(header), true),
            Some((Family::V6, header)) => (v6.keys[bank], v6.live[bank]) = (Key::of(header), true),
            None => {}
        }
    }
}

impl<const WORDS: usize> Keys<WORDS> {
    /// Lists the chunks of each key's bucket in each table, in fours.
    fn list_visits<'a>(
        &self,
        cpu: impl Instructions,
        tables: &Tables<WORDS>,
        packets: usize,
        visits: &'a mut [u32],
    ) -> &'a [[u32; 4]] {
        if self.live == [false; BLOCK] {
            return &[];
        }
        let mut count = 0;
        for table in &tables.tables {
            count = stage!(cpu, self.probe(cpu, table, packets, visits, count));
        }
        if tables.chunks.len() > CACHED_CHUNKS {
            let chunks = visits[..count].iter().map(|&visit| visit as usize / BLOCK);
            chunks.for_each(|chunk| cpu.prefetch(tables.chunks.as_ptr().wrapping_add(chunk)));
        }
        // The first chunk is empty, so visits to it can fill up the last four.
        visits[count..count + 3].fill(0);
        visits[..count + 3].as_chunks().0
    }

    #[inline(always)]
    fn probe(
        &self,
        cpu: impl Instructions,
        table: &Table<WORDS>,
        packets: usize,
        visits: &mut [u32],
        mut count: usize,
    ) -> usize {
        let mut buckets = [0; BLOCK];
        table.look_up(&self.keys[..packets], &self.live[..packets], &mut buckets[..packets]);
        count += cpu.list_chunks(&buckets, &mut visits[count..]);
        if table.has_long_buckets() {
            for (bank, &bucket) in (0..).zip(&buckets) {
                for chunk in table.further_chunks(bucket) {
                    visits[count] = chunk * BLOCK as u32 + bank;
                    count += 1;
                }
            }
        }
        count
    }

    /// Adds to the first `count` of `lines` the payload of each visited box that holds its key, in
    /// that key's bank. Returns how many there are then.
    #[inline(always)]
    fn compare(
        &self,
        cpu: impl Instructions,
        chunks: &[Chunk],
        visits: &[[u32; 4]],
        bank_bits: u32,
        lines: &mut [Address],
        mut count: usize,
    ) -> usize {
        for four in visits {
            let pair =
                |visit: u32| (&chunks[visit as usize / BLOCK], &self.keys[visit as usize % BLOCK]);
            // Read afresh, or the compiler would load one vector and pick the four out of it slowly.
            let banks = std::hint::black_box(four).map(|visit| (visit % BLOCK as u32) << bank_bits);
            let &[a, b, c, d] = four;
            let room = lines[count..].first_chunk_mut().expect("there is room for four chunks");
            count += cpu.compare([pair(a), pair(b), pair(c), pair(d)], banks, room);
        }
        count
    }
}

/// Turns the payloads that are not yet addresses into addresses, and drops those that miss.
/// Returns how many lines are left.
#[inline(always)]
fn resolve(
    cpu: impl Instructions,
    residues: &Residues,
    block: &[Option<&Header>],
    bank_bits: u32,
    lines: &mut [Address],
) -> usize {
    let mut missed = false;
    for lines in lines.chunks_mut(64) {
        for_each_marked(
            unresolved(cpu, lines),
            #[inline(always)]
            |at| {
                let number = lines[at].get() & !UNRESOLVED;
                let (bank, residue) = (number >> bank_bits, number & ((1 << bank_bits) - 1));
                let header = block[block.len() - 1 - bank as usize];
                match header.and_then(|header| residues.resolve(residue, header)) {
                    Some(address) => lines[at] = Address::new(bank << bank_bits | address),
                    None => missed = true,
                }
            },
        );
    }
    if !missed {
        return lines.len();
    }
    let mut kept = 0;
    for at in 0..lines.len() {
        lines[kept] = lines[at];
        kept += usize::from(lines[at].get() & UNRESOLVED == 0);
    }
    kept
}
