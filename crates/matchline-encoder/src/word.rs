//! The 2D scheme on machine words: the fast path's encoder.
//!
//! The match vector is folded into rows of 64 columns, one word each. One bit summarises each row,
//! and the summaries are folded again, as the paper nests its encoders. Encoding a summary gives
//! rows, and encoding those gives columns. Each word is encoded, masked and encoded again until it
//! is empty. A whole level is finished before the next is begun, so that no word waits for another.
//!
//! # An example
//!
//! A register for 100,000 inputs has two levels. Loading lines 7, 64 and 70,000 sets these bits:
//!
//! ```text
//! level 0, the match vector            level 1, a bit for each row of level 0
//! 70,000 = row 1093, column 48         1093 = row 17, column 5
//!     64 = row    1, column  0            1 = row  0, column 1
//!      7 = row    0, column  7            0 = row  0, column 0
//! ```
//!
//! Encoding rows 17 down to 0 of level 1 gives 1093, 1 and 0. Encoding just those rows of level 0
//! gives 70,000, 64 and 7. The order comes from the encoding, with no sort, and the register is
//! left empty for the next match vector.

mod register;
mod row;

pub use register::Register;
#[doc(hidden)]
pub use row::{COLUMNS, Position, column_bit, encode_rows};
