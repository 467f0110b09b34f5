//! A batch's packets, as the table of outcomes reads them.

use std::ops::Range;

use matchline_capture::{Chunk, Packet, decode};
use matchline_rules::Header;
use matchline_tcam::internal::Headers;

pub(super) struct Decoded<'a>(pub(super) &'a [Packet]);

impl Headers for Decoded<'_> {
    #[inline(always)]
    fn count(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn header(&self, index: usize) -> Option<Header> {
        self.0[index].header().ok().copied()
    }
}

/// A chunk that has only frames.
pub(super) struct Undecoded<'a>(pub(super) &'a Chunk);

impl Headers for Undecoded<'_> {
    #[inline(always)]
    fn count(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn header(&self, index: usize) -> Option<Header> {
        let frame = self.0.frame(index)?;
        decode(frame.link(), frame.bytes()).ok()
    }

    #[inline(always)]
    fn for_each_quick(&self, packets: Range<usize>, each: impl FnMut(usize, Option<Header>)) {
        self.0.for_each_plain_v4(packets, each);
    }
}
