//! The hash tables of boxes for one IP family.

use super::boxes::Bounds;
use super::key::Key;
use super::masks;

/// The words of lower bounds in a [`Chunk`].
pub(crate) const CHUNK_WORDS: usize = 8;

/// What one vector comparison covers: four IPv4 boxes, or one IPv6 box.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Chunk {
    pub(crate) low: [u64; CHUNK_WORDS],
    /// The upper half of each box's last word is its payload.
    pub(crate) high: [u64; CHUNK_WORDS],
}

impl Chunk {
    /// No key has both a kind and its complement at the top of their lanes.
    const EMPTY: Self = Self { low: [u64::MAX; CHUNK_WORDS], high: [0; CHUNK_WORDS] };
}

#[derive(Debug)]
pub(super) struct Table<const WORDS: usize> {
    slots: Slots<WORDS>,
    /// The place of each bucket's first box, and then the end of the last bucket.
    starts: Box<[u32]>,
}

/// Maps keys to a power-of-two number of slots by the bits under a mask.
#[derive(Clone, Copy, Debug)]
struct Slots<const WORDS: usize> {
    mask: Key<WORDS>,
    shift: u32,
}

impl<const WORDS: usize> Slots<WORDS> {
    fn new(mask: Key<WORDS>, at_least: usize) -> Self {
        Self { mask, shift: u64::BITS - at_least.max(2).next_power_of_two().ilog2() }
    }

    fn len(&self) -> usize {
        1 << (u64::BITS - self.shift)
    }

    #[inline(always)]
    fn of(&self, key: Key<WORDS>) -> usize {
        ((key & self.mask).hash() >> self.shift) as usize
    }
}

impl<const WORDS: usize> Table<WORDS> {
    const PER_CHUNK: u32 = (CHUNK_WORDS / WORDS) as u32;

    /// The first chunk of `key`'s bucket, and how many it has.
    ///
    /// Buckets share chunks. That is safe, since a box of another bucket cannot hold the key.
    #[inline(always)]
    pub(super) fn bucket(&self, key: Key<WORDS>) -> (u32, u32) {
        self.chunks_of(self.slots.of(key))
    }

    #[inline(always)]
    fn chunks_of(&self, slot: usize) -> (u32, u32) {
        let (end, start) = (self.starts[slot + 1], self.starts[slot]);
        let first = start / Self::PER_CHUNK;
        let count = (end + (Self::PER_CHUNK - 1)) / Self::PER_CHUNK - first;
        (first, std::hint::select_unpredictable(start == end, 0, count))
    }

    /// Sorts `boxes` into buckets, at the end of `chunks`.
    fn new(mask: Key<WORDS>, boxes: &[&Bounds<WORDS>], chunks: &mut Vec<Chunk>) -> Self {
        // An empty slot saves a comparison, but a large directory misses the cache.
        let spread = if boxes.len() < 8192 { 4 } else { 2 };
        let slots = Slots::new(mask, if mask == Key::ZERO { 1 } else { spread * boxes.len() });
        let mut sizes = vec![0_u32; slots.len()];
        for bounds in boxes {
            sizes[slots.of(bounds.low)] += 1;
        }

        // A bucket is padded to the end of its chunk if the next would take one chunk too many.
        let mut starts = vec![0; slots.len() + 1];
        let mut end = chunks.len() as u32 * Self::PER_CHUNK;
        let mut placed = 0;
        for (slot, &size) in sizes.iter().enumerate().filter(|&(_, &size)| size > 0) {
            if (end % Self::PER_CHUNK + size).div_ceil(Self::PER_CHUNK)
                > size.div_ceil(Self::PER_CHUNK)
            {
                end = end.next_multiple_of(Self::PER_CHUNK);
            }
            starts[placed..=slot].fill(end);
            (placed, end) = (slot + 1, end + size);
        }
        starts[placed..].fill(end);

        chunks.resize(end.div_ceil(Self::PER_CHUNK) as usize, Chunk::EMPTY);
        for bounds in boxes {
            let slot = slots.of(bounds.low);
            sizes[slot] -= 1;
            let at = starts[slot] + sizes[slot];
            let chunk = &mut chunks[(at / Self::PER_CHUNK) as usize];
            let word = (at % Self::PER_CHUNK) as usize * WORDS;
            chunk.low[word..][..WORDS]
                .copy_from_slice(&bounds.low.with_complement_of(bounds.high).0);
            chunk.high[word..][..WORDS]
                .copy_from_slice(&bounds.high.with_payload(bounds.payload).0);
        }
        Self { slots, starts: starts.into() }
    }

    fn largest_bucket(&self) -> usize {
        (0..self.slots.len()).map(|slot| self.chunks_of(slot).1 as usize).max().unwrap_or(0)
    }
}

#[derive(Debug)]
pub(super) struct Tables<const WORDS: usize> {
    pub(super) tables: Vec<Table<WORDS>>,
    pub(super) chunks: Vec<Chunk>,
    /// The most chunks that one key can be compared with.
    pub(super) most_chunks: usize,
}

impl<const WORDS: usize> Tables<WORDS> {
    pub(super) fn new(boxes: &[Bounds<WORDS>]) -> Self {
        let masks = masks::choose(boxes);
        let homes = homes(&masks, boxes);
        let mut chunks = Vec::new();
        let mut tables = Vec::new();
        for (table, &mask) in masks.iter().enumerate() {
            let members = boxes.iter().zip(&homes).filter(|&(_, &home)| usize::from(home) == table);
            let members: Vec<_> = members.map(|(bounds, _)| bounds).collect();
            if !members.is_empty() {
                tables.push(Table::new(mask, &members, &mut chunks));
            }
        }
        chunks.shrink_to_fit();
        let most_chunks = tables.iter().map(Table::largest_bucket).sum();
        Self { tables, chunks, most_chunks }
    }
}

/// For each box, the table in which the least traffic would meet it.
fn homes<const WORDS: usize>(masks: &[Key<WORDS>], boxes: &[Bounds<WORDS>]) -> Vec<u8> {
    let mut homes = vec![(masks.len() - 1) as u8; boxes.len()];
    let mut least = vec![u32::MAX; boxes.len()];
    for (table, &mask) in masks[..masks.len() - 1].iter().enumerate() {
        let slots = Slots::new(mask, 2 * boxes.len());
        let mut traffic = vec![0_u32; slots.len()];
        for (seed, bounds) in boxes.iter().enumerate() {
            traffic[slots.of(masks::point_in(bounds, seed))] += 1;
        }
        for (at, bounds) in boxes.iter().enumerate().filter(|(_, it)| it.fixed.has(mask)) {
            let packets = traffic[slots.of(bounds.low)];
            if packets < least[at] {
                (homes[at], least[at]) = (table as u8, packets);
            }
        }
    }
    homes
}
