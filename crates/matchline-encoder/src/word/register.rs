//! The match vector and its summaries: loading them, and draining them.

use super::row::{COLUMNS, Position, column_bit, encode_rows};
use crate::address::Address;

/// Folding stops at a level of at most this many rows, which are then all encoded in turn.
const MOST_TOP_ROWS: usize = 256;

/// A match register with a multi-match encoder, for any number of inputs.
///
/// ```
/// use matchline_encoder::{Address, word::Register};
///
/// let mut register = Register::new(100_000);
/// assert_eq!(register.encode(&[7, 70_000, 64].map(Address::new)), [70_000, 64, 7].map(Address::new));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Register {
    /// The match vector, then its row summaries, then theirs. Each has a power of two of rows, and
    /// all are zero between calls.
    levels: Vec<Box<[u64]>>,
    /// While draining, the bits found in the last level that was encoded.
    found: Vec<Position>,
    /// Room for the bits of the next level down.
    found_below: Vec<Position>,
    /// The answer of [`encode`](Self::encode).
    addresses: Vec<Address>,
}

impl Register {
    /// An empty register with at least this many inputs.
    pub fn new(inputs: usize) -> Self {
        let mut rows = inputs.min(u32::MAX as usize).div_ceil(COLUMNS).next_power_of_two();
        let mut levels = vec![vec![0; rows].into()];
        while rows > MOST_TOP_ROWS {
            rows /= COLUMNS;
            levels.push(vec![0; rows].into());
        }
        Self { levels, ..Self::default() }
    }

    /// How many inputs the register has.
    pub fn inputs(&self) -> usize {
        self.levels.first().map_or(0, |rows| rows.len().saturating_mul(COLUMNS))
    }

    /// Loads the lines that `fired`, in any order, and emits each once, highest address first.
    ///
    /// # Panics
    ///
    /// If an address is not below [`inputs`](Self::inputs).
    #[inline]
    pub fn encode(&mut self, fired: &[Address]) -> &[Address] {
        let count = self.encode_with(fired, encode_rows).len();
        let emitted = self.found[..count].iter().map(|input| Address::new(input.get()));
        self.addresses.clear();
        self.addresses.extend(emitted);
        &self.addresses
    }

    /// As [`encode`](Self::encode), for inputs that may stand for anything, and with a replacement
    /// for [`encode_rows`], such as one that uses vector instructions.
    ///
    /// # Panics
    ///
    /// If an input is not below [`inputs`](Self::inputs).
    #[doc(hidden)]
    #[inline(always)]
    pub fn encode_with<T: Copy + Into<Position>>(
        &mut self,
        inputs: &[T],
        encode_rows: impl Fn(&mut [u64], &[Position], &mut [Position]) -> usize,
    ) -> &[Position] {
        let Some(highest) = inputs.iter().map(|&input| input.into().get()).reduce(u32::max) else {
            return &[];
        };
        let inputs_in_use = highest as usize + 1;
        assert!(inputs_in_use <= self.inputs(), "an address is beyond the register's inputs");
        // Each depth gets a loop of its own, with its levels unrolled.
        match &mut self.levels[..] {
            [a] => load([a], inputs),
            [a, b] => load([a, b], inputs),
            [a, b, c] => load([a, b, c], inputs),
            [a, b, c, d] => load([a, b, c, d], inputs),
            _ => unreachable!("2^32 inputs fold into four levels"),
        }
        self.drain(inputs_in_use, inputs.len(), encode_rows)
    }

    /// As [`encode_with`](Self::encode_with), for a match vector that `fill` writes whole. It gets
    /// the first `rows` rows, which are zero, and lays out each as [`column_bit`] says.
    ///
    /// # Panics
    ///
    /// If the register has fewer rows.
    #[doc(hidden)]
    #[inline(always)]
    pub fn encode_vector_with(
        &mut self,
        rows: usize,
        fill: impl FnOnce(&mut [u64]),
        encode_rows: impl Fn(&mut [u64], &[Position], &mut [Position]) -> usize,
    ) -> &[Position] {
        let match_vector = &mut self.levels[0][..rows];
        debug_assert!(match_vector.iter().all(|&row| row == 0), "the last drain emptied it");
        fill(match_vector);

        let mut rows_in_use = rows;
        for depth in 1..self.levels.len() {
            let (below, above) = self.levels.split_at_mut(depth);
            rows_in_use = rows_in_use.div_ceil(COLUMNS);
            summarize(&below[depth - 1], &mut above[0][..rows_in_use]);
        }
        let inputs_in_use = rows * COLUMNS;
        self.drain(inputs_in_use, inputs_in_use, encode_rows)
    }

