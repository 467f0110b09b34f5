//! The part of a term that its box cannot say: the exact test, and which entry fired.

use std::ops::Range;

use matchline_rules::{Field, Header};

use crate::cover::Layer;

/// Set in a payload that is the number of a residue, and not yet an address.
pub(super) const UNRESOLVED: u32 = 1 << 31;
/// The payload of a box that matched when its term does not.
pub(super) const MISS: u32 = u32::MAX;

/// A field to look up. Its pattern number, times `stride`, is how far down the entry lies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lookup {
    pub(super) field: Field,
    pub(super) layer: u32,
    pub(super) stride: u32,
}

#[derive(Debug)]
struct Residue {
    top: u32,
    lookups: Range<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Residues {
    pub(super) layers: Vec<Layer>,
    residues: Vec<Residue>,
    lookups: Vec<Lookup>,
}

impl Residues {
    /// The payload for a box whose entries lie at `top` and below.
    pub(super) fn payload(&mut self, top: u32, lookups: &[Lookup]) -> u32 {
        if lookups.is_empty() {
            return top;
        }
        let start = self.lookups.len() as u32;
        self.lookups.extend_from_slice(lookups);
        self.residues.push(Residue { top, lookups: start..self.lookups.len() as u32 });
        (self.residues.len() - 1) as u32 | UNRESOLVED
    }

    /// The address that an unresolved payload stands for, or [`MISS`].
    #[inline(always)]
    pub(super) fn resolve(&self, payload: u32, header: &Header) -> u32 {
        let residue = &self.residues[(payload & !UNRESOLVED) as usize];
        let mut address = residue.top;
        for lookup in &self.lookups[residue.lookups.start as usize..residue.lookups.end as usize] {
            let layer = &self.layers[lookup.layer as usize];
            let Some(piece) = header.get(lookup.field).and_then(|value| layer.find(value)) else {
                return MISS;
            };
            address -= piece * lookup.stride;
        }
        address
    }
}
