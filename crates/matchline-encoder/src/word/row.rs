//! One word as a row of 64 columns, and how to encode it.

use crate::address::Address;

/// The columns in a row.
pub const COLUMNS: usize = 64;
const COLUMN_BITS: u32 = COLUMNS.ilog2();

/// The place of a bit in one level of a [`Register`](super::Register).
///
/// ```text
/// | row: 26 bits | column: 6 bits |
/// ```
///
/// In the match vector it is the number of an input. In a summary it is the number of
/// [a row of the level below](Self::row_below).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Position(u32);

impl Position {
    /// The position with this number.
    #[inline(always)]
    pub const fn new(number: u32) -> Self {
        Self(number)
    }

    /// The position as a number.
    #[inline(always)]
    pub const fn get(self) -> u32 {
        self.0
    }

    /// The row that this bit of a summary stands for.
    #[inline(always)]
    pub const fn row_below(self) -> usize {
        self.0 as usize
    }

    /// The position of column 0 in the row that this bit of a summary stands for.
    #[inline(always)]
    pub const fn start_below(self) -> Self {
        Self(self.0 << COLUMN_BITS)
    }

    /// The bit of the level above that summarises this bit's row.
    #[inline(always)]
    pub(super) const fn above(self) -> Self {
        Self(self.0 >> COLUMN_BITS)
    }

    #[inline(always)]
    pub(super) const fn row(self) -> usize {
        (self.0 >> COLUMN_BITS) as usize
    }

    #[inline(always)]
    pub(super) const fn column(self) -> usize {
        self.0 as usize % COLUMNS
    }
}

impl From<Address> for Position {
    /// Where a register that holds one packet's match vector keeps a line.
    #[inline(always)]
    fn from(address: Address) -> Self {
        Self(address.get())
    }
}

/// The bit of a row's word that holds `column`.
///
/// The highest column is the lowest bit, which is the cheapest to find and to mask.
#[inline(always)]
pub const fn column_bit(column: usize) -> u64 {
    debug_assert!(column < COLUMNS);
    (1 << 63) >> column
}

/// Empties the rows of `level` that `summary_bits` stand for, in turn. Writes the position of each
/// bit that they had to `found`, a row's highest column first, and returns how many there are.
///
/// It may write anything to the [`COLUMNS`] places of `found` after those.
///
/// # Panics
///
/// If there is no such row, or `found` is too short.
#[inline(always)]
pub fn encode_rows(level: &mut [u64], summary_bits: &[Position], found: &mut [Position]) -> usize {
    let mut count = 0;
    for summary_bit in summary_bits {
        let mut word = std::mem::take(&mut level[summary_bit.row_below()]);
        let highest = summary_bit.start_below().get() | (COLUMNS as u32 - 1);
        // Taking two at a time, wanted or not, makes the loop's end easier to predict. What an
        // empty word gives is written but not counted.
        loop {
            for place in &mut found[count..count + 2] {
                *place = Position(highest.wrapping_sub(word.trailing_zeros()));
                count += usize::from(word != 0);
                // Masks the column just emitted, which is the lowest set bit.
                word &= word.wrapping_sub(1);
            }
            if word == 0 {
                break;
            }
        }
    }
    count
}
