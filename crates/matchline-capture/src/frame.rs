//! A packet as it was captured.

use crate::{LinkType, Packet, Timestamp, decode};

/// The captured bytes of one packet, with what the capture says about them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame<'a> {
    link: LinkType,
    timestamp: Option<Timestamp>,
    length: u32,
    bytes: &'a [u8],
}

impl<'a> Frame<'a> {
    /// A frame that was `length` bytes long on its link, of which `bytes` were captured.
    #[inline]
    pub fn new(link: LinkType, timestamp: Option<Timestamp>, length: u32, bytes: &'a [u8]) -> Self {
        Self { link, timestamp, length, bytes }
    }

    /// The kind of header that the bytes start with.
    #[inline]
    pub fn link(&self) -> LinkType {
        self.link
    }

    /// When it was captured, if the input says.
    #[inline]
    pub fn timestamp(&self) -> Option<Timestamp> {
        self.timestamp
    }

    /// The original length in bytes, however much was captured.
    #[inline]
    pub fn length(&self) -> u32 {
        self.length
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
        Self::new(decode(frame.link, frame.bytes), frame.length, frame.timestamp)
    }
}
