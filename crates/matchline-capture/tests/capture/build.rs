//! Frames and files, laid out from their specifications without the crate's help.

use matchline_rules::Header;

/// Joins arrays, slices and vectors of bytes.
macro_rules! bytes {
    ($($part:expr),* $(,)?) => { [$(AsRef::<[u8]>::as_ref(&$part)),*].concat() };
}
pub(crate) use bytes;

pub(crate) const MACS: [u8; 12] = [2, 0xfe, 0xfe, 0xfe, 0xfe, 2, 2, 0xfe, 0xfe, 0xfe, 0xfe, 1];
pub(crate) const SRC6: [u8; 16] = [0x20, 1, 0x0d, 0xb8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1];
pub(crate) const DST6: [u8; 16] = [0x20, 1, 0x0d, 0xb8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2];
/// From port 4000 to port 9, with no data.
pub(crate) const UDP: [u8; 8] = [0x0f, 0xa0, 0, 9, 0, 8, 0, 0];
/// A SYN from port 4000 to port 9.
pub(crate) const TCP: [u8; 20] =
    [0x0f, 0xa0, 0, 9, 0, 0, 0, 0, 0, 0, 0, 0, 0x50, 2, 1, 0, 0, 0, 0, 0];

pub(crate) fn ipv4(proto: u8, payload: &[u8]) -> Vec<u8> {
    let length = (20 + payload.len() as u16).to_be_bytes();
    bytes![[0x45, 0], length, [0, 1, 0, 0, 64, proto, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2], payload]
}

pub(crate) fn ipv6(next: u8, payload: &[u8]) -> Vec<u8> {
    bytes![[0x60, 0, 0, 0], (payload.len() as u16).to_be_bytes(), [next, 64], SRC6, DST6, payload]
}

/// What [`ipv4`] decodes to, without transport fields.
pub(crate) fn v4(proto: u8) -> Header {
    Header::v4([10, 0, 0, 1], [10, 0, 0, 2], proto)
}

/// What [`ipv6`] decodes to, without transport fields.
pub(crate) fn v6(proto: u8) -> Header {
    Header::v6(SRC6, DST6, proto)
}

pub(crate) fn ethernet(kind: u16, payload: &[u8]) -> Vec<u8> {
    bytes![MACS, kind.to_be_bytes(), payload]
}

/// A 42-byte UDP frame.
pub(crate) fn frame() -> Vec<u8> {
    ethernet(0x0800, &ipv4(17, &UDP))
}

/// What [`frame`] decodes to.
pub(crate) fn header() -> Header {
    v4(17).with_ports(4000, 9)
}

pub(crate) const MICROSECONDS: u32 = 0xa1b2_c3d4;
pub(crate) const NANOSECONDS: u32 = 0xa1b2_3c4d;

/// A capture file under construction.
#[derive(Clone, Default)]
pub(crate) struct File {
    pub(crate) bytes: Vec<u8>,
    big_endian: bool,
}

impl File {
    pub(crate) fn big_endian(self, big_endian: bool) -> Self {
        Self { big_endian, ..self }
    }

    pub(crate) fn raw(mut self, bytes: &[u8]) -> Self {
        self.bytes.extend(bytes);
        self
    }

    fn number(self, little: &[u8]) -> Self {
        let big: Vec<u8> = little.iter().rev().copied().collect();
        if self.big_endian { self.raw(&big) } else { self.raw(little) }
    }

    pub(crate) fn halves(self, values: [u16; 2]) -> Self {
        values.iter().fold(self, |file, value| file.number(&value.to_le_bytes()))
    }

    pub(crate) fn words(self, values: &[u32]) -> Self {
        values.iter().fold(self, |file, value| file.number(&value.to_le_bytes()))
    }

    fn padded(self, bytes: &[u8]) -> Self {
        self.raw(bytes).raw(&[0; 3][..bytes.len().wrapping_neg() % 4])
    }

    pub(crate) fn pcap_header(self, magic: u32, snap_length: u32, link: u32) -> Self {
        self.words(&[magic]).halves([2, 4]).words(&[0, 0, snap_length, link])
    }

    pub(crate) fn pcap(link: u32) -> Self {
        Self::default().pcap_header(MICROSECONDS, 65535, link)
    }

    pub(crate) fn record(self, seconds: u32, fraction: u32, frame: &[u8]) -> Self {
        self.words(&[seconds, fraction, frame.len() as u32, frame.len() as u32]).raw(frame)
    }

    /// One section with one interface.
    pub(crate) fn pcapng(link: u16) -> Self {
        Self::default().section().interface(link, 0)
    }

    pub(crate) fn block(self, kind: u32, body: impl FnOnce(Self) -> Self) -> Self {
        let body = body(Self::default().big_endian(self.big_endian)).bytes;
        let length = 12 + body.len().next_multiple_of(4) as u32;
        self.words(&[kind, length]).padded(&body).words(&[length])
    }

    pub(crate) fn option(self, code: u16, value: &[u8]) -> Self {
        self.halves([code, value.len() as u16]).padded(value)
    }

    /// An attribute of an NFLOG frame.
    pub(crate) fn attribute(self, kind: u16, value: &[u8]) -> Self {
        self.halves([4 + value.len() as u16, kind]).padded(value)
    }

    pub(crate) fn section(self) -> Self {
        self.block(0x0a0d_0d0a, |body| body.words(&[0x1a2b_3c4d]).halves([1, 0]).words(&[!0, !0]))
    }

    pub(crate) fn interface(self, link: u16, snap_length: u32) -> Self {
        self.block(1, |body| body.halves([link, 0]).words(&[snap_length]))
    }

    /// An Ethernet interface with a name, a resolution and an offset.
    pub(crate) fn clock(self, resolution: u8, offset: i64) -> Self {
        self.block(1, |body| {
            let named =
                body.halves([1, 0]).words(&[0]).option(2, b"eth10").option(9, &[resolution]);
            named.halves([14, 8]).number(&offset.to_le_bytes()).option(0, &[])
        })
    }

    pub(crate) fn enhanced(self, id: u32, ticks: u64, frame: &[u8]) -> Self {
        let (high, low, length) = ((ticks >> 32) as u32, ticks as u32, frame.len() as u32);
        self.block(6, |body| body.words(&[id, high, low, length, length]).raw(frame))
    }

    pub(crate) fn simple(self, length: u32, frame: &[u8]) -> Self {
        self.block(3, |body| body.words(&[length]).raw(frame))
    }

    /// Overwrites a little-endian word.
    pub(crate) fn patch(mut self, at: usize, value: u32) -> Self {
        self.bytes[at..at + 4].copy_from_slice(&value.to_le_bytes());
        self
    }
}

impl AsRef<[u8]> for File {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

/// A pcap file of `count` frames, one a second.
pub(crate) fn pcap_of(count: u32) -> File {
    let frame = frame();
    (0..count).fold(File::pcap(1), |file, n| file.record(n, 0, &frame))
}

/// The same as [`pcap_of`], as pcapng.
pub(crate) fn pcapng_of(count: u32) -> File {
    let frame = frame();
    (0..count).fold(File::pcapng(1), |file, n| file.enhanced(0, u64::from(n) * 1_000_000, &frame))
}
