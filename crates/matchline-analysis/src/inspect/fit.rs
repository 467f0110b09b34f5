//! Whether a rule set fits a TCAM, and how many blocks it takes.

use serde::Serialize;

use super::size::Size;

/// How a rule set's entries lie in a TCAM of a given capacity, in blocks of a given size, or both.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Fit {
    fits: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    capacity: Option<Size>,
    #[serde(skip_serializing_if = "Option::is_none")]
    blocks: Option<Blocks>,
    headroom: Headroom,
}

impl Fit {
    /// The fit of `entries` of `bits` each, or `None` if there is nothing to fit them in.
    pub(super) fn new(
        entries: u128,
        bits: u32,
        capacity: Option<Size>,
        block: Option<Size>,
    ) -> Option<Self> {
        let blocks = block.map(|size| Blocks::new(size, entries, bits, capacity));
        let room = match (capacity, blocks) {
            (Some(capacity), _) => Room::of_size(capacity),
            (None, Some(blocks)) => Room::of_blocks(blocks),
            (None, None) => return None,
        };
        let headroom = Headroom {
            // A count of entries saturates, so a shortfall may not fit the type either.
            entries: room.entries.checked_signed_diff(entries).unwrap_or(i128::MIN),
            bits: room.bits - i64::from(bits),
        };
        let fits = headroom.entries >= 0 && headroom.bits >= 0;
        Some(Self { fits, capacity, blocks, headroom })
    }

    /// Whether the capacity has enough entries, and wide enough. Without one, any set fits.
    pub fn fits(&self) -> bool {
        self.fits
    }

    /// The capacity that was asked about.
    pub fn capacity(&self) -> Option<Size> {
        self.capacity
    }

    /// The blocks that the set takes, if a block size was given.
    pub fn blocks(&self) -> Option<Blocks> {
        self.blocks
    }

    /// What is left of the capacity, or without one of the blocks used.
    pub fn headroom(&self) -> Headroom {
        self.headroom
    }
}

/// A grid of blocks: side by side for a wide key, and one under another for many entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Blocks {
    size: Size,
    wide: u32,
    deep: u128,
    used: u128,
    #[serde(skip_serializing_if = "Option::is_none")]
    available: Option<u128>,
}

impl Blocks {
    fn new(size: Size, entries: u128, bits: u32, capacity: Option<Size>) -> Self {
        let wide = bits.div_ceil(size.bits());
        let deep = entries.div_ceil(size.entries().into());
        let used = deep.saturating_mul(wide.into());
        let available =
            capacity.map(|whole| Self::new(size, whole.entries().into(), whole.bits(), None).used);
        Self { size, wide, deep, used, available }
    }

    /// The size of one block.
    pub fn size(self) -> Size {
        self.size
    }

    /// How many blocks one key spans.
    pub fn wide(self) -> u32 {
        self.wide
    }

    /// How many rows of blocks the entries take.
    pub fn deep(self) -> u128 {
        self.deep
    }

    /// How many blocks the set takes.
    pub fn used(self) -> u128 {
        self.used
    }

    /// How many blocks it takes to build the whole capacity, if one was given.
    pub fn available(self) -> Option<u128> {
        self.available
    }
}

/// The entries, and the bits in each, that headroom is measured against.
struct Room {
    entries: u128,
    bits: i64,
}

impl Room {
    fn of_size(size: Size) -> Self {
        Self { entries: size.entries().into(), bits: size.bits().into() }
    }

    fn of_blocks(blocks: Blocks) -> Self {
        Self {
            entries: blocks.deep.saturating_mul(blocks.size.entries().into()),
            bits: i64::from(blocks.wide) * i64::from(blocks.size.bits()),
        }
    }
}

/// Room to spare. A negative figure is what is lacking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Headroom {
    entries: i128,
    bits: i64,
}

impl Headroom {
    /// Unused entries.
    pub fn entries(self) -> i128 {
        self.entries
    }

    /// Unused bits in each entry.
    pub fn bits(self) -> i64 {
        self.bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(entries: u128, bits: u32, capacity: &str, block: &str) -> Fit {
        Fit::new(entries, bits, capacity.parse().ok(), block.parse().ok()).unwrap()
    }

    #[test]
    fn a_capacity_holds_exactly_its_entries_and_bits() {
        for (entries, bits, fits, headroom) in [
            (4096, 144, true, Headroom { entries: 0, bits: 0 }),
            (4097, 144, false, Headroom { entries: -1, bits: 0 }),
            (1, 145, false, Headroom { entries: 4095, bits: -1 }),
            (u128::MAX, 1, false, Headroom { entries: i128::MIN, bits: 143 }),
        ] {
            let fit = fit(entries, bits, "4096x144", "");
            assert_eq!((fit.fits(), fit.headroom(), fit.blocks()), (fits, headroom, None));
        }
    }

    #[test]
    fn blocks_round_up_both_ways() {
        let alone = fit(1025, 89, "", "512x44");
        let blocks = alone.blocks().unwrap();
        assert_eq!((blocks.wide(), blocks.deep(), blocks.used()), (3, 3, 9));
        assert_eq!((alone.fits(), alone.headroom()), (true, Headroom { entries: 511, bits: 43 }));

        let blocks = fit(1024, 88, "4096x144", "512x44").blocks().unwrap();
        assert_eq!((blocks.used(), blocks.available()), (4, Some(32)));
    }
}
