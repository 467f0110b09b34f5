//! A packet as it was captured.

use crate::decode::decode;
use crate::link;
use crate::link_type::LinkType;
use crate::packet::Packet;
use crate::timestamp::{Stamp, Timestamp};

/// The captured bytes of one packet, with what the capture says about them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame<'a> {
    link: LinkType,
    pub(crate) stamp: Stamp,
    bytes: &'a [u8],
}

impl<'a> Frame<'a> {
    /// A frame that was `length` bytes long on its link, of which `bytes` were captured.
    #[inline]
    pub fn new(link: LinkType, timestamp: Option<Timestamp>, length: u32, bytes: &'a [u8]) -> Self {
        Self::stamped(link, Stamp::new(timestamp, length, 0), bytes)
    }

    #[inline]
    pub(crate) fn stamped(link: LinkType, stamp: Stamp, bytes: &'a [u8]) -> Self {
        Self { link, stamp, bytes }
    }

    /// The same frame, whose length includes a frame check sequence of `bytes`, at most 255.
    #[inline]
    #[must_use]
    pub fn with_fcs_length(self, bytes: u32) -> Self {
        Self { stamp: self.stamp.with_fcs_length(bytes), ..self }
    }

    /// The kind of header that the bytes start with.
    #[inline]
    pub fn link(&self) -> LinkType {
        self.link
    }

    /// When it was captured, if the input says.
    #[inline]
    pub fn timestamp(&self) -> Option<Timestamp> {
        self.stamp.time()
    }

    /// The original length in bytes, however much was captured.
    #[inline]
    pub fn length(&self) -> u32 {
        self.stamp.length
    }

    /// How many bytes of [`length`](Self::length) the capture declares to be the frame check
    /// sequence, or 0 if it declares none. It is never more than the length.
    ///
    /// The frame's own header can declare it too, as radiotap's does.
    #[inline]
    pub fn fcs_length(&self) -> u32 {
        u32::from(self.full_stamp().fcs_length()).min(self.length())
    }

    /// The stamp, with a check sequence that only the frame's own header declares.
    #[inline]
    pub(crate) fn full_stamp(&self) -> Stamp {
        if self.stamp.fcs_length() == 0 && link::has_fcs(self.link, self.bytes) {
            return self.stamp.with_fcs_length(4);
        }
        self.stamp
    }

    /// The captured bytes.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }
}

impl From<Frame<'_>> for Packet {
    /// Decodes the frame.
    #[inline]
    fn from(frame: Frame<'_>) -> Self {
        Self { header: decode(frame.link, frame.bytes), stamp: frame.full_stamp() }
    }
}
