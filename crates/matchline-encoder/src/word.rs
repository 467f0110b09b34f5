//! The 2D scheme on machine words: the fast path's encoder.
//!
//! The match vector is folded into rows of 64 columns. One bit summarises each row, and the
//! summaries are folded again, as the paper nests its encoders. Encoding a summary gives rows,
//! and encoding those gives columns. Each word is encoded, masked and encoded again until it is
//! empty. A whole level is finished before the next is begun, so that no word waits for another.

use crate::Address;

const COLUMNS: usize = 64;
const COLUMN_BITS: u32 = COLUMNS.ilog2();

/// Folding stops at this many words, which are then taken in turn.
const TOP_WORDS: usize = 256;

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
    /// The match vector, then its row summaries, then theirs. A row's highest column is its lowest
    /// bit, which is the cheapest to find and mask. All are zero between calls.
    levels: Vec<Box<[u64]>>,
    /// The rows that are still to be encoded, and the columns that come out of them.
    rows: Vec<Address>,
    columns: Vec<Address>,
}

impl Register {
    /// An empty register with at least this many inputs.
    pub fn new(inputs: usize) -> Self {
        let mut words = inputs.min(u32::MAX as usize).div_ceil(COLUMNS).next_power_of_two();
        let mut levels = vec![vec![0; words].into()];
        while words > TOP_WORDS {
            words /= COLUMNS;
            levels.push(vec![0; words].into());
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
        self.encode_with(fired, encode_rows)
    }

    /// As [`encode`](Self::encode), with a replacement for [`encode_rows`], such as one that uses
    /// vector instructions.
    ///
    /// # Panics
    ///
    /// If an address is not below [`inputs`](Self::inputs).
    #[doc(hidden)]
    #[inline(always)]
    pub fn encode_with(
        &mut self,
        fired: &[Address],
        encode_rows: impl Fn(&mut [u64], &[Address], &mut [Address]) -> usize,
    ) -> &[Address] {
        let Some(highest) = fired.iter().map(|line| line.get()).reduce(u32::max) else {
            return &[];
        };
        assert!((highest as usize) < self.inputs(), "an address is beyond the register's inputs");
        match &mut self.levels[..] {
            [a] => load([a], fired, 0),
            [a, b] => load([a, b], fired, 0),
            [a, b, c] => load([a, b, c], fired, 0),
            levels => (0..).zip(levels).for_each(|(depth, level)| load([level], fired, depth)),
        }

        self.drain(highest as usize + 1, fired.len(), encode_rows)
    }

    /// As [`encode_with`](Self::encode_with), for a match vector that `fill` writes whole. It gets
    /// the first `words` words, which are zero. Line `64 * w + c` is bit `63 - c` of word `w`.
    ///
    /// # Panics
    ///
    /// If the register has fewer words.
    #[doc(hidden)]
    #[inline(always)]
    pub fn encode_vector_with(
        &mut self,
        words: usize,
        fill: impl FnOnce(&mut [u64]),
        encode_rows: impl Fn(&mut [u64], &[Address], &mut [Address]) -> usize,
    ) -> &[Address] {
        fill(&mut self.levels[0][..words]);
        let mut used = words;
        for level in 1..self.levels.len() {
            let (below, above) = self.levels.split_at_mut(level);
            used = used.div_ceil(COLUMNS);
            let rows = below[level - 1].as_chunks::<COLUMNS>().0;
            for (summary, rows) in above[0][..used].iter_mut().zip(rows) {
                let bits =
                    rows.iter().enumerate().map(|(at, &row)| u64::from(row != 0) << (63 - at));
                *summary = bits.fold(0, |all, bit| all | bit);
            }
        }
        self.drain(words * COLUMNS, words * COLUMNS, encode_rows)
    }

    /// Empties a register that has at most `most` lines, all among the first `lines`.
    #[inline(always)]
    fn drain(
        &mut self,
        lines: usize,
        most: usize,
        encode_rows: impl Fn(&mut [u64], &[Address], &mut [Address]) -> usize,
    ) -> &[Address] {
        let room = most.max(TOP_WORDS) + COLUMNS;
        if self.rows.len() < room {
            self.rows.resize(room, Address::default());
            self.columns.resize(room, Address::default());
        }
        let mut count = self.levels.iter().fold(lines, |bits, _| bits.div_ceil(COLUMNS));
        for (at, row) in self.rows[..count].iter_mut().enumerate() {
            *row = Address::new((count - 1 - at) as u32);
        }
        for words in self.levels.iter_mut().rev() {
            count = encode_rows(words, &self.rows[..count], &mut self.columns);
            std::mem::swap(&mut self.rows, &mut self.columns);
        }
        &self.rows[..count]
    }
}

/// Sets each line's bit in some levels, of which the first is `depth` above the match vector.
#[inline(always)]
fn load<const N: usize>(levels: [&mut Box<[u64]>; N], fired: &[Address], depth: u32) {
    // A level's length is a power of two, so a mask does for a bounds check.
    let mut levels = levels.map(|words| {
        let last = words.len() - 1;
        (&mut words[..=last], last)
    });
    for line in fired {
        let mut at = line.index() >> (COLUMN_BITS * depth);
        for (words, last) in &mut levels {
            words[(at / COLUMNS) & *last] |= (1 << 63) >> (at % COLUMNS);
            at /= COLUMNS;
        }
    }
}

/// Empties some `rows` of `words`, in turn, and returns how many bits they had.
///
/// For each set bit, lowest first, it writes the next of `columns`: bit `n` of row `r` is
/// `64 * r + 63 - n`. It may write anything to the 64 places after those.
///
/// # Panics
///
/// If there is no such row, or `columns` is too short.
#[doc(hidden)]
#[inline(always)]
pub fn encode_rows(words: &mut [u64], rows: &[Address], columns: &mut [Address]) -> usize {
    let mut count = 0;
    for row in rows {
        let mut word = std::mem::take(&mut words[row.index()]);
        let highest = row.get() << COLUMN_BITS | (COLUMNS as u32 - 1);
        // Taking two at a time, wanted or not, makes the loop's end easier to predict.
        loop {
            let places = &mut columns[count..count + 2];
            for place in places {
                *place = Address::new(highest.wrapping_sub(word.trailing_zeros()));
                count += usize::from(word != 0);
                word &= word.wrapping_sub(1);
            }
            if word == 0 {
                break;
            }
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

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
