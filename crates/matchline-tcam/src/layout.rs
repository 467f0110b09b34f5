//! Which cells of the key hold which field.

use std::ops::Range;

use matchline_rules::{Family, Field, Header, RuleSet, Term, ValueSet};

use crate::fields::{PerField, is_port};
use crate::ranges::{Pattern, RangeEncoding};
use crate::ternary::Ternary;

/// The cells before the first field.
const FAMILY_CELLS: u32 = 1;

/// Which cells of the key hold which field.
///
/// The first cell is the IP family, 1 for IPv6. The fields that the rules test follow, each after
/// a presence cell if a packet may lack it. IPv4 addresses take the first 32 cells of their field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    slots: Vec<Slot>,
}

/// The place of one field in a [`Layout`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slot {
    field: Field,
    cells: Range<u32>,
    encoding: RangeEncoding,
}

/// The encoding of `field` when the user chose `ranges`.
#[inline]
pub(crate) fn encoding_of(field: Field, ranges: RangeEncoding) -> RangeEncoding {
    if is_port(field) { ranges } else { RangeEncoding::PREFIX }
}

/// The width of `field` in `term`. A term for both families tests no address.
#[inline]
pub(crate) fn bits_in(term: &Term, field: Field) -> u32 {
    field.bits(term.family().unwrap_or(Family::V4))
}

impl Layout {
    pub(crate) fn new(rules: &RuleSet, ranges: RangeEncoding) -> Self {
        // A field that no rule tests keeps a width of 0.
        let mut widths = PerField::<u32>::default();
        for term in rules.iter().flat_map(|(_, rule)| rule.condition().terms()) {
            for (field, _) in term.tests() {
                widths[field] = widths[field].max(bits_in(term, field));
            }
        }

        let mut slots = Vec::new();
        let mut end = FAMILY_CELLS;
        for &field in Field::ALL.iter().filter(|&&field| widths[field] > 0) {
            let encoding = encoding_of(field, ranges);
            let presence_cells = u32::from(field.is_optional());
            let start = end + presence_cells;
            end = start + encoding.cells(widths[field]);
            slots.push(Slot { field, cells: start..end, encoding });
        }
        Self { slots }
    }

    /// The width of the key.
    pub fn bits(&self) -> u32 {
        self.slots.last().map_or(FAMILY_CELLS, |slot| slot.cells.end)
    }

    /// The fields, in the key's order.
    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    /// The search key for `header`. The cells of a field that it lacks are 0.
    pub fn key(&self, header: &Header) -> Ternary {
        self.key_start(header, self.bits())
    }

    /// At least the first `cells` cells of the search key.
    pub(crate) fn key_start(&self, header: &Header, cells: u32) -> Ternary {
        let mut key = Self::family_cell(Some(header.family()));
        for slot in &self.slots {
            if key.bits() >= cells {
                break;
            }
            let value = header.get(slot.field);
            if slot.field.is_optional() {
                key.push(Some(value.is_some()));
            }
            // An IPv6 address has no place in a key that only IPv4 rules read.
            let bits = slot.field.bits(header.family());
            if let Some(value) = value
                && bits <= slot.cells.len() as u32
            {
                slot.encoding.write(Pattern::run((value, value)), bits, &mut key);
            }
            while key.bits() < slot.cells.end {
                key.push_bits(0, u128::MAX, (slot.cells.end - key.bits()).min(128));
            }
        }
        key
    }

    /// The first cell of a key or an entry.
    pub(crate) fn family_cell(family: Option<Family>) -> Ternary {
        let mut row = Ternary::default();
        row.push(family.map(|family| family == Family::V6));
        row
    }
}

impl Slot {
    /// The field.
    pub fn field(&self) -> Field {
        self.field
    }

    /// The cell that is 1 if the packet has the field, unless every packet has it.
    pub fn presence(&self) -> Option<u32> {
        if self.field.is_optional() { Some(self.cells.start - 1) } else { None }
    }

    /// The cells that hold the field's value.
    pub fn cells(&self) -> Range<u32> {
        self.cells.clone()
    }

    /// The patterns of `set` in this slot, each with "don't care" in all earlier cells.
    pub(crate) fn patterns(&self, set: &ValueSet, bits: u32) -> Vec<Ternary> {
        let mut patterns = Vec::new();
        self.encoding.split(set, bits, |pattern| {
            let mut row = Ternary::default();
            if let Some(presence) = self.presence() {
                row.pad_to(presence);
                row.push(Some(true));
            }
            row.pad_to(self.cells.start);
            self.encoding.write(pattern, bits, &mut row);
            patterns.push(row);
        });
        patterns
    }
}
