//! The part of a term that its box cannot say: the exact test, and which entry fired.

use std::ops::Range;

use foldhash::HashMap;
use matchline_rules::{Field, Header};

use crate::cover::Layer;
use crate::index::UNRESOLVED;

/// The most bytes that tables for ranges of ports may take. Further ranges are searched.
const PORT_TABLE_BUDGET: usize = 4 << 20;

/// A field to look up. Its pattern number, times `stride`, is how far down the entry lies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lookup {
    pub(super) field: Field,
    pub(super) layer: u32,
    pub(super) stride: u32,
}

/// A lookup of a port that is known to be in one range, by table. The default always gives 0.
#[derive(Clone, Copy, Debug)]
struct PortTable {
    start: u32,
    first: u16,
    /// Patterns change only at multiples of `1 << shift`.
    shift: u8,
}

impl PortTable {
    const NONE: Self = Self { start: 0, first: 0, shift: 16 };
}

#[derive(Debug)]
struct Residue {
    top: u32,
    /// For the source and the destination port, a table and its stride.
    ports: [(PortTable, u32); 2],
    lookups: Range<u32>,
}

#[derive(Debug)]
pub(super) struct Residues {
    pub(super) layers: Vec<Layer>,
    residues: Vec<Residue>,
    lookups: Vec<Lookup>,
    pieces: Vec<u8>,
    tables: HashMap<u32, Option<PortTable>>,
}

impl Residues {
    pub(super) fn new() -> Self {
        let (layers, residues, lookups, tables) = Default::default();
        Self { layers, residues, lookups, pieces: vec![0], tables }
    }

    pub(super) fn len(&self) -> usize {
        self.residues.len()
    }

    /// The payload for a box whose entries lie at `top` and below. `has_ports` says whether every
    /// key in the box has them.
    pub(super) fn payload(&mut self, top: u32, lookups: &[Lookup], has_ports: bool) -> u32 {
        if lookups.is_empty() {
            return top;
        }
        let (start, mut ports) = (self.lookups.len() as u32, [(PortTable::NONE, 0); 2]);
        for &lookup in lookups {
            let port = [Field::SrcPort, Field::DstPort].iter().position(|&it| it == lookup.field);
            match port
                .filter(|_| has_ports)
                .and_then(|port| Some((port, self.table(lookup.layer)?)))
            {
                Some((port, table)) => ports[port] = (table, lookup.stride),
                None => self.lookups.push(lookup),
            }
        }
        self.residues.push(Residue { top, ports, lookups: start..self.lookups.len() as u32 });
        (self.residues.len() - 1) as u32 | UNRESOLVED
    }

    /// The table for a layer of ports, if it has no gaps and there is room.
    fn table(&mut self, layer: u32) -> Option<PortTable> {
        let Layer { care, spans } = &self.layers[layer as usize];
        *self.tables.entry(layer).or_insert_with(|| {
            let gapless = spans.windows(2).all(|pair| pair[0].last + 1 == pair[1].first);
            let edges =
                spans.iter().fold(1 << 16, |edges, span| edges | span.first | (span.last + 1));
            let (start, shift) = (self.pieces.len(), edges.trailing_zeros());
            let small = spans.iter().all(|span| u8::try_from(span.piece).is_ok());
            (*care == u128::MAX && gapless && small && start < PORT_TABLE_BUDGET).then(|| {
                for span in spans {
                    let steps = ((span.last + 1 - span.first) >> shift) as usize;
                    self.pieces.extend(std::iter::repeat_n(span.piece as u8, steps));
                }
                PortTable { start: start as u32, first: spans[0].first as u16, shift: shift as u8 }
            })
        })
    }

    /// The address that a residue stands for, unless the header turns out not to match.
    #[inline(always)]
    pub(super) fn resolve(&self, residue: u32, header: &Header) -> Option<u32> {
        let Residue { top, ports, lookups } = &self.residues[residue as usize];
        let mut address = *top;
        for ((table, stride), port) in ports.iter().zip([header.src_port(), header.dst_port()]) {
            let step = u32::from(port.unwrap_or(0).wrapping_sub(table.first)) >> table.shift;
            address -= u32::from(self.pieces[(table.start + step) as usize]) * stride;
        }
        if lookups.is_empty() { Some(address) } else { self.look_up(address, lookups, header) }
    }

    fn look_up(&self, top: u32, lookups: &Range<u32>, header: &Header) -> Option<u32> {
        let lookups = &self.lookups[lookups.start as usize..lookups.end as usize];
        lookups.iter().try_fold(top, |address, lookup| {
            let piece = self.layers[lookup.layer as usize].find(header.get(lookup.field)?)?;
            Some(address - piece * lookup.stride)
        })
    }
}
