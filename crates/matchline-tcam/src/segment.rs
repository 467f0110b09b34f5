//! How many lines pass their first segment, which is what selective precharge spends energy on.

use foldhash::HashMap;
use matchline_rules::Header;

use crate::layout::bits_in;
use crate::plan::Counter;
use crate::{Layout, Tcam};

/// For each value of the key's first few cells, how many entries match in those cells.
#[derive(Clone, Debug)]
pub struct FirstSegment {
    layout: Layout,
    cells: u32,
    survivors: Vec<u32>,
}

/// How many entries have each (value, care) pattern in the segment.
type Census = HashMap<(usize, usize), u32>;

impl FirstSegment {
    /// Counts over the first `cells` cells of every entry, or 16 if that is less.
    pub fn new(tcam: &Tcam, cells: u32) -> Self {
        let (layout, cells) = (tcam.layout().clone(), cells.min(16));
        let mut counter = Counter::new(tcam.options().ranges);
        let mut census = Census::default();
        for term in tcam.placed().map(|placed| placed.term) {
            let mut starts =
                Census::from_iter([(Layout::family_cell(term.family()).leading(cells), 1)]);
            let mut beyond = 1;
            for slot in layout.slots() {
                let Some(set) = term.get(slot.field()) else { continue };
                if slot.presence().unwrap_or(slot.cells().start) >= cells {
                    beyond *= counter.patterns(term, slot.field(), set) as u32;
                    continue;
                }
                let mut longer = Census::default();
                for pattern in slot.patterns(set, bits_in(term, slot.field())) {
                    let (value, care) = pattern.leading(cells);
                    for (start, count) in &starts {
                        *longer.entry((start.0 | value, start.1 | care)).or_default() += count;
                    }
                }
                starts = longer;
            }
            for (start, count) in starts {
                *census.entry(start).or_default() += count * beyond;
            }
        }

        let mut survivors = vec![0; 1 << cells];
        for ((value, care), count) in census {
            let free = !care & (survivors.len() - 1);
            let subsets =
                std::iter::successors(Some(free), |bits| Some(bits.checked_sub(1)? & free));
            subsets.for_each(|bits| survivors[value | bits] += count);
        }
        Self { layout, cells, survivors }
    }

    /// How many lines `header` leaves high after the first segment.
    pub fn survivors(&self, header: &Header) -> u32 {
        self.survivors[self.layout.key_start(header, self.cells).leading(self.cells).0]
    }
}
