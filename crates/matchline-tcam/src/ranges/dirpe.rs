//! Database-independent range pre-encoding (Lakshminarayanan, Rangarajan and Venkatachary).
//!
//! Each chunk of the field is written in unary, as a "fence": a value `v` sets the last `v` cells.
//! Any range of one chunk is then a single pattern, `0...0 x...x 1...1`. In a chunk of
//! three bits, 2 is `0000011`, 5 is `0011111`, and the range from 2 to 5 is `00xxx11`.

use crate::ternary::Ternary;

/// The shift and the highest value of each chunk, most significant first.
fn chunks(bits: u32, chunk_bits: u32) -> impl Iterator<Item = (u32, u32)> {
    let shifts = (0..bits.div_ceil(chunk_bits)).rev().map(move |chunk| chunk * chunk_bits);
    shifts.map(move |shift| (shift, (1 << chunk_bits.min(bits - shift)) - 1))
}

pub(super) fn cells(bits: u32, chunk_bits: u32) -> u32 {
    chunks(bits, chunk_bits).map(|(_, max)| max).sum()
}

pub(super) fn write(first: u128, last: u128, bits: u32, chunk_bits: u32, row: &mut Ternary) {
    for (shift, max) in chunks(bits, chunk_bits) {
        let low = (first >> shift) as u32 & max;
        let high = (last >> shift) as u32 & max;
        for cell in (0..max).rev() {
            let varies = (low..high).contains(&cell);
            row.push(if varies { None } else { Some(cell < low) });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_is_open_between_the_fences_of_its_ends() {
        for (first, last, cells) in [(2, 2, "0000011"), (5, 5, "0011111"), (2, 5, "00xxx11")] {
            let mut row = Ternary::default();
            write(first, last, 3, 3, &mut row);
            assert_eq!(row.to_string(), cells);
        }
    }
}
