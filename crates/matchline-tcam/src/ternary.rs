//! Rows of ternary cells.

use std::fmt::{self, Write};
use std::ops::Range;

use smallvec::SmallVec;

/// A row of cells that each hold 0, 1 or "don't care": a TCAM entry, or a search key.
///
/// It is displayed as `0`, `1` and `x`, first cell first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Ternary {
    /// The first cell is the lowest bit of the first word.
    words: SmallVec<[Word; 6]>,
    len: u32,
}

/// Up to 64 cells. A "don't care" cell has 0 in both words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Word {
    pub(crate) value: u64,
    pub(crate) care: u64,
}

impl Word {
    /// These cells, with those that `other` cares about written over "don't care" ones.
    pub(crate) fn overlaid(self, other: Self) -> Self {
        Self { value: self.value | other.value, care: self.care | other.care }
    }
}

impl Ternary {
    /// How many cells there are.
    pub fn bits(&self) -> u32 {
        self.len
    }

    /// The cell at `index`, which is `None` for "don't care" and past the end.
    pub fn get(&self, index: u32) -> Option<bool> {
        let word = self.words.get(index as usize / 64)?;
        let bit = 1 << (index % 64);
        if word.care & bit == 0 { None } else { Some(word.value & bit != 0) }
    }

    /// Some of the cells, such as those of one field.
    pub fn slice(&self, cells: Range<u32>) -> Self {
        let mut part = Self::default();
        for index in cells {
            part.push(self.get(index));
        }
        part
    }

    /// Whether a match line of these cells stays high under `key`: no cell pulls it down.
    pub fn matches(&self, key: &Self) -> bool {
        let mut cells = self.words.iter().zip(&key.words);
        cells.all(|(cell, key)| (cell.value ^ key.value) & cell.care & key.care == 0)
    }

    pub(crate) fn push(&mut self, cell: Option<bool>) {
        self.push_word(Word { value: (cell == Some(true)).into(), care: cell.is_some().into() }, 1);
    }

    /// Appends the low `bits` bits of a pattern, most significant first.
    pub(crate) fn push_bits(&mut self, value: u128, care: u128, mut bits: u32) {
        while bits > 0 {
            let count = bits.min(64);
            bits -= count;
            let take = |all: u128| ((all >> bits) as u64).reverse_bits() >> (64 - count);
            self.push_word(Word { value: take(value & care), care: take(care) }, count);
        }
    }

    /// Appends "don't care" cells up to a length of `len`.
    pub(crate) fn pad_to(&mut self, len: u32) {
        self.len = self.len.max(len);
        self.words.resize(self.len.div_ceil(64) as usize, Word::default());
    }

    /// Writes the cells that `other` cares about over "don't care" cells of this row.
    pub(crate) fn overlay(&mut self, other: &Self) {
        self.pad_to(other.len);
        for (word, other) in self.words.iter_mut().zip(&other.words) {
            *word = word.overlaid(*other);
        }
    }

    /// The first `count` cells.
    pub(crate) fn leading(&self, count: u32) -> Word {
        debug_assert!(count < 64);
        let word = self.words.first().copied().unwrap_or_default();
        let kept = (1 << count) - 1;
        Word { value: word.value & kept, care: word.care & kept }
    }

    fn push_word(&mut self, word: Word, count: u32) {
        let at = self.len as usize / 64;
        let shift = self.len % 64;
        self.pad_to(self.len + count);
        self.words[at].value |= word.value << shift;
        self.words[at].care |= word.care << shift;
        if shift + count > 64 {
            let rest = 64 - shift;
            self.words[at + 1] = Word { value: word.value >> rest, care: word.care >> rest };
        }
    }
}

impl fmt::Display for Ternary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.len).try_for_each(|index| {
            f.write_char(self.get(index).map_or('x', |bit| if bit { '1' } else { '0' }))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_keep_their_order_across_words() {
        let mut row = Ternary::default();
        row.pad_to(62);
        row.push_bits(0b10010, 0b11011, 5);
        row.push_bits(1 << 127 | 1, u128::MAX, 128);
        assert_eq!(row.to_string(), format!("{}10x101{}1", "x".repeat(62), "0".repeat(126)));
        assert_eq!(row.slice(61..65).to_string(), "x10x");
    }
}
