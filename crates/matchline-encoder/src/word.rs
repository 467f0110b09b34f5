//! The 2D scheme on machine words: the fast path's encoder.
//!
//! The match vector is folded into rows of 64 columns. One bit per row summarises it, and the
//! summaries are folded again until one word is left, as the paper nests its encoders. A count of
//! leading zeros is then the priority encoder of a row.

use crate::Address;

const COLUMN_BITS: u32 = u64::BITS.trailing_zeros();

/// A match register with a multi-match encoder, for any number of inputs.
///
/// ```
/// use matchline_encoder::{Address, word::Register};
///
/// let mut register = Register::new(5000);
/// let mut emitted = Vec::new();
/// register.encode([7, 4100, 64].map(Address::new), |address| emitted.push(address.get()));
/// assert_eq!(emitted, [4100, 64, 7]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Register {
    /// The match vector, then its row summaries, then theirs. The last summary is a single word,
    /// which is not stored. All are zero between calls.
    levels: Vec<Box<[u64]>>,
}

impl Register {
    /// An empty register with at least this many inputs.
    pub fn new(inputs: usize) -> Self {
        let mut levels = Vec::new();
        let mut bits = inputs.min(u32::MAX as usize);
        while bits > 64 {
            bits = bits.div_ceil(64);
            levels.push(vec![0; bits].into());
        }
        Self { levels }
    }

    /// How many inputs the register has.
    pub fn inputs(&self) -> usize {
        self.levels.first().map_or(1, |rows| rows.len()).saturating_mul(64)
    }

    /// Loads the lines that `fired`, in any order, and emits each once, highest address first.
    ///
    /// # Panics
    ///
    /// If an address is not below [`inputs`](Self::inputs).
    #[inline(always)]
    pub fn encode(&mut self, fired: impl IntoIterator<Item = Address>, emit: impl FnMut(Address)) {
        #[inline(always)]
        fn run(
            mut encoder: impl Rows,
            fired: impl IntoIterator<Item = Address>,
            mut emit: impl FnMut(Address),
        ) {
            let mut summary = 0_u64;
            for address in fired {
                let row = encoder.load(address.get());
                assert!(row < 64, "address beyond the register's inputs");
                summary |= 1 << row;
            }
            for row in HighestFirst(summary) {
                encoder.drain(row, &mut emit);
            }
        }

        // The depth is made part of the type, so that the nested loops are compiled flat.
        match &mut self.levels[..] {
            [] => run(Lines, fired, emit),
            [a] => run(Lines.fold(a), fired, emit),
            [a, b] => run(Lines.fold(a).fold(b), fired, emit),
            [a, b, c] => run(Lines.fold(a).fold(b).fold(c), fired, emit),
            [a, b, c, d] => run(Lines.fold(a).fold(b).fold(c).fold(d), fired, emit),
            [a, b, c, d, e, ..] => run(Lines.fold(a).fold(b).fold(c).fold(d).fold(e), fired, emit),
        }
    }
}

/// The match vector, seen as numbered rows.
trait Rows: Sized {
    /// Raises a line, and returns the row that it is in.
    fn load(&mut self, line: u32) -> u32;

    /// Emits and masks the lines of one row, highest first.
    fn drain(&mut self, row: u32, emit: &mut impl FnMut(Address));

    /// Takes these rows as the columns of `words`.
    #[inline(always)]
    fn fold(self, words: &mut [u64]) -> Folded<'_, Self> {
        Folded { columns: self, words }
    }
}

/// Rows of one line each.
struct Lines;

impl Rows for Lines {
    #[inline(always)]
    fn load(&mut self, line: u32) -> u32 {
        line
    }

    #[inline(always)]
    fn drain(&mut self, row: u32, emit: &mut impl FnMut(Address)) {
        emit(Address::new(row));
    }
}

struct Folded<'a, C> {
    columns: C,
    words: &'a mut [u64],
}

impl<C: Rows> Rows for Folded<'_, C> {
    #[inline(always)]
    fn load(&mut self, line: u32) -> u32 {
        let at = self.columns.load(line);
        let (row, column) = (at >> COLUMN_BITS, at % u64::BITS);
        self.words[row as usize] |= 1 << column;
        row
    }

    #[inline(always)]
    fn drain(&mut self, row: u32, emit: &mut impl FnMut(Address)) {
        for column in HighestFirst(std::mem::take(&mut self.words[row as usize])) {
            self.columns.drain(row << COLUMN_BITS | column, emit);
        }
    }
}

/// Encodes a word's highest bit, masks it, and goes again.
struct HighestFirst(u64);

impl Iterator for HighestFirst {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        let highest = self.0.checked_ilog2()?;
        self.0 ^= 1 << highest;
        Some(highest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn emits_each_line_once_highest_first_at_every_depth() {
        for inputs in [1_u32, 63, 64, 65, 4096, 4097, 1 << 18, (1 << 18) + 1, (1 << 24) + 1] {
            let edges = [0, 1, 63, 64, 65, 4095, 4096, 1 << 18, inputs / 2, inputs - 1, 0];
            let fired: Vec<u32> = edges.into_iter().filter(|&line| line < inputs).collect();
            let mut expected = fired.clone();
            expected.sort_unstable_by(|a, b| b.cmp(a));
            expected.dedup();

            let mut register = Register::new(inputs as usize);
            let mut emitted = Vec::new();
            register.encode(fired.into_iter().map(Address::new), |a| emitted.push(a.get()));
            assert_eq!(emitted, expected, "{inputs} inputs");
            assert!(register.levels.iter().flatten().all(|&word| word == 0));
        }
    }
}
