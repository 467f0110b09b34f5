//! Works out which entry of a subterm fired, by the sum in [`placed`](crate::placed).
//!
//! The sum needs the pattern that each field fires. Values that fire different patterns are in
//! different classes, so the classes that the search has already found give it by table.

use matchline_encoder::Address;
use matchline_encoder::word::Position;
use matchline_rules::Field;

use super::classes::{ClassId, FieldClasses};
use super::subterms::{Subterm, Subterms};
use super::tries::Walks;
use super::vector::{SubtermId, Width};
use crate::block::{PacketNumber, Packing};
use crate::fields::PerField;
use crate::kernel::{Instructions, MOST_MARKS};
use crate::packed::TopEntry;
use crate::placed::{PatternNumber, Stride};

#[derive(Debug)]
pub(super) struct Entries {
    /// By [`SubtermId`], padded to the bits of a vector.
    tops: Vec<TopEntry>,
    /// The fields in which some subterm has several patterns.
    fields: Vec<Field>,
    /// For each subterm, a lookup for each of `fields`.
    lookups: Vec<PatternLookup>,
    /// For each layer that has a choice of patterns, a row with the one that each class of its
    /// field fires.
    patterns: Vec<PatternNumber>,
}

/// Where to find the pattern that fires in one field of one subterm.
#[derive(Clone, Copy, Debug)]
struct PatternLookup {
    /// The start of the layer's row in [`Entries::patterns`], less the field's first [`ClassId`].
    /// It may have wrapped below 0, and adding a class wraps it back.
    offset: u32,
    stride: Stride,
}

impl PatternLookup {
    /// The lookup for `subterm` in a field whose rows start at `first_row`.
    fn new(subterm: &Subterm, field: &FieldClasses, first_row: usize) -> Self {
        let (row, stride) = match subterm.test(field.field) {
            Some(test) if test.has_several_patterns() => {
                let row = field.layers_with_choice.binary_search(&test.layer);
                (row.expect("the layer has a choice of patterns"), test.stride)
            }
            // With a stride of 0 any row will do, and the search needs no branch.
            _ => (0, Stride::ZERO),
        };
        let start = first_row + row * field.classes.len();
        Self { offset: (start as u32).wrapping_sub(field.absent.0), stride }
    }

    #[inline(always)]
    fn place_of(self, class: ClassId) -> usize {
        self.offset.wrapping_add(class.0) as usize
    }
}

impl Entries {
    pub(super) fn new(subterms: &Subterms, fields: &[FieldClasses], width: Width) -> Self {
        let fields: Vec<&FieldClasses> =
            fields.iter().filter(|field| !field.layers_with_choice.is_empty()).collect();

        let mut patterns = Vec::new();
        let mut first_rows = Vec::new();
        for field in &fields {
            first_rows.push(patterns.len());
            for layer in 0..field.layers_with_choice.len() {
                patterns.extend(field.classes.iter().map(|class| class.patterns[layer]));
            }
        }

        let mut tops = vec![TopEntry::default(); width.bits()];
        let mut lookups = Vec::new();
        for (id, subterm) in subterms.iter() {
            tops[id.index()] = TopEntry::new(subterm.top, subterm.has_several_entries());
            for (field, &first_row) in fields.iter().zip(&first_rows) {
                lookups.push(PatternLookup::new(subterm, field, first_row));
            }
        }
        let fields = fields.iter().map(|field| field.field).collect();
        Self { tops, fields, lookups, patterns }
    }

    /// Appends to `addresses` the entry that fired for each of `emitted`, which `packing` divides
    /// into a packet and a subterm. `tops` is working memory.
    #[inline(always)]
    pub(super) fn push_addresses(
        &self,
        cpu: impl Instructions,
        emitted: &[Position],
        packing: Packing,
        walks: &PerField<Walks>,
        tops: &mut Vec<TopEntry>,
        addresses: &mut Vec<Address>,
    ) {
        let subterm_of = |hit: &Position| SubtermId(packing.low_part(hit.get()));
        // The slicing shows the compiler that every subterm is in the table.
        let table = &self.tops[..=packing.low_part(u32::MAX) as usize];
        let top_of = |hit: &Position| table[subterm_of(hit).index()];
        if self.fields.is_empty() {
            addresses.extend(emitted.iter().map(|hit| top_of(hit).address()));
            return;
        }

        // Give every hit its top address, and then lower those of subterms with several entries.
        tops.clear();
        tops.extend(emitted.iter().map(top_of));
        let block_start = addresses.len();
        addresses.extend(tops.iter().map(|top| top.address()));
        let parts = emitted.chunks(MOST_MARKS).zip(tops.chunks(MOST_MARKS));
        for ((hits, tops), addresses) in parts.zip(addresses[block_start..].chunks_mut(MOST_MARKS))
        {
            for at in cpu.flagged(tops, TopEntry::HAS_OTHERS) {
                let packet = packing.packet(hits[at].get());
                addresses[at] =
                    self.fired_entry(subterm_of(&hits[at]), addresses[at], packet, walks);
            }
        }
    }

    #[inline(always)]
    fn fired_entry(
        &self,
        subterm: SubtermId,
        top: Address,
        packet: PacketNumber,
        walks: &PerField<Walks>,
    ) -> Address {
        let count = self.fields.len();
        let lookups = &self.lookups[subterm.index() * count..][..count];
        let mut address = top;
        for (lookup, &field) in lookups.iter().zip(&self.fields) {
            let pattern = self.patterns[lookup.place_of(walks[field].class(packet))];
            address = lookup.stride.step_down(address, pattern);
        }
        address
    }
}
