//! The size of a TCAM, and how it is written.

use std::fmt;
use std::num::{NonZeroU32, NonZeroU64};
use std::str::FromStr;

use matchline_sim::quantity;
use serde::Serialize;

/// The size of a TCAM or of one of its blocks, written `ENTRIESxBITS`, as in `4096x144`.
///
/// K is 1,024 and M is 1,024². Spaces, commas between thousands and the words `entries` and `bits`
/// are allowed, and `×` may stand for `x`.
///
/// ```
/// use matchline_analysis::inspect::Size;
///
/// let size: Size = "2K x 160".parse()?;
/// assert_eq!(size.entries(), 2048);
/// assert_eq!("2,048 × 160 bits".parse(), Ok(size));
/// # Ok::<(), matchline_analysis::inspect::ParseSizeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Size {
    entries: NonZeroU64,
    bits: NonZeroU32,
}

impl Size {
    /// So many entries of so many bits, or `None` if either is 0.
    pub fn new(entries: u64, bits: u32) -> Option<Self> {
        Some(Self { entries: NonZeroU64::new(entries)?, bits: NonZeroU32::new(bits)? })
    }

    /// How many entries it holds.
    pub fn entries(self) -> u64 {
        self.entries.get()
    }

    /// The width of each.
    pub fn bits(self) -> u32 {
        self.bits.get()
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.entries, self.bits)
    }
}

impl FromStr for Size {
    type Err = ParseSizeError;

    fn from_str(text: &str) -> Result<Self, ParseSizeError> {
        let (entries, bits) = text.split_once(['x', 'X', '×']).ok_or(ParseSizeError)?;
        let entries = parse_dimension(entries)?;
        let bits = u32::try_from(parse_dimension(bits)?).map_err(|_| ParseSizeError)?;
        Self::new(entries, bits).ok_or(ParseSizeError)
    }
}

/// One side of the `x`. As in Rust's own integers, it may have a plus sign.
fn parse_dimension(text: &str) -> Result<u64, ParseSizeError> {
    let text = text.trim();
    let unsigned = text.strip_prefix('+').unwrap_or(text);
    quantity::capacity(unsigned).map_err(|_| ParseSizeError)
}

/// Text that is not a [`Size`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected ENTRIESxBITS, two whole numbers above 0, such as 4096x144 or 4Kx144")]
#[non_exhaustive]
pub struct ParseSizeError;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_is_read_as_people_type_it_and_as_it_is_printed() {
        for (text, entries, bits) in [
            ("512X44", 512, 44),
            ("+512x+44", 512, 44),
            ("2K x 160", 2048, 160),
            ("1.5kx80", 1536, 80),
            ("1Mx160", 1_048_576, 160),
            ("2,048×352", 2048, 352),
            (" 16,384 entries × 1,280 bits ", 16_384, 1280),
        ] {
            let size = Size::new(entries, bits).unwrap();
            assert_eq!(text.parse(), Ok(size), "{text}");
            assert_eq!(size.to_string().parse(), Ok(size));
        }
    }

    #[test]
    fn a_size_is_two_positive_whole_numbers() {
        let malformed = ["", "512", "512x44x2", "-1x4", "20,48x144", "10Gbps x 144"];
        let out_of_range = ["0x44", "512x0", "1.3Kx144", "1x99999999999"];
        for bad in malformed.into_iter().chain(out_of_range) {
            assert_eq!(bad.parse::<Size>(), Err(ParseSizeError), "{bad}");
        }
    }
}
