//! How many lines pass their first segment, which is what selective precharge spends energy on.
//!
//! The entries are counted by the cells that they have in the segment, without being written out.
//! Each count is then added to every key that those cells match. In a segment of three cells, five
//! entries that start `0x1` and two that start `00x` leave these lines high:
//!
//! ```text
//! key         000   001   011   any other
//! survivors    2     7     5     0
//! ```

use foldhash::HashMap;
use matchline_rules::{Header, Term};

use crate::layout::{Layout, bits_in};
use crate::plan::PatternCounter;
use crate::tcam::Tcam;
use crate::ternary::Word;

/// The longest segment. The table has an item for each of its keys.
const MOST_CELLS: u32 = 16;

/// For each value of the key's first few cells, how many entries match in those cells.
#[derive(Clone, Debug)]
pub struct FirstSegment {
    layout: Layout,
    cells: u32,
    /// By the key's first cells, the first in the lowest bit.
    survivors: Vec<u32>,
}

/// How many entries start with each row of cells.
type EntriesByStart = HashMap<Word, u32>;

impl FirstSegment {
    /// Counts over the first `cells` cells of every entry, or 16 if that is less.
    pub fn new(tcam: &Tcam, cells: u32) -> Self {
        let layout = tcam.layout().clone();
        let cells = cells.min(MOST_CELLS);
        let mut counter = PatternCounter::new(tcam.options().ranges);
        let mut entries = EntriesByStart::default();
        for placed in tcam.placed() {
            count_term(placed.term, &layout, cells, &mut counter, &mut entries);
        }
        Self { layout, cells, survivors: survivors_by_key(&entries, cells) }
    }

    /// How many lines `header` leaves high after the first segment.
    pub fn survivors(&self, header: &Header) -> u32 {
        let key = self.layout.key_start(header, self.cells).leading(self.cells);
        self.survivors[key.value as usize]
    }
}

/// Adds the entries of `term` to `entries`, by their first `cells` cells.
fn count_term<'a>(
    term: &'a Term,
    layout: &Layout,
    cells: u32,
    counter: &mut PatternCounter<'a>,
    entries: &mut EntriesByStart,
) {
    let family = Layout::family_cell(term.family()).leading(cells);
    let mut starts = EntriesByStart::from_iter([(family, 1)]);
    // The fields past the segment only multiply the entries that have each start.
    let mut endings = 1;
    for slot in layout.slots() {
        let Some(set) = term.get(slot.field()) else { continue };
        let first_cell = slot.presence().unwrap_or(slot.cells().start);
        if first_cell >= cells {
            endings *= counter.patterns(term, slot.field(), set) as u32;
            continue;
        }
        let mut longer_starts = EntriesByStart::default();
        for pattern in slot.patterns(set, bits_in(term, slot.field())) {
            let pattern = pattern.leading(cells);
            for (start, count) in &starts {
                *longer_starts.entry(start.overlaid(pattern)).or_default() += count;
            }
        }
        starts = longer_starts;
    }
    for (start, count) in starts {
        *entries.entry(start).or_default() += count * endings;
    }
}

fn survivors_by_key(entries: &EntriesByStart, cells: u32) -> Vec<u32> {
    let mut survivors = vec![0; 1 << cells];
    for (start, count) in entries {
        let open_cells = !start.care & ((1 << cells) - 1);
        // Counts down through every way to fill the open cells.
        let mut filling = open_cells;
        loop {
            survivors[(start.value | filling) as usize] += count;
            if filling == 0 {
                break;
            }
            filling = (filling - 1) & open_cells;
        }
    }
    survivors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_start_counts_for_every_key_that_it_matches() {
        // The first cell is the lowest bit, so these are `0x1` and `00x`.
        let starts = [(Word { value: 0b100, care: 0b101 }, 5), (Word { value: 0, care: 0b011 }, 2)];
        let survivors = survivors_by_key(&EntriesByStart::from_iter(starts), 3);
        assert_eq!(survivors, [2, 0, 0, 0, 7, 0, 5, 0]);
    }
}
