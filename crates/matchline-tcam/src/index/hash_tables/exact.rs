//! What a box's bounds cannot say: whether the packet meets the term, and which entry fires.
//!
//! An exact test looks up each unsettled field in a layer of its cover, and takes the pattern that
//! it finds off the top address, by the sum in [`placed`](crate::placed). If a field fires no
//! pattern, or the packet lacks it, no line fires.
//!
//! Ranges of ports are so common that they get a table in place of that search. The six prefixes
//! of 1024-65535 all start at multiples of 1024, so its table has an item for each 1024 ports:
//!
//! ```text
//! (port - 1024) >> 10    0   1   2   3   4   5   6   7  ...  62
//! pattern                0   1   1   2   2   2   2   3  ...   5
//! ```

use std::ops::Range;

use foldhash::HashMap;
use matchline_encoder::Address;
use matchline_rules::{Field, Header};

use crate::cover::{Layer, LayerId};
use crate::fields::PORTS;
use crate::packed::ExactTestId;
use crate::placed::{PatternNumber, Stride};

/// The most bytes that tables for ranges of ports may take. Further ranges are searched.
const PORT_TABLE_BUDGET: usize = 4 << 20;

/// A field to look up in a layer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lookup {
    pub(super) field: Field,
    pub(super) layer: LayerId,
    pub(super) stride: Stride,
}

/// The pattern of each port of one range. The box's bounds keep other ports away from it.
#[derive(Clone, Copy, Debug)]
struct PortTable {
    /// Where it starts in [`ExactTests::port_patterns`].
    start: u32,
    first_port: u16,
    /// Patterns change only at multiples of `1 << shift`.
    shift: u8,
}

#[derive(Clone, Copy, Debug)]
struct PortLookup {
    table: PortTable,
    stride: Stride,
}

impl PortLookup {
    /// A lookup that changes nothing: it shifts any port to item 0, and has no stride. Running it
    /// costs less than a branch to skip it would.
    const NONE: Self =
        Self { table: PortTable { start: 0, first_port: 0, shift: 16 }, stride: Stride::ZERO };
}

#[derive(Debug)]
struct ExactTest {
    top: Address,
    /// For each of [`PORTS`].
    ports: [PortLookup; PORTS.len()],
    /// Its other lookups, as places in [`ExactTests::lookups`].
    lookups: Range<u32>,
}

#[derive(Debug)]
pub(super) struct ExactTests {
    /// By [`ExactTestId`].
    tests: Vec<ExactTest>,
    lookups: Vec<Lookup>,
    /// By [`LayerId`].
    layers: Vec<Layer>,
    /// The items of all port tables, after one for [`PortLookup::NONE`].
    port_patterns: Vec<u8>,
    /// For each layer of ports that was asked about, its table if it could have one.
    port_tables: HashMap<LayerId, Option<PortTable>>,
}