    /// Empties the register, and returns the inputs that were set, highest first. There are at
    /// most `most_set` of them, all among the first `inputs_in_use`.
    #[inline(always)]
    fn drain(
        &mut self,
        inputs_in_use: usize,
        most_set: usize,
        encode_rows: impl Fn(&mut [u64], &[Position], &mut [Position]) -> usize,
    ) -> &[Position] {
        // No summary has more bits set than the match vector, and `encode_rows` may write a row's
        // worth past what it finds.
        let room = most_set.max(MOST_TOP_ROWS) + COLUMNS;
        if self.found.len() < room {
            self.found.resize(room, Position::default());
            self.found_below.resize(room, Position::default());
        }

        // The top level has no summary, so start as if one had a bit set for each row in use.
        let mut count = inputs_in_use;
        for _ in &self.levels {
            count = count.div_ceil(COLUMNS);
        }
        debug_assert!(count <= MOST_TOP_ROWS);
        for (at, summary_bit) in self.found[..count].iter_mut().enumerate() {
            *summary_bit = Position::new((count - 1 - at) as u32);
        }

        for level in self.levels.iter_mut().rev() {
            count = encode_rows(level, &self.found[..count], &mut self.found_below);
            std::mem::swap(&mut self.found, &mut self.found_below);
            debug_assert!(count <= most_set);
            debug_assert!(self.found[..count].is_sorted_by(|earlier, later| earlier > later));
        }
        &self.found[..count]
    }
}

/// Sets the bit of each input in the match vector, and the bit above it in every summary.
#[inline(always)]
fn load<const DEPTH: usize>(
    levels: [&mut Box<[u64]>; DEPTH],
    inputs: &[impl Copy + Into<Position>],
) {
    // As plain slices, the levels' addresses and lengths stay in the processor's registers.
    let mut levels = levels.map(|rows| &mut rows[..]);
    for &input in inputs {
        let mut position: Position = input.into();
        for rows in &mut levels {
            rows[position.row()] |= column_bit(position.column());
            position = position.above();
        }
    }
}

/// Writes into `summary` one bit for each row of `level`, set if the row has any.
#[inline(always)]
fn summarize(level: &[u64], summary: &mut [u64]) {
    let (squares, _) = level.as_chunks::<COLUMNS>();
    debug_assert!(summary.len() <= squares.len());
    for (summary_row, rows) in summary.iter_mut().zip(squares) {
        let mut bits = 0;
        for (column, &row) in rows.iter().enumerate() {
            bits |= u64::from(row != 0) * column_bit(column);
        }
        *summary_row = bits;
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    #[test]
    fn the_summary_gives_rows_and_the_rows_give_lines() {
        let found_by_level = RefCell::new(Vec::new());
        let fired = [7, 64, 70_000].map(Address::new);
        Register::new(100_000).encode_with(&fired, |level, summary_bits, found| {
            let count = encode_rows(level, summary_bits, found);
            let numbers: Vec<u32> = found[..count].iter().map(|bit| bit.get()).collect();
            found_by_level.borrow_mut().push((summary_bits.len(), numbers));
            count
        });
        assert_eq!(found_by_level.take(), [(18, vec![1093, 1, 0]), (3, vec![70_000, 64, 7])]);
    }

    #[test]
    fn emits_each_line_once_highest_first_at_every_depth() {
        for inputs in [1_u32, 63, 64, 65, 1 << 14, (1 << 14) + 1, 1 << 20, (1 << 20) + 1, 1 << 27] {
            let edges = [1, 4095, 4096, 1 << 18, inputs / 2, inputs - 1].into_iter().chain(0..130);
            let fired: Vec<_> = edges.filter(|&line| line < inputs).map(Address::new).collect();
            let mut expected = fired.clone();
            expected.sort_unstable_by(|a, b| b.cmp(a));
            expected.dedup();

            let mut register = Register::new(inputs as usize);
            assert_eq!(register.encode(&fired), expected, "{inputs} inputs");
            assert_eq!(register.encode(&[]), []);
            let ends = &[Address::new(inputs - 1), Address::new(0)][..inputs.min(2) as usize];
            assert_eq!(register.encode(ends), ends, "nothing is left from before");
        }
    }
}
