//! An index of bit vectors, for up to a few thousand terms (after Lakshman and Stiliadis).
//!
//! Each term is a *column*. The values of each field fall into *classes* that no term tells apart,
//! and each class has a vector with a bit for every column that accepts it. The AND of a packet's
//! vectors is its match vector, which goes to the encoder as it is. A line here is a bank and then
//! a column; which of the column's entries fired is looked up afterwards.

mod build;
mod classes;

use matchline_encoder::Address;
use matchline_encoder::word::Register;
use matchline_rules::{Field, Header};

use self::classes::Classes;
use super::{BLOCK, Hits, UNRESOLVED, for_each_marked, note_ends, unresolved};
use crate::kernel::Instructions;

/// 512 columns of a vector, aligned to a cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(align(64))]
struct Stretch([u64; 8]);

const STRETCH_COLUMNS: usize = 512;

/// For each field, in the order of [`Field::ALL`], a number for each bank.
pub(super) type ByField = [[u32; BLOCK]; Field::ALL.len()];

/// The fields that are always looked up. The others are if a rule tests them.
const COMMON: [Field; 5] = [Field::Src, Field::Dst, Field::Proto, Field::SrcPort, Field::DstPort];

#[derive(Debug)]
pub(crate) struct Vectors {
    classes: Classes,
    /// The fields beyond the [`COMMON`] ones that are looked up.
    rare: Vec<Field>,
    /// The vector of each class.
    vectors: Vec<Stretch>,
    /// The stretches in a vector: 1, 2 or 4.
    width: usize,
    /// For each column, and as many more as fill the vector: its one address, or [`UNRESOLVED`]
    /// and the address of its first entry.
    payloads: Vec<u32>,
    /// The fields that have several patterns in some term.
    varied: Vec<Field>,
    /// For each column and each of those fields, how to find the pattern.
    steps: Vec<Step>,
    /// For each set that has several patterns, the one that each class of its field fires.
    pieces: Vec<u32>,
    columns: usize,
}

/// The entry lies `stride` times the pattern's number down.
#[derive(Clone, Copy, Debug)]
struct Step {
    /// Added to a class, wrapping, this is its place in [`Vectors::pieces`].
    offset: u32,
    stride: u32,
}

impl Vectors {
    pub(super) fn most_hits(&self) -> usize {
        self.columns
    }

    pub(super) fn search(
        &self,
        cpu: impl Instructions,
        block: &[Option<&Header>],
        hits: &mut Hits,
    ) {
        let Hits { addresses, ends, register, classes, .. } = hits;
        let lines = block.len() * self.payloads.len();
        if register.inputs() < lines {
            *register = Register::new(lines);
        }
        let [classes, values] =
            &mut **classes.get_or_insert_with(|| Box::new([[[0; BLOCK]; _]; 2]));
        stage!(cpu, self.classes.start(block, &self.rare, classes, values));
        for &field in COMMON.iter().chain(&self.rare) {
            let (items, values) = (&mut classes[field as usize], &values[field as usize]);
            stage!(cpu, self.classes.walk(field, &mut items[..block.len()], values));
        }
        let classes = &*classes;
        let fill = |words: &mut [u64]| match self.width {
            1 => stage!(cpu, self.intersect::<1>(classes, words)),
            2 => stage!(cpu, self.intersect::<2>(classes, words)),
            _ => stage!(cpu, self.intersect::<4>(classes, words)),
        };
        let encode_rows =
            |words: &mut _, rows: &_, out: &mut _| stage!(cpu, cpu.encode_rows(words, rows, out));
        let emitted = stage!(cpu, register.encode_vector_with(lines / 64, fill, encode_rows));
        stage!(
            cpu,
            note_ends(
                cpu,
                emitted,
                block.len(),
                self.payloads.len().ilog2(),
                addresses.len(),
                ends
            )
        );
        stage!(cpu, self.append_addresses(cpu, emitted, classes, addresses));
    }

    /// Writes each bank's match vector.
    #[inline(always)]
    fn intersect<const WIDTH: usize>(&self, classes: &ByField, words: &mut [u64]) {
        let vectors = self.vectors.as_chunks::<WIDTH>().0;
        for (bank, out) in (0..BLOCK).zip(words.as_chunks_mut::<8>().0.as_chunks_mut::<WIDTH>().0) {
            let mut all = [[u64::MAX; 8]; WIDTH];
            let mut and = |field: Field| {
                for (all, stretch) in
                    all.iter_mut().zip(&vectors[classes[field as usize][bank] as usize])
                {
                    *all = std::array::from_fn(|word| all[word] & stretch.0[word]);
                }
            };
            for field in COMMON {
                and(field);
            }
            for &field in &self.rare {
                and(field);
            }
            *out = all;
        }
    }

    #[inline(always)]
    fn append_addresses(
        &self,
        cpu: impl Instructions,
        emitted: &[Address],
        classes: &ByField,
        addresses: &mut Vec<Address>,
    ) {
        let (start, last) = (addresses.len(), self.payloads.len() - 1);
        let (payloads, bank_bits) = (&self.payloads[..=last], last.count_ones());
        addresses.extend(emitted.iter().map(|line| Address::new(payloads[line.index() & last])));
        if self.varied.is_empty() {
            return;
        }
        for (lines, addresses) in emitted.chunks(64).zip(addresses[start..].chunks_mut(64)) {
            for_each_marked(
                unresolved(cpu, addresses),
                #[inline(always)]
                |at| {
                    let (bank, column) = (lines[at].index() >> bank_bits, lines[at].index() & last);
                    let count = self.varied.len();
                    let mut address = addresses[at].get() & !UNRESOLVED;
                    for (step, &field) in
                        self.steps[column * count..][..count].iter().zip(&self.varied)
                    {
                        address -= self.pieces[step
                            .offset
                            .wrapping_add(classes[field as usize][bank % BLOCK])
                            as usize]
                            * step.stride;
                    }
                    addresses[at] = Address::new(address);
                },
            );
        }
    }
}
