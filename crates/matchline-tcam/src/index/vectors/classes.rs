//! Finds the class of a field's value.

use matchline_rules::{Family, Field, Header};

use crate::index::BLOCK;

/// The class of a field that the packet lacks, and of every field of a packet with no header.
pub(super) const ABSENT: u32 = 0;

/// The first value of each run of one class, in rising order from 0, with that class.
pub(super) type Runs = Vec<(u128, u32)>;

#[derive(Debug)]
pub(super) struct Classes {
    field: Field,
    /// A trie. An item below `count` is a class, and any other is where a node starts. The first
    /// items are the classes themselves, so a walk can go on past a leaf, and needs no branch.
    trie: Vec<u32>,
    count: u32,
    /// IPv6 addresses are too long for the trie, and are found by bisection.
    v6_firsts: Vec<u128>,
    v6_classes: Vec<u32>,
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
    pub(super) fn new(field: Field, count: u32, runs: &Runs, v6_runs: Runs) -> Self {
        let mut trie = (0..count).collect();
        add_node(&mut trie, runs, 0, levels(field));
        let (v6_firsts, v6_classes) = v6_runs.into_iter().unzip();
        Self { field, trie, count, v6_firsts, v6_classes }
    }

    /// Writes the class of each packet's value, by bank.
    #[inline(always)]
    pub(super) fn of_block(&self, block: &[Option<&Header>], classes: &mut [u32; BLOCK]) {
        // Naming the field as a constant compiles a loop for it alone.
        match self.field {
            Field::Src => self.of_field(Field::Src, block, classes),
            Field::Dst => self.of_field(Field::Dst, block, classes),
            Field::Proto => self.of_field(Field::Proto, block, classes),
            Field::SrcPort => self.of_field(Field::SrcPort, block, classes),
            Field::DstPort => self.of_field(Field::DstPort, block, classes),
            field => self.of_field(field, block, classes),
        }
    }

    #[inline(always)]
    fn of_field(&self, field: Field, block: &[Option<&Header>], classes: &mut [u32; BLOCK]) {
        let (trie, count) = (&self.trie[..], self.count);
        for (class, header) in classes.iter_mut().zip(block.iter().rev()) {
            let Some((family, value)) = header.and_then(|it| Some((it.family(), it.get(field)?)))
            else {
                *class = ABSENT;
                continue;
            };
            if field.bits(family) > 32 {
                *class =
                    self.v6_classes[self.v6_firsts.partition_point(|&first| first <= value) - 1];
                continue;
            }
            let (mut item, mut below) = (count, field.bits(Family::V4));
            for &bits in levels(field) {
                below -= bits;
                let digit = (value as u32 >> below) % (1 << bits);
                item =
                    trie[(item + std::hint::select_unpredictable(item < count, 0, digit)) as usize];
            }
            *class = item;
        }
    }
}

/// Adds the node for the values from `base` that `levels` tell apart, and returns its start.
fn add_node(trie: &mut Vec<u32>, runs: &Runs, base: u128, levels: &[u32]) -> u32 {
    let (start, below) = (trie.len(), levels[1..].iter().sum::<u32>());
    trie.resize(start + (1 << levels[0]), ABSENT);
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
