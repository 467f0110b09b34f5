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
use matchline_rules::Header;

use self::classes::Classes;
use super::{BLOCK, Hits, UNRESOLVED, for_each_marked, note_ends};
use crate::kernel::Instructions;

/// 512 columns of a vector, aligned to a cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(align(64))]
struct Stretch([u64; 8]);

const STRETCH_COLUMNS: usize = 512;

#[derive(Debug)]
pub(crate) struct Vectors {
    fields: Vec<FieldTables>,
    /// The stretches in a vector: 1, 2 or 4.
    width: usize,
    /// For each column, and as many more as fill the vector: its one address, or [`UNRESOLVED`]
    /// and the address of its first entry.
    payloads: Vec<u32>,
    /// How many of the fields, from the first, have several patterns in some term.
    varied: usize,
    /// For each column and each of those fields, how to find the pattern.
    steps: Vec<Step>,
    columns: usize,
}

#[derive(Debug)]
struct FieldTables {
    classes: Classes,
    /// The vector of each class.
    vectors: Vec<Stretch>,
    /// For each set that has several patterns, the one that each class fires. The first is all 0.
    pieces: Vec<u32>,
}

/// The entry lies `stride` times the pattern's number down.
#[derive(Clone, Copy, Debug, Default)]
struct Step {
    /// Where the set starts in [`FieldTables::pieces`].
    start: u32,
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
        classes.resize(self.fields.len(), [0; BLOCK]);
        for (field, classes) in self.fields.iter().zip(&mut *classes) {
            stage!(cpu, field.classes.of_block(block, classes));
        }

        let classes = &classes[..];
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
            note_ends(emitted, block.len(), self.payloads.len().ilog2(), addresses.len(), ends)
        );
        stage!(cpu, self.append_addresses(emitted, classes, addresses));
    }

    /// Writes each bank's match vector.
    #[inline(always)]
    fn intersect<const WIDTH: usize>(&self, classes: &[[u32; BLOCK]], words: &mut [u64]) {
        let banks = words.as_chunks_mut::<8>().0.as_chunks_mut::<WIDTH>().0;
        for (bank, out) in (0..BLOCK).zip(banks) {
            let mut all = [[u64::MAX; 8]; WIDTH];
            for (field, classes) in self.fields.iter().zip(classes) {
                let vector = &field.vectors.as_chunks::<WIDTH>().0[classes[bank] as usize];
                for (all, stretch) in all.iter_mut().zip(vector) {
                    *all = std::array::from_fn(|word| all[word] & stretch.0[word]);
                }
            }
            *out = all;
        }
    }

    #[inline(always)]
    fn append_addresses(
        &self,
        emitted: &[Address],
        classes: &[[u32; BLOCK]],
        addresses: &mut Vec<Address>,
    ) {
        let (start, last) = (addresses.len(), self.payloads.len() - 1);
        let (payloads, bank_bits) = (&self.payloads[..=last], last.count_ones());
        addresses.extend(emitted.iter().map(|line| Address::new(payloads[line.index() & last])));
        if self.varied == 0 {
            return;
        }
        for (lines, addresses) in emitted.chunks(64).zip(addresses[start..].chunks_mut(64)) {
            let addresses = std::cell::Cell::from_mut(addresses).as_slice_of_cells();
            for_each_marked(
                addresses.iter().map(|address| address.get().get() & UNRESOLVED != 0),
                #[inline(always)]
                |at| {
                    let (bank, column) = (lines[at].index() >> bank_bits, lines[at].index() & last);
                    let steps = &self.steps[column * self.varied..][..self.varied];
                    let mut address = addresses[at].get().get() & !UNRESOLVED;
                    for ((step, field), classes) in steps.iter().zip(&self.fields).zip(classes) {
                        address -= field.pieces[(step.start + classes[bank % BLOCK]) as usize]
                            * step.stride;
                    }
                    addresses[at].set(Address::new(address));
                },
            );
        }
    }
}
