//! The hash tables of boxes for one IP family.
//!
//! A table's boxes lie bucket after bucket in [`BoxGroup`]s, and a bucket names the groups that it
//! touches. It moves on to a fresh group only if it would otherwise touch one more than it must.
//! With IPv4 buckets `a` to `d` of 1, 2, 2 and 5 boxes:
//!
//! ```text
//! groups   | a b b . | c c d d | d d d . |
//! ```
//!
//! So a packet is also compared with boxes of other buckets. That does no harm: those differ from
//! the packet under the table's mask, so they find no line for it.

use std::ops::Range;

use foldhash::HashMap;

use super::bounds::TermBox;
use super::masks::{self, MOST_MASKS};
use crate::block::PerPacket;
use crate::packed::{BoxGroup, Bucket, GroupId, Tuple};

/// Tables with fewer boxes get four buckets for each, since an empty bucket saves a comparison.
/// Larger ones get one, since a long list of buckets misses the cache.
const FEW_BOXES: usize = 8192;

/// Which of a table's buckets.
#[derive(Clone, Copy, Debug, Default)]
struct BucketId(u32);

impl BucketId {
    #[inline(always)]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// Maps tuples to a power-of-two number of buckets by the bits under a mask.
#[derive(Clone, Copy, Debug)]
struct MaskedHash<const WORDS: usize> {
    mask: Tuple<WORDS>,
    /// How many low bits of the hash are dropped.
    shift: u32,
}

impl<const WORDS: usize> MaskedHash<WORDS> {
    fn new(mask: Tuple<WORDS>, least_buckets: usize) -> Self {
        // With one bucket the shift would be 64, which is too far.
        let bits = least_buckets.max(2).next_power_of_two().ilog2();
        Self { mask, shift: u64::BITS - bits }
    }

    fn buckets(&self) -> usize {
        1 << (u64::BITS - self.shift)
    }

    #[inline(always)]
    fn bucket_of(&self, tuple: Tuple<WORDS>) -> BucketId {
        BucketId(((tuple & self.mask).hash() >> self.shift) as u32)
    }
}

#[derive(Debug)]
pub(super) struct Table<const WORDS: usize> {
    hash: MaskedHash<WORDS>,
    /// By [`BucketId`].
    buckets: Box<[Bucket]>,
    /// The groups in each bucket that has more than [`Bucket::MOST_GROUPS`].
    long_buckets: HashMap<Bucket, u32>,
    /// The groups in the longest bucket.
    most_groups: u32,
}

impl<const WORDS: usize> Table<WORDS> {
    const BOXES_PER_GROUP: usize = BoxGroup::boxes::<WORDS>();

    /// Sorts `boxes` into buckets, in new groups at the end of `groups`.
    fn new(mask: Tuple<WORDS>, boxes: &[&TermBox<WORDS>], groups: &mut Vec<BoxGroup>) -> Self {
        debug_assert!(boxes.iter().all(|term_box| term_box.bounds.fixed.has(mask)));
        let least_buckets = if mask == Tuple::ZERO {
            1
        } else if boxes.len() < FEW_BOXES {
            4 * boxes.len()
        } else {
            boxes.len()
        };
        let hash = MaskedHash::new(mask, least_buckets);
        let mut sizes = vec![0_u32; hash.buckets()];
        for term_box in boxes {
            sizes[hash.bucket_of(term_box.bounds.low).index()] += 1;
        }

        let mut table = Self {
            hash,
            buckets: vec![Bucket::EMPTY; hash.buckets()].into(),
            long_buckets: HashMap::default(),
            most_groups: 0,
        };
        // Places count boxes from the start of the first group. Each bucket fills from its start.
        let mut next_places = vec![0_u32; hash.buckets()];
        let mut end = groups.len() * Self::BOXES_PER_GROUP;
        for (id, &size) in (0..).map(BucketId).zip(&sizes) {
            if size > 0 {
                let places = table.add_bucket(id, size as usize, end);
                next_places[id.index()] = places.start as u32;
                end = places.end;
            }
        }

        groups.resize(end.div_ceil(Self::BOXES_PER_GROUP), BoxGroup::EMPTY);
        for TermBox { bounds, target } in boxes {
            let next_place = &mut next_places[hash.bucket_of(bounds.low).index()];
            let place = *next_place as usize;
            *next_place += 1;
            let group = &mut groups[place / Self::BOXES_PER_GROUP];
            group.set(place % Self::BOXES_PER_GROUP, bounds.low, bounds.high, *target);
        }
        table
    }

    /// Adds a bucket of `size` boxes at or after the place `first_free`, and returns its places.
    fn add_bucket(&mut self, id: BucketId, size: usize, first_free: usize) -> Range<usize> {
        let groups_needed = size.div_ceil(Self::BOXES_PER_GROUP);
        let groups_touched =
            (first_free % Self::BOXES_PER_GROUP + size).div_ceil(Self::BOXES_PER_GROUP);
        let start = if groups_touched > groups_needed {
            first_free.next_multiple_of(Self::BOXES_PER_GROUP)
        } else {
            first_free
        };

        let groups = groups_needed as u32;
        let bucket = Bucket::new(GroupId((start / Self::BOXES_PER_GROUP) as u32), groups);
        self.buckets[id.index()] = bucket;
        if groups > Bucket::MOST_GROUPS {
            self.long_buckets.insert(bucket, groups);
        }
        self.most_groups = self.most_groups.max(groups);
        start..start + size
    }

