//! A decoded packet.

use std::fmt;

use matchline_rules::Header;
use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::timestamp::Stamp;

/// The shortest Ethernet frame, without its check sequence.
pub(crate) const MIN_FRAME: u32 = 60;

/// Why a packet has no whole IP header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Skip {
    /// It carries something else, such as ARP.
    NotIp,
    /// The captured bytes end before the IP header does.
    Truncated,
    /// A header contradicts itself, as with a wrong version or an impossible length.
    Malformed,
    /// The link layer is encrypted.
    Encrypted,
    /// It was captured on a kind of link that cannot be read.
    UnsupportedLink,
}

impl Skip {
    /// Every reason, each at the index `reason as usize`.
    pub const ALL: &[Self] =
        &[Self::NotIp, Self::Truncated, Self::Malformed, Self::Encrypted, Self::UnsupportedLink];

    /// A stable name in snake case, as in records and summaries.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::NotIp => "not_ip",
            Self::Truncated => "truncated",
            Self::Malformed => "malformed",
            Self::Encrypted => "encrypted",
            Self::UnsupportedLink => "unsupported_link",
        }
    }
}

impl fmt::Display for Skip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl std::error::Error for Skip {}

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
