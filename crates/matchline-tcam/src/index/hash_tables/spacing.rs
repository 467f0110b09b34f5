//! Where the banks lie in the register.
//!
//! Most packets fire some of the same few addresses. With banks a power of two apart, those rows
//! of all banks would compete for one set of the cache. So they are an odd number of cache lines
//! apart, and lines are converted on their way into the register and out again.

use matchline_encoder::Address;

use super::MOST_LINES;

/// The match lines in one cache line of the register.
const CACHE_LINE: usize = 512;
/// With this many bits of the stride's inverse, division is exact for up to [`MOST_LINES`].
const INVERSE_BITS: u32 = 2 * MOST_LINES.ilog2();

#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    stride: u32,
    inverse: u64,
    bank_bits: u32,
}

impl Spacing {
    pub(super) fn new(entries: usize, bank_bits: u32) -> Self {
        let stride = (entries.div_ceil(CACHE_LINE) | 1) * CACHE_LINE;
        // A larger stride leaves room for only one bank.
        let inverse =
            if stride < MOST_LINES { (1_u64 << INVERSE_BITS).div_ceil(stride as u64) } else { 0 };
        Self { stride: stride as u32, inverse, bank_bits }
    }

    /// The register's inputs for each bank.
    pub(super) fn stride(self) -> usize {
        self.stride as usize
    }

    /// Where a line lies in the register.
    #[inline(always)]
    pub(super) fn place(self, line: Address) -> Address {
        let bank = line.get() >> self.bank_bits;
        Address::new(line.get() - (bank << self.bank_bits) + bank * self.stride)
    }

    /// The line that lies at a place in the register.
    #[inline(always)]
    pub(super) fn line(self, place: Address) -> Address {
        let bank = ((u64::from(place.get()) * self.inverse) >> INVERSE_BITS) as u32;
        Address::new(place.get() - bank * self.stride + (bank << self.bank_bits))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_of_every_bank_convert_both_ways() {
        for entries in [1, 512, 513, 13_218, 300_292, (1 << 23) - 600, 1 << 24, (1 << 31) - 1_usize]
        {
            let bank_bits = entries.next_power_of_two().ilog2();
            let spacing = Spacing::new(entries, bank_bits);
            for bank in 0..(MOST_LINES / spacing.stride()).clamp(1, 64) {
                for address in [0, entries - 1] {
                    let line = Address::new((bank << bank_bits | address) as u32);
                    assert_eq!(spacing.place(line).index(), bank * spacing.stride() + address);
                    assert_eq!(spacing.line(spacing.place(line)), line);
                }
            }
        }
    }
}
