//! The packets that are looked up.

use std::ops::Range;

use matchline_rules::{Family, Header};

/// The headers of a run of packets, which may be decoded only when they are asked for.
///
/// A look-up reads five fields of a header. Where the decoding is inlined into it, the rest is never
/// worked out, and no header is written to memory.
pub trait Headers {
    /// How many packets there are.
    fn count(&self) -> usize;

    /// The header of the packet at `index`, if it has one.
    fn header(&self, index: usize) -> Option<Header>;

    /// Gives `each` the place of each of `packets` among them, and its header if that is IPv4 and
    /// quick to get. Any other is asked for with [`header`](Self::header).
    #[inline(always)]
    fn for_each_quick(&self, packets: Range<usize>, mut each: impl FnMut(usize, Option<Header>)) {
        for (place, index) in packets.enumerate() {
            each(place, self.header(index).filter(|header| header.family() == Family::V4));
        }
    }
}

impl Headers for [Option<Header>] {
    fn count(&self) -> usize {
        self.len()
    }

    fn header(&self, index: usize) -> Option<Header> {
        self[index]
    }
}
