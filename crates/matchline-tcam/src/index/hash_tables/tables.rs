//! The hash tables of boxes for one IP family.

use std::ops::Range;

use foldhash::HashMap;

use super::boxes::Bounds;
use super::key::Key;
use super::masks;
use crate::index::BLOCK;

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

/// The most chunks that a bucket's number can count.
const LONG: usize = BLOCK - 1;

#[derive(Debug)]
pub(super) struct Table<const WORDS: usize> {
    slots: Slots<WORDS>,
    /// Each is a run of chunks: the number of the first times [`BLOCK`], plus how many there are.
    /// Buckets share chunks. That is safe, since a box of another bucket cannot hold the key.
    buckets: Box<[u32]>,
    /// The chunks in each bucket that has more than [`LONG`].
    long: HashMap<u32, usize>,
    largest: usize,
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
    const PER_CHUNK: usize = CHUNK_WORDS / WORDS;

    /// Finds the bucket of each key. One that is not `live` gets an empty bucket.
    #[inline(always)]
    pub(super) fn look_up(&self, keys: &[Key<WORDS>], live: &[bool], buckets: &mut [u32]) {
        // Hashing and masking in loops of their own lets the compiler use vectors.
        if self.slots.mask == Key::ZERO {
            buckets.fill(self.buckets[0]);
        } else {
            for (bucket, &key) in buckets.iter_mut().zip(keys) {
                *bucket = self.slots.of(key) as u32;
            }
            let directory = &self.buckets[..];
            for bucket in &mut *buckets {
                *bucket = directory[*bucket as usize];
            }
        }
        for (bucket, &live) in buckets.iter_mut().zip(live) {
            *bucket *= u32::from(live);
        }
    }

    #[inline(always)]
    pub(super) fn has_long_buckets(&self) -> bool {
        self.largest > LONG
    }

    /// The chunks of `bucket` beyond those that its number counts.
    #[inline(always)]
    pub(super) fn further_chunks(&self, bucket: u32) -> Range<u32> {
        let first = bucket / BLOCK as u32;
        let count = (bucket as usize % BLOCK == LONG).then(|| self.long.get(&bucket)).flatten();
        first + LONG as u32..first + count.map_or(0, |&count| count as u32)
    }

    /// Sorts `boxes` into buckets, at the end of `chunks`.
    fn new(mask: Key<WORDS>, boxes: &[&Bounds<WORDS>], chunks: &mut Vec<Chunk>) -> Self {
        // An empty slot saves a comparison, but a large directory misses the cache.
        let spread = if boxes.len() < 8192 { 4 } else { 1 };
        let slots = Slots::new(mask, if mask == Key::ZERO { 1 } else { spread * boxes.len() });
        let mut places = vec![0_u32; slots.len()];
        for bounds in boxes {
            places[slots.of(bounds.low)] += 1;
        }

        let mut table = Self {
            slots,
            buckets: vec![0; slots.len()].into(),
            long: HashMap::default(),
            largest: 0,
        };
        let mut end = chunks.len() * Self::PER_CHUNK;
        for (bucket, place) in table.buckets.iter_mut().zip(&mut places).filter(|it| *it.1 > 0) {
            // A bucket starts a new chunk if it would otherwise touch one too many.
            let (size, count) = (*place as usize, (*place as usize).div_ceil(Self::PER_CHUNK));
            if (end % Self::PER_CHUNK + size).div_ceil(Self::PER_CHUNK) > count {
                end = end.next_multiple_of(Self::PER_CHUNK);
            }
            let packed = end / Self::PER_CHUNK * BLOCK + count.min(LONG);
            *bucket = packed.try_into().expect("the index is under 8 GiB");
            if count > LONG {
                table.long.insert(*bucket, count);
            }
            table.largest = table.largest.max(count);
            (*place, end) = (end as u32, end + size);
        }

        chunks.resize(end.div_ceil(Self::PER_CHUNK), Chunk::EMPTY);
        for bounds in boxes {
            let place = &mut places[slots.of(bounds.low)];
            Self::store(bounds, *place as usize, chunks);
            *place += 1;
        }
        table
    }

    fn store(bounds: &Bounds<WORDS>, place: usize, chunks: &mut [Chunk]) {
        let (chunk, word) = (&mut chunks[place / Self::PER_CHUNK], place % Self::PER_CHUNK * WORDS);
        chunk.low[word..][..WORDS].copy_from_slice(&bounds.low.with_complement_of(bounds.high).0);
        chunk.high[word..][..WORDS].copy_from_slice(&bounds.high.with_payload(bounds.payload).0);
    }
}

#[derive(Debug)]
pub(super) struct Tables<const WORDS: usize> {
    pub(super) tables: Vec<Table<WORDS>>,
    /// The first is empty.
    pub(super) chunks: Vec<Chunk>,
    /// The most chunks that one key can be compared with.
    pub(super) most_chunks: usize,
}

impl<const WORDS: usize> Tables<WORDS> {
    pub(super) fn new(boxes: &[Bounds<WORDS>]) -> Self {
        let masks = masks::choose(boxes);
        let homes = homes(&masks, boxes);
        let (mut chunks, mut tables) = (vec![Chunk::EMPTY], Vec::new());
        for (table, mask) in masks.into_iter().chain([Key::ZERO]).enumerate() {
            let members = boxes.iter().zip(&homes).filter(|&(_, &home)| usize::from(home) == table);
            let members: Vec<_> = members.map(|(bounds, _)| bounds).collect();
            if !members.is_empty() {
                tables.push(Table::new(mask, &members, &mut chunks));
            }
        }
        chunks.shrink_to_fit();
        let most_chunks = tables.iter().map(|table| table.largest).sum();
        Self { tables, chunks, most_chunks }
    }
}

/// For each box, the table in which the least traffic would meet it; one past the last if
/// it fits none.
fn homes<const WORDS: usize>(masks: &[Key<WORDS>], boxes: &[Bounds<WORDS>]) -> Vec<u8> {
    let mut homes = vec![masks.len() as u8; boxes.len()];
    let mut least = vec![u32::MAX; boxes.len()];
    for (table, &mask) in masks.iter().enumerate() {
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