    /// The bucket of each of `tuples`, which are by packet number. A packet that `is_wanted` does
    /// not name gets an empty bucket, as do the numbers past the end of the block.
    #[inline(always)]
    pub(super) fn probe(
        &self,
        tuples: &[Tuple<WORDS>],
        is_wanted: &PerPacket<bool>,
    ) -> PerPacket<Bucket> {
        let mut all_buckets = PerPacket::splat(Bucket::EMPTY);
        let buckets = &mut all_buckets.0[..tuples.len()];
        // Hashing, loading and discarding in loops of their own lets the compiler use vectors.
        if self.hash.mask == Tuple::ZERO {
            buckets.fill(self.buckets[self.hash.bucket_of(Tuple::ZERO).index()]);
        } else {
            let mut ids = PerPacket::<BucketId>::default();
            for (id, &tuple) in ids.0.iter_mut().zip(tuples) {
                *id = self.hash.bucket_of(tuple);
            }
            for (bucket, id) in buckets.iter_mut().zip(&ids.0) {
                *bucket = self.buckets[id.index()];
            }
        }
        for (bucket, &is_wanted) in buckets.iter_mut().zip(&is_wanted.0) {
            *bucket = bucket.or_empty(is_wanted);
        }
        all_buckets
    }

    #[inline(always)]
    pub(super) fn has_long_buckets(&self) -> bool {
        self.most_groups > Bucket::MOST_GROUPS
    }

    /// The groups of `bucket` that its word does not count, numbered from its first group.
    #[inline(always)]
    pub(super) fn uncounted_groups(&self, bucket: Bucket) -> Range<u32> {
        if bucket.groups() == Bucket::MOST_GROUPS
            && let Some(&groups) = self.long_buckets.get(&bucket)
        {
            return Bucket::MOST_GROUPS..groups;
        }
        0..0
    }
}

/// The tables of one IP family.
#[derive(Debug)]
pub(super) struct Tables<const WORDS: usize> {
    pub(super) tables: Vec<Table<WORDS>>,
    /// The groups of all the tables, by [`GroupId`]. Group 0 is empty.
    pub(super) groups: Vec<BoxGroup>,
    /// The most groups that one packet can be compared with.
    pub(super) most_groups: usize,
}

impl<const WORDS: usize> Tables<WORDS> {
    pub(super) fn new(boxes: &[TermBox<WORDS>]) -> Self {
        Self::with_masks(boxes, &masks::choose(boxes))
    }

    /// A table for each of `masks` and one with no mask, less those that get no box.
    pub(super) fn with_masks(boxes: &[TermBox<WORDS>], masks: &[Tuple<WORDS>]) -> Self {
        let table_of_box = assign_tables(boxes, masks);
        let mut groups = vec![BoxGroup::EMPTY];
        let mut tables = Vec::new();
        for (table, &mask) in (0..).zip(masks.iter().chain([&Tuple::ZERO])) {
            let mut members = Vec::new();
            for (term_box, &assigned) in boxes.iter().zip(&table_of_box) {
                if assigned == table {
                    members.push(term_box);
                }
            }
            if !members.is_empty() {
                tables.push(Table::new(mask, &members, &mut groups));
            }
        }
        groups.shrink_to_fit();
        let most_groups = tables.iter().map(|table| table.most_groups as usize).sum();
        Self { tables, groups, most_groups }
    }
}

/// For each box, the place in `masks` of the table in which the least traffic would meet it, or
/// one past the last if it fits none. The traffic is one made-up packet for each box.
fn assign_tables<const WORDS: usize>(boxes: &[TermBox<WORDS>], masks: &[Tuple<WORDS>]) -> Vec<u8> {
    debug_assert!(masks.len() <= MOST_MASKS);
    let mut table_of_box = vec![masks.len() as u8; boxes.len()];
    let mut least_packets = vec![u32::MAX; boxes.len()];
    for (table, &mask) in (0..).zip(masks) {
        let hash = MaskedHash::new(mask, 2 * boxes.len());
        let mut packets_by_bucket = vec![0_u32; hash.buckets()];
        for (seed, TermBox { bounds, .. }) in boxes.iter().enumerate() {
            packets_by_bucket[hash.bucket_of(bounds.typical_packet(seed)).index()] += 1;
        }
        for (at, TermBox { bounds, .. }) in boxes.iter().enumerate() {
            if !bounds.fixed.has(mask) {
                continue;
            }
            let packets = packets_by_bucket[hash.bucket_of(bounds.low).index()];
            if packets < least_packets[at] {
                table_of_box[at] = table;
                least_packets[at] = packets;
            }
        }
    }
    table_of_box
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::packed::V4;

    #[test]
    fn a_bucket_touches_no_more_groups_than_it_must() {
        let mut table = Table::<V4>::new(Tuple::ZERO, &[], &mut Vec::new());
        let mut end = 0;
        let places = [1, 2, 2, 5].map(|size| {
            let places = table.add_bucket(BucketId(0), size, end);
            end = places.end;
            places
        });
        assert_eq!(places, [0..1, 1..3, 4..6, 6..11]);
        assert_eq!(table.buckets[0], Bucket::new(GroupId(1), 2));
    }
}
