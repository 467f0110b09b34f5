//! The hardware level: every match line, evaluated from its ternary cells.

use matchline_encoder::Address;
use matchline_rules::Term;

use crate::layout::{Layout, bits_in};
use crate::tcam::Tcam;
use crate::ternary::Ternary;

/// The entries of one term: every way to pick one pattern for each field.
struct Entries {
    family: Ternary,
    fields: Vec<Vec<Ternary>>,
}

impl Entries {
    fn of(term: &Term, layout: &Layout) -> Self {
        let mut fields = Vec::new();
        for slot in layout.slots() {
            if let Some(set) = term.get(slot.field()) {
                fields.push(slot.patterns(set, bits_in(term, slot.field())));
            }
        }
        let mut family = Layout::family_cell(term.family());
        family.pad_to(layout.bits());
        Self { family, fields }
    }

    fn len(&self) -> u32 {
        self.fields.iter().map(|patterns| patterns.len() as u32).product()
    }

    /// The entry that lies `below` the term's top address. The last field varies fastest.
    fn get(&self, mut below: u32) -> Ternary {
        let mut entry = self.family.clone();
        for patterns in self.fields.iter().rev() {
            let count = patterns.len() as u32;
            entry.overlay(&patterns[(below % count) as usize]);
            below /= count;
        }
        entry
    }
}

impl Tcam {
    /// The cells of the entry at `address`.
    pub fn entry(&self, address: Address) -> Option<Ternary> {
        let placed = self.placed_at(address)?;
        Some(Entries::of(placed.term, self.layout()).get(placed.top.get() - address.get()))
    }

    /// The hardware level: the lines that stay high under `key`, lowest address first.
    ///
    /// Every entry's cells are compared with the key, so this takes time in proportion to
    /// [`entries`](Self::entries).
    pub fn match_lines(&self, key: &Ternary) -> Vec<Address> {
        let mut fired = Vec::new();
        for placed in self.placed() {
            let entries = Entries::of(placed.term, self.layout());
            for below in 0..entries.len() {
                if entries.get(below).matches(key) {
                    fired.push(Address::new(placed.top.get() - below));
                }
            }
        }
        fired.reverse();
        fired
    }
}
