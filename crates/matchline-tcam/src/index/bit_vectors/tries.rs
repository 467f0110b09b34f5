//! Finds the class of a field's value.

use matchline_rules::{Family, Field, Header};

use super::{ByField, COMMON};
use crate::index::{BLOCK, for_each_marked};

/// The first value of each run of one class, in rising order from 0, with that class.
pub(super) type Runs = Vec<(u128, u32)>;

/// How one field's values fall into classes.
#[derive(Debug)]
pub(super) struct Partition {
    pub(super) field: Field,
    /// The class of a packet that lacks the field, or has no header.
    pub(super) absent: u32,
    pub(super) runs: Runs,
    /// For an address, the runs of IPv6 values.
    pub(super) v6_runs: Runs,
}

/// The classes of all fields, numbered together.
#[derive(Debug)]
pub(super) struct Classes {
    /// The fields' tries. An item below `count` is a class, and any other is where a node starts.
    /// The first items are the classes themselves, so a walk can go on past a leaf with no branch.
    tries: Vec<u32>,
    count: u32,
    roots: [u32; Field::ALL.len()],
    absent: [u32; Field::ALL.len()],
    /// IPv6 sources and destinations are too long for a trie, and are found by bisection.
    v6: [(Vec<u128>, Vec<u32>); 2],
}

/// The bits that each level of the trie takes.
const fn levels(field: Field) -> &'static [u32] {
    match field.bits(Family::V4) {
        32 => &[14, 10, 8],
        16 => &[8, 8],
        12 => &[12],
        8 => &[8],
        6 => &[6],
        _ => &[2],
    }
}

impl Classes {
    pub(super) fn new(count: u32, partitions: Vec<Partition>) -> Self {
        let (roots, absent, v6) = Default::default();
        let mut classes = Self { tries: (0..count).collect(), count, roots, absent, v6 };
        for Partition { field, absent, runs, v6_runs } in partitions {
            classes.roots[field as usize] = match runs[..] {
                [(_, only)] => only,
                _ => add_node(&mut classes.tries, &runs, 0, levels(field)),
            };
            classes.absent[field as usize] = absent;
            if let Some(v6) = classes.v6.get_mut(field as usize) {
                *v6 = v6_runs.into_iter().unzip();
            }
        }
        classes
    }

    /// Writes the value of each bank's fields, and the item from which to [walk](Self::walk).
    #[inline(always)]
    pub(super) fn start(
        &self,
        block: &[Option<&Header>],
        rare: &[Field],
        items: &mut ByField,
        values: &mut ByField,
    ) {
        for field in COMMON {
            items[field as usize] = [self.roots[field as usize]; BLOCK];
        }
        let mut v6_banks = 0_u64;
        for (bank, &header) in (0..BLOCK).zip(block.iter().rev()) {
            v6_banks |=
                u64::from(header.is_some_and(|header| header.family() == Family::V6)) << bank;
            match header.filter(|header| header.src_port().is_some()) {
                Some(usual) => {
                    for field in COMMON {
                        values[field as usize][bank] = usual.get(field).unwrap_or(0) as u32;
                    }
                }
                None => {
                    for field in COMMON {
                        (items[field as usize][bank], values[field as usize][bank]) =
                            self.first(field, header);
                    }
                }
            }
        }
        if v6_banks != 0 {
            self.bisect(Field::Src, block, v6_banks, items);
            self.bisect(Field::Dst, block, v6_banks, items);
        }
        for &field in rare {
            for (bank, &header) in (0..BLOCK).zip(block.iter().rev()) {
                (items[field as usize][bank], values[field as usize][bank]) =
                    self.first(field, header);
            }
        }
    }

    /// The item from which to walk for one field, which may be its class already, and the value.
    #[inline(always)]
    fn first(&self, field: Field, header: Option<&Header>) -> (u32, u32) {
        match header.and_then(|header| header.get(field)) {
            None => (self.absent[field as usize], 0),
            Some(value) => (self.roots[field as usize], value as u32),
        }
    }

    /// Writes the class of one address of each of `banks`, which hold IPv6 packets. They take each
    /// step together, so that their loads overlap.
    #[inline(always)]
    fn bisect(&self, field: Field, block: &[Option<&Header>], banks: u64, items: &mut ByField) {
        let (firsts, classes) = &self.v6[field as usize];
        let (mut values, mut runs, mut count) = ([0; BLOCK], [0; BLOCK], 0);
        for_each_marked(banks, |bank| {
            values[count] = block[block.len() - 1 - bank].and_then(|it| it.get(field)).unwrap_or(0);
            count += 1;
        });
        let mut left = firsts.len();
        while left > 1 {
            let half = left / 2;
            for (run, &value) in runs[..count].iter_mut().zip(&values) {
                let middle = *run + half;
                *run = std::hint::select_unpredictable(firsts[middle] <= value, middle, *run);
            }
            left -= half;
        }
        let mut runs = runs.into_iter();
        for_each_marked(banks, |bank| {
            items[field as usize][bank] = classes[runs.next().unwrap_or(0)]
        });
    }

    /// Walks each of `items` down to its class. Taking a level at a time lets the loads overlap.
    #[inline(always)]
    pub(super) fn walk(&self, field: Field, items: &mut [u32], values: &[u32; BLOCK]) {
        let (tries, mut below) = (&self.tries[..], field.bits(Family::V4));
        for &bits in levels(field) {
            if items.iter().fold(0, |most, &item| item.max(most)) < self.count {
                return;
            }
            below -= bits;
            for (item, value) in items.iter_mut().zip(values) {
                *item += if *item < self.count { 0 } else { (value >> below) & ((1 << bits) - 1) };
            }
            let (fours, rest) = items.as_chunks_mut::<4>();
            for four in fours {
                for item in four {
                    *item = tries[*item as usize];
                }
            }
            rest.iter_mut().for_each(|item| *item = tries[*item as usize]);
        }
    }
}

/// Adds the node for the values from `base` that `levels` tell apart, and returns its start.
fn add_node(trie: &mut Vec<u32>, runs: &Runs, base: u128, levels: &[u32]) -> u32 {
    let (start, below) = (trie.len(), levels[1..].iter().sum::<u32>());
    trie.resize(start + (1 << levels[0]), 0);
    let mut run = runs.partition_point(|&(first, _)| first <= base) - 1;
    for digit in 0..1 << levels[0] {
        let (first, end) = (base + (digit << below), base + ((digit + 1) << below));
        while runs.get(run + 1).is_some_and(|next| next.0 <= first) {
            run += 1;
        }
        trie[start + digit as usize] = match runs.get(run + 1) {
            Some(next) if next.0 < end => add_node(trie, runs, first, &levels[1..]),
            _ => runs[run].1,
        };
    }
    start as u32
}
