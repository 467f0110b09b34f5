//! A decoded packet.

use matchline_rules::Header;

use crate::skip::Skip;
use crate::timestamp::{Stamp, Timestamp};

/// The shortest Ethernet frame, without its check sequence.
pub(crate) const MIN_FRAME: u32 = 60;

/// What classification and timing need to know of one packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Packet {
    pub(crate) header: Result<Header, Skip>,
    pub(crate) stamp: Stamp,
}

const _: () = assert!(size_of::<Packet>() <= 64);

impl Packet {
    /// A packet that was `length` bytes long on its link.
    #[inline]
    pub fn new(header: Result<Header, Skip>, length: u32, timestamp: Option<Timestamp>) -> Self {
        Self { header, stamp: Stamp::new(timestamp, length, 0) }
    }

    /// The outermost IP header.
    ///
    /// # Errors
    ///
    /// The reason why there is none.
    #[inline]
    pub fn header(&self) -> Result<&Header, Skip> {
        self.header.as_ref().map_err(|skip| *skip)
    }

    /// The original length in bytes, however much was captured.
    #[inline]
    pub fn length(&self) -> u32 {
        self.stamp.length
    }

    /// When it was captured, if the input says.
    #[inline]
    pub fn timestamp(&self) -> Option<Timestamp> {
        self.stamp.time()
    }

    /// Its time and its lengths.
    #[doc(hidden)]
    #[inline]
    pub fn stamp(&self) -> Stamp {
        self.stamp
    }

    /// The same packet at another time.
    #[inline]
    #[must_use]
    pub fn with_timestamp(self, timestamp: Option<Timestamp>) -> Self {
        Self { stamp: Stamp::new(timestamp, self.length(), self.stamp.fcs_length()), ..self }
    }

    /// How many bytes of [`length`](Self::length) the capture declares to be the frame check
    /// sequence, or 0 if it declares none. It is never more than the length.
    #[inline]
    pub fn fcs_length(&self) -> u32 {
        u32::from(self.stamp.fcs_length()).min(self.length())
    }

    /// The same packet, whose length includes a frame check sequence of `bytes`, at most 255.
    #[inline]
    #[must_use]
    pub fn with_fcs_length(self, bytes: u32) -> Self {
        Self { stamp: self.stamp.with_fcs_length(bytes), ..self }
    }
}

impl From<Header> for Packet {
    /// A packet of the least Ethernet length, 60 bytes, with no timestamp.
    #[inline]
    fn from(header: Header) -> Self {
        Self::new(Ok(header), MIN_FRAME, None)
    }
}
