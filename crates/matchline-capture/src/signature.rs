//! The first bytes of each kind of file that can be read.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signature {
    Pcap,
    Pcapng,
    Gzip,
    Zstd,
}

impl Signature {
    /// How many bytes it takes to tell them.
    pub(crate) const LENGTH: usize = 4;

    /// The kind of file that starts with `bytes`.
    pub(crate) fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            // Microseconds, nanoseconds and the modified format, in each byte order.
            [0xd4, 0xc3, 0xb2, 0xa1, ..] | [0xa1, 0xb2, 0xc3, 0xd4, ..] => Some(Self::Pcap),
            [0x4d, 0x3c, 0xb2, 0xa1, ..] | [0xa1, 0xb2, 0x3c, 0x4d, ..] => Some(Self::Pcap),
            [0x34, 0xcd, 0xb2, 0xa1, ..] | [0xa1, 0xb2, 0xcd, 0x34, ..] => Some(Self::Pcap),
            [0x0a, 0x0d, 0x0d, 0x0a, ..] => Some(Self::Pcapng),
            // The magic number, the only method, and flags whose top three bits are reserved.
            [0x1f, 0x8b, 0x08, 0..0x20, ..] => Some(Self::Gzip),
            // A frame of data, or a skippable one.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    /// Whether `bytes` are too few to tell, and start as a signature can.
    pub(crate) fn may_start(bytes: &[u8]) -> bool {
        let first_fits =
            matches!(bytes, [0xd4 | 0xa1 | 0x4d | 0x34 | 0x0a | 0x1f | 0x28 | 0x50..=0x5f, ..]);
        bytes.len() < Self::LENGTH && first_fits
    }

    pub(crate) fn is_compression(self) -> bool {
        matches!(self, Self::Gzip | Self::Zstd)
    }
}
