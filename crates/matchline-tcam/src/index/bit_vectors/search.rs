//! The index of bit vectors as a whole, and the passes of its search.

use matchline_encoder::word::{COLUMNS, Register};
use matchline_rules::Field;

use super::classes::{ClassId, FieldClasses};
use super::entries::Entries;
use super::subterms::Subterms;
use super::tries::{Tries, Walks};
use super::vector::{Bits512, Width};
use crate::block::{Block, PacketNumber, Packing};
use crate::fields::{FIVE_TUPLE, PerField};
use crate::index::output::Output;
use crate::kernel::{Instructions, pass};
use crate::packed::TopEntry;
use crate::placed::PlacedTerm;
use crate::ranges::RangeEncoding;

#[derive(Debug)]
pub(crate) struct BitVectors {
    /// The five-tuple is always looked up. These are the other fields that some term tests.
    other_fields: Vec<Field>,
    tries: Tries,
    width: Width,
    /// The vector of each class, by [`ClassId`].
    vectors: Vec<Bits512>,
    /// The packets' vectors lie end to end in the register, so a position in it is
    ///
    /// ```text
    /// | packet number: 6 bits | SubtermId: 9, 10 or 11 bits |
    /// ```
    packing: Packing,
    entries: Entries,
    subterms: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    walks: PerField<Walks>,
    tops: Vec<TopEntry>,
}

impl BitVectors {
    /// Indexes `terms`, which come highest address first, unless the tables would be too large.
    pub(crate) fn new(terms: &[PlacedTerm<'_>], ranges: RangeEncoding) -> Option<Self> {
        let subterms = Subterms::new(terms, ranges)?;
        let width = Width::for_subterms(subterms.len());
        let mut other_fields = Vec::new();
        for &field in Field::ALL {
            if !FIVE_TUPLE.contains(&field) && subterms.tests(field).next().is_some() {
                other_fields.push(field);
            }
        }

        let mut fields = Vec::new();
        let mut vectors = Vec::new();
        for &field in FIVE_TUPLE.iter().chain(&other_fields) {
            let first = ClassId((vectors.len() / width as usize) as u32);
            let of_field = FieldClasses::new(&subterms, field, width, first)?;
            for class in &of_field.classes {
                vectors.extend_from_slice(&class.vector);
            }
            fields.push(of_field);
        }
        Some(Self {
            other_fields,
            tries: Tries::new(&fields),
            width,
            vectors,
            packing: Packing::with_room_for(width.bits()),
            entries: Entries::new(&subterms, &fields, width),
            subterms: subterms.len(),
        })
    }

    pub(crate) fn most_hits(&self) -> usize {
        self.subterms
    }

    pub(crate) fn search(
        &self,
        cpu: impl Instructions,
        block: Block<'_>,
        scratch: &mut Scratch,
        register: &mut Register,
        output: &mut Output,
    ) {
        let Scratch { walks, tops } = scratch;
        let inputs = block.len() * self.width.bits();
        if register.inputs() < inputs {
            *register = Register::new(inputs);
        }

        // 1. Find the class of each field of each packet.
        pass!(cpu, self.tries.start(block, &self.other_fields, walks));
        for &field in FIVE_TUPLE.iter().chain(&self.other_fields) {
            pass!(cpu, self.tries.walk(field, block.len(), &mut walks[field]));
        }
        let walks = &*walks;

        // 2 and 3. AND the classes' vectors straight into the register, and drain it.
        let fill = |rows: &mut [u64]| match self.width {
            Width::One => pass!(cpu, self.intersect::<1>(walks, rows)),
            Width::Two => pass!(cpu, self.intersect::<2>(walks, rows)),
            Width::Four => pass!(cpu, self.intersect::<4>(walks, rows)),
        };
        let encode_rows = |level: &mut _, summary_bits: &_, found: &mut _| {
            pass!(cpu, cpu.encode_rows(level, summary_bits, found))
        };
        let emitted = pass!(cpu, register.encode_vector_with(inputs / COLUMNS, fill, encode_rows));

        // 4. Turn the subterms that came out into each packet's addresses.
        let packing = self.packing;
        pass!(cpu, output.push_ends(cpu, emitted, packing, block.len()));
        let addresses = &mut output.addresses;
        pass!(cpu, self.entries.push_addresses(cpu, emitted, packing, walks, tops, addresses));
    }

    /// Writes the AND of each packet's vectors to its part of the register's `rows`.
    ///
    /// The width is a constant here, so that the AND so far stays in the processor's registers.
    #[inline(always)]
    fn intersect<const WIDTH: usize>(&self, walks: &PerField<Walks>, rows: &mut [u64]) {
        debug_assert_eq!(WIDTH, self.width as usize);
        let (vectors, _) = self.vectors.as_chunks::<WIDTH>();
        let (cache_lines, _) = rows.as_chunks_mut::<{ Bits512::WORDS }>();
        let (match_vectors, _) = cache_lines.as_chunks_mut::<WIDTH>();

        for (packet, match_vector) in PacketNumber::all().zip(match_vectors) {
            let mut accepted = [[u64::MAX; Bits512::WORDS]; WIDTH];
            let vector_of = |field: Field| &vectors[walks[field].class(packet).index()];
            // Two loops, so that the first is unrolled.
            for field in FIVE_TUPLE {
                and_with(&mut accepted, vector_of(field));
            }
            for &field in &self.other_fields {
                and_with(&mut accepted, vector_of(field));
            }
            *match_vector = accepted;
        }
    }
}

#[inline(always)]
fn and_with<const WIDTH: usize>(
    accepted: &mut [[u64; Bits512::WORDS]; WIDTH],
    vector: &[Bits512; WIDTH],
) {
    for (words, bits) in accepted.iter_mut().zip(vector) {
        *words = std::array::from_fn(|word| words[word] & bits.0[word]);
    }
}

#[cfg(test)]
mod tests;
