//! A run of whole packets, not yet decoded.

use std::fmt;
use std::ops::Range;

use matchline_rules::Header;

use crate::decode::{decode_layers, decode_plain, decode_plain_v4};
use crate::frame::Frame;
use crate::link_type::LinkType;
use crate::packet::Packet;
use crate::timestamp::Stamp;

/// The raw bytes of a run of whole packets, and where each lies.
///
/// A chunk keeps its memory, so filling it again allocates nothing.
#[derive(Clone, Default)]
pub struct Chunk {
    /// Never shrinks, so that a read into it needs no zeroing first.
    pub(crate) buffer: Vec<u8>,
    pub(crate) contents: Contents,
}

/// The packets of a chunk: the lines of a trace, then frames.
#[derive(Clone, Default)]
pub(crate) struct Contents {
    pub(crate) headers: Vec<Header>,
    pub(crate) slots: Vec<Slot>,
    pub(crate) begins_file: bool,
}

impl Contents {
    pub(crate) fn is_empty(&self) -> bool {
        self.headers.is_empty() && self.slots.is_empty()
    }
}

/// A frame, with a place in the chunk's buffer standing for its bytes.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    start: usize,
    captured: u32,
    link: LinkType,
    stamp: Stamp,
}

impl Slot {
    #[inline]
    pub(crate) fn new(link: LinkType, stamp: Stamp, start: usize, captured: u32) -> Self {
        Self { start, captured, link, stamp }
    }

    #[inline]
    fn range(&self) -> Range<usize> {
        self.start..self.start + self.captured as usize
    }
}

impl Chunk {
    /// The number of packets.
    #[inline]
    pub fn len(&self) -> usize {
        self.contents.headers.len() + self.contents.slots.len()
    }

    /// Whether there are no packets.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the first packet is the first of a file: of the input, or of one that was joined to
    /// it, as with `cat`. A pcapng section counts as a file. Each file may have a clock of its own.
    pub fn begins_file(&self) -> bool {
        self.contents.begins_file
    }

    /// Decodes every packet, and appends them to `out` in order.
    pub fn decode(&self, out: &mut Vec<Packet>) {
        out.extend(self.contents.headers.iter().copied().map(Packet::from));
        let buffer = self.buffer.as_slice();
        out.reserve(self.contents.slots.len());
        for slot in &self.contents.slots {
            // Knowing this, the compiler leaves out the growing, and keeps `out` in registers.
            assert!(out.len() < out.capacity());
            let bytes = &buffer[slot.range()];
            let push = |header| out.push(Packet { header: Ok(header), stamp: slot.stamp });
            if !decode_plain(slot.link, bytes, push) {
                let stamp = Frame::stamped(slot.link, slot.stamp, bytes).full_stamp();
                out.push(Packet { header: decode_layers(slot.link, bytes), stamp });
            }
        }
    }

    /// The packet at `index` as it was captured; `None` past the end, or for a line of a trace.
    #[inline]
    pub fn frame(&self, index: usize) -> Option<Frame<'_>> {
        let slot = self.contents.slots.get(index.checked_sub(self.contents.headers.len())?)?;
        Some(Frame::stamped(slot.link, slot.stamp, &self.buffer[slot.range()]))
    }

    /// Appends a copy of `frame`.
    pub fn push(&mut self, frame: Frame<'_>) {
        let start = self.contents.slots.last().map_or(0, |last| last.range().end);
        let captured = u32::try_from(frame.bytes().len()).unwrap_or(u32::MAX);
        let slot = Slot::new(frame.link(), frame.stamp, start, captured);
        self.space(slot.range()).copy_from_slice(&frame.bytes()[..captured as usize]);
        self.contents.slots.push(slot);
    }

    /// Keeps only the first `len` packets.
    pub fn truncate(&mut self, len: usize) {
        self.contents.headers.truncate(len);
        self.contents.slots.truncate(len - self.contents.headers.len());
    }

    /// Removes every packet.
    pub fn clear(&mut self) {
        self.truncate(0);
        self.contents.begins_file = false;
    }

    /// A part of the buffer, which grows to hold it.
    pub(crate) fn space(&mut self, range: Range<usize>) -> &mut [u8] {
        if self.buffer.len() < range.end {
            self.buffer.resize(range.end, 0);
        }
        &mut self.buffer[range]
    }
}

/// For a replay that wants only totals, and so never decodes most frames whole.
#[doc(hidden)]
impl Chunk {
    /// Whether every packet has a [frame](Self::frame). The other methods here need that.
    pub fn has_only_frames(&self) -> bool {
        self.contents.headers.is_empty()
    }

    /// Gives `each` the place of each of `frames` among them, and its header if it is of the
    /// commonest kind: TCP or UDP, straight over IPv4, over Ethernet.
    #[inline(always)]
    pub fn for_each_plain_v4(
        &self,
        frames: Range<usize>,
        mut each: impl FnMut(usize, Option<Header>),
    ) {
        debug_assert!(self.has_only_frames());
        let buffer = self.buffer.as_slice();
        for (place, slot) in self.contents.slots[frames].iter().enumerate() {
            each(place, decode_plain_v4(slot.link, &buffer[slot.range()]));
        }
    }

    /// Appends each frame's time and lengths to `out`.
    pub fn stamps(&self, out: &mut Vec<Stamp>) {
        debug_assert!(self.has_only_frames());
        let start = out.len();
        let mut is_all_ethernet = true;
        out.extend(self.contents.slots.iter().map(|slot| {
            is_all_ethernet &= slot.link == LinkType::ETHERNET;
            slot.stamp
        }));
        // On some other links, a frame's own header can declare a check sequence.
        if !is_all_ethernet {
            for (stamp, slot) in out[start..].iter_mut().zip(&self.contents.slots) {
                *stamp = Frame::stamped(slot.link, *stamp, &self.buffer[slot.range()]).full_stamp();
            }
        }
    }
}

impl fmt::Debug for Chunk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chunk").field("len", &self.len()).finish_non_exhaustive()
    }
}
