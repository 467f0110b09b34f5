//! File formats that hold packets. Everything here works on byte slices, and does no I/O.
//!
//! Records are framed by hand because a general parser, which builds a value for each, costs more
//! than all the rest of a packet's decoding; `benches/capture.rs` has the comparison.

mod clock;
pub(crate) mod pcap;
pub(crate) mod pcapng;
pub(crate) mod trace;

use std::fmt;

use crate::chunk::Contents;
use crate::warning::Warnings;
use crate::{Error, LinkType};

/// The format of an input, under any compression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Format {
    /// The classic libpcap format.
    Pcap,
    /// The pcapng format.
    Pcapng,
    /// A ClassBench trace: one header a line.
    Trace,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pcap => "pcap",
            Self::Pcapng => "pcapng",
            Self::Trace => "ClassBench trace",
        })
    }
}

/// The part of an input that is in memory.
pub(crate) struct Window<'a> {
    pub(crate) bytes: &'a [u8],
    /// How many of `bytes` have been dealt with.
    pub(crate) at: usize,
    /// The offset of `bytes` in the input.
    pub(crate) base: u64,
    pub(crate) warnings: &'a mut Warnings,
}

impl<'a> Window<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    pub(crate) fn offset(&self) -> u64 {
        self.base + self.at as u64
    }
}

/// Finds the packets of one format, in input that arrives piece by piece.
pub(crate) trait Container: Send {
    fn format(&self) -> Format;

    /// Moves past every whole record in `window`, adding its packets to `out`. What is left is
    /// offered again with more after it. A record's size is checked before it is waited for.
    fn scan(&mut self, window: &mut Window<'_>, out: &mut Contents) -> Result<(), Error>;

    /// Judges what is left in `window` when the input has ended. Whatever it still leaves there
    /// counts as cut short.
    fn finish(&mut self, window: &mut Window<'_>, out: &mut Contents) -> Result<(), Error>;

    /// The first link type, for as long as none has been declared that can be read.
    fn unreadable(&self) -> Option<LinkType> {
        None
    }
}

/// The byte order of a file or section.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    Little,
    Big,
}

impl Order {
    /// The order in which `bytes` spell `magic`.
    fn of(bytes: [u8; 4], magic: u32) -> Option<Self> {
        [Self::Little, Self::Big].into_iter().find(|order| order.u32(&bytes, 0) == magic)
    }

    #[inline(always)]
    fn u16(self, bytes: &[u8], at: usize) -> u16 {
        u16::from_le_bytes(self.little(bytes, at))
    }

    #[inline(always)]
    fn u32(self, bytes: &[u8], at: usize) -> u32 {
        let value = u32::from_le_bytes(Self::Little.little(bytes, at));
        if self == Self::Big { value.swap_bytes() } else { value }
    }

    fn i64(self, bytes: &[u8], at: usize) -> i64 {
        i64::from_le_bytes(self.little(bytes, at))
    }

    /// A field's bytes, least significant first. The caller has checked that they are there.
    #[inline(always)]
    fn little<const N: usize>(self, bytes: &[u8], at: usize) -> [u8; N] {
        let mut field = [0; N];
        field.copy_from_slice(&bytes[at..at + N]);
        if self == Self::Big {
            field.reverse();
        }
        field
    }
}