impl ExactTests {
    pub(super) fn new() -> Self {
        Self {
            tests: Vec::new(),
            lookups: Vec::new(),
            layers: Vec::new(),
            port_patterns: vec![0],
            port_tables: HashMap::default(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.tests.len()
    }

    pub(super) fn layer(&self, id: LayerId) -> &Layer {
        &self.layers[id.index()]
    }

    /// What [`add_layer`](Self::add_layer) will return next.
    pub(super) fn next_layer(&self) -> LayerId {
        LayerId(self.layers.len() as u32)
    }

    pub(super) fn add_layer(&mut self, layer: Layer) -> LayerId {
        let id = self.next_layer();
        self.layers.push(layer);
        id
    }

    /// Adds the test for a box whose entries lie at `top` and below. A table cannot turn a packet
    /// away, so it is used only if the box `requires_ports`.
    pub(super) fn add(
        &mut self,
        top: Address,
        lookups: &[Lookup],
        requires_ports: bool,
    ) -> ExactTestId {
        let first_lookup = self.lookups.len() as u32;
        let mut ports = [PortLookup::NONE; PORTS.len()];
        for &lookup in lookups {
            if requires_ports
                && let Some(port) = PORTS.iter().position(|&port| port == lookup.field)
                && let Some(table) = self.port_table(lookup.layer)
            {
                ports[port] = PortLookup { table, stride: lookup.stride };
            } else {
                self.lookups.push(lookup);
            }
        }
        let id = ExactTestId(self.tests.len() as u32);
        self.tests.push(ExactTest { top, ports, lookups: first_lookup..self.lookups.len() as u32 });
        id
    }

    fn port_table(&mut self, id: LayerId) -> Option<PortTable> {
        let layer = &self.layers[id.index()];
        *self
            .port_tables
            .entry(id)
            .or_insert_with(|| add_port_table(layer, &mut self.port_patterns))
    }

    /// The address of the entry that `header` fires, if any. It must be inside the test's box.
    #[inline(always)]
    pub(super) fn run(&self, id: ExactTestId, header: &Header) -> Option<Address> {
        let test = &self.tests[id.0 as usize];
        let mut address = test.top;
        for (PortLookup { table, stride }, field) in test.ports.iter().zip(PORTS) {
            let port = header.get(field).unwrap_or(0) as u16;
            debug_assert!(port >= table.first_port, "the box's bounds keep the port in its table");
            let item = u32::from(port.wrapping_sub(table.first_port)) >> table.shift;
            let pattern = self.port_patterns[(table.start + item) as usize];
            address = stride.step_down(address, PatternNumber(pattern.into()));
        }
        if test.lookups.is_empty() {
            return Some(address);
        }
        self.search_layers(address, &test.lookups, header)
    }

    fn search_layers(
        &self,
        top: Address,
        lookups: &Range<u32>,
        header: &Header,
    ) -> Option<Address> {
        let mut address = top;
        for lookup in &self.lookups[lookups.start as usize..lookups.end as usize] {
            let value = header.get(lookup.field)?;
            let pattern = self.layer(lookup.layer).find(value)?;
            address = lookup.stride.step_down(address, pattern);
        }
        Some(address)
    }
}

/// Appends to `items` the table for a layer of ports, if the layer is one range and there is room.
fn add_port_table(layer: &Layer, items: &mut Vec<u8>) -> Option<PortTable> {
    let spans = &layer.spans;
    let is_one_range =
        layer.is_plain() && spans.windows(2).all(|pair| pair[0].last + 1 == pair[1].first);
    let fits_bytes = spans.iter().all(|span| u8::try_from(span.pattern.0).is_ok());
    let start = items.len();
    if !is_one_range || !fits_bytes || start >= PORT_TABLE_BUDGET {
        return None;
    }

    // The greatest power of two that divides every span's start and end.
    let mut edges = 0;
    for span in spans {
        edges |= span.first | (span.last + 1);
    }
    let shift = edges.trailing_zeros();
    debug_assert!(shift <= u16::BITS);

    for span in spans {
        let count = ((span.last + 1 - span.first) >> shift) as usize;
        items.extend(std::iter::repeat_n(span.pattern.0 as u8, count));
    }
    Some(PortTable { start: start as u32, first_port: spans[0].first as u16, shift: shift as u8 })
}

#[cfg(test)]
mod tests {
    use matchline_rules::ValueSet;

    use super::*;
    use crate::cover::Cover;
    use crate::ranges::RangeEncoding;

    #[test]
    fn the_unprivileged_ports_take_an_item_for_each_1024() {
        let cover = Cover::new(&ValueSet::range(1024, 65535), RangeEncoding::PREFIX, 16);
        let mut items = Vec::new();
        let table = add_port_table(&cover.layers[0], &mut items).unwrap();
        assert_eq!((table.first_port, table.shift), (1024, 10));
        assert_eq!(items[..8], [0, 1, 1, 2, 2, 2, 2, 3]);
        assert_eq!(items[62..], [5]);
    }
}
