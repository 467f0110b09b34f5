//! The classic pcap format (draft-ietf-opsawg-pcap).

use super::{Container, Format, Order, Window};
use crate::chunk::{Contents, Slot};
use crate::timestamp::{NANOS_PER_SECOND, Stamp};
use crate::{Error, LinkType, MAX_PACKET, Timestamp};

pub(crate) const FILE_HEADER: usize = 24;
pub(crate) const NANOSECOND_MAGIC: u32 = 0xa1b2_3c4d;
/// libpcap's largest snap length for nearly every link type.
pub(crate) const USUAL_SNAP_LENGTH: u32 = 262_144;

/// Each magic number, with the nanoseconds in its unit of time and the size of its record header.
const VARIANTS: [(u32, u32, usize); 3] = [
    (0xa1b2_c3d4, 1000, 16),
    (NANOSECOND_MAGIC, 1, 16),
    // Kuznetzov's modified format adds an interface, a protocol and a packet type.
    (0xa1b2_cd34, 1000, 24),
];

#[derive(Clone, Copy)]
pub(crate) struct Pcap {
    order: Order,
    unit: u32,
    record_header: usize,
    /// Before version 2.4 the two lengths could come in either order.
    unordered_lengths: bool,
    snap_length: u32,
    link: LinkType,
    fcs_length: u8,
}

struct Record {
    seconds: u32,
    /// Over a second in some files that are otherwise sound.
    nanos: u64,
    captured: u32,
    length: u32,
}

fn variant(start: &[u8]) -> Option<(Order, u32, usize)> {
    let start = *start.first_chunk()?;
    VARIANTS.iter().find_map(|&(magic, unit, size)| Some((Order::of(start, magic)?, unit, size)))
}

pub(crate) fn is_pcap(start: &[u8]) -> bool {
    variant(start).is_some()
}

/// Whether another file starts here, as after `cat`. As a record it would be one of no bytes.
fn is_joined(rest: &[u8]) -> bool {
    let version = |(order, ..): (Order, _, _)| [order.u16(rest, 4), order.u16(rest, 6)];
    rest.get(8..16) == Some(&[0; 8]) && variant(rest).map(version) == Some([2, 4])
}

impl Pcap {
    /// Reads a file header, which lies at `offset`.
    pub(crate) fn new(start: &[u8], offset: u64) -> Result<Self, Error> {
        let (Some((order, unit, record_header)), FILE_HEADER..) = (variant(start), start.len())
        else {
            return Err(Error::damaged(offset, "the capture ends inside its file header"));
        };
        let (major, minor) = (order.u16(start, 4), order.u16(start, 6));
        if major != 2 {
            return Err(Error::damaged(
                offset + 4,
                format!("pcap version {major}.{minor} is unknown"),
            ));
        }
        // The upper half describes the frame check sequence.
        let link = LinkType::new(order.u32(start, 20) as u16);
        if !link.is_supported() {
            return Err(Error::UnsupportedLink(link));
        }
        let has_fcs = order.u32(start, 20) & 1 << 26 != 0;
        let fcs_length = if has_fcs { (order.u32(start, 20) >> 28) as u8 * 2 } else { 0 };
        let snap_length = order.u32(start, 16);
        Ok(Self {
            order,
            unit,
            record_header,
            unordered_lengths: minor < 4,
            snap_length,
            link,
            fcs_length,
        })
    }

    #[inline(always)]
    fn record(self, bytes: &[u8]) -> Option<Record> {
        let header: &[u8; 16] = bytes.first_chunk()?;
        let (mut captured, mut length) = (self.order.u32(header, 8), self.order.u32(header, 12));
        if self.unordered_lengths {
            (captured, length) = (captured.min(length), captured.max(length));
        }
        let nanos = u64::from(self.order.u32(header, 4)) * u64::from(self.unit);
        Some(Record { seconds: self.order.u32(header, 0), nanos, captured, length })
    }

    #[inline(always)]
    fn scan_records(self, window: &mut Window<'_>, out: &mut Vec<Slot>) -> Result<(), Error> {
        let (bytes, mut rest) = (window.bytes, window.rest());
        let mut result = Ok(());
        while let Some(record) = self.record(rest) {
            let at = bytes.len() - rest.len();
            let time = if record.is_ordinary() {
                Timestamp::new(record.seconds.into(), record.nanos as u32)
            } else {
                std::hint::cold_path();
                if is_joined(rest) {
                    break;
                }
                if let Err(error) = record.check(window.base + at as u64) {
                    result = Err(error);
                    break;
                }
                record.carried_time()
            };
            let Record { captured, length, .. } = record;
            let Some(next) = rest.get(self.record_header + captured as usize..) else { break };
            out.push(Slot::new(
                self.link,
                Stamp::new(time, length, self.fcs_length),
                at + self.record_header,
                captured,
            ));
            rest = next;
        }
        window.at = bytes.len() - rest.len();
        result
    }
}

impl Record {
    #[inline(always)]
    fn is_ordinary(&self) -> bool {
        (1..=USUAL_SNAP_LENGTH).contains(&self.captured) && self.nanos < NANOS_PER_SECOND.into()
    }

    /// Judges a record that is not ordinary. The format has no checksum, and real files break each
    /// of its rules singly, so it takes a second oddity to call a record damaged.
    #[inline(always)]
    fn check(&self, offset: u64) -> Result<(), Error> {
        if self.captured as usize > MAX_PACKET {
            Err(Error::oversized(offset, "a record", self.captured))
        } else if self.captured > self.length {
            Err(impossible(offset, self.captured, self.length))
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn carried_time(&self) -> Option<Timestamp> {
        let second = u64::from(NANOS_PER_SECOND);
        let seconds = i64::from(self.seconds) + (self.nanos / second) as i64;
        Timestamp::new(seconds, (self.nanos % second) as u32)
    }
}

#[cold]
fn impossible(offset: u64, captured: u32, length: u32) -> Error {
    Error::damaged(offset, format!("a record claims {captured} bytes of a {length}-byte packet"))
}

impl Container for Pcap {
    fn format(&self) -> Format {
        Format::Pcap
    }

    fn scan(&mut self, window: &mut Window<'_>, out: &mut Contents) -> Result<(), Error> {
        loop {
            // The usual variant gets a copy of the loop with these as constants.
            let usual = (Order::Little, 16, false);
            if (self.order, self.record_header, self.unordered_lengths) == usual {
                let (order, record_header, unordered_lengths) = usual;
                let this = Self { order, record_header, unordered_lengths, ..*self };
                this.scan_records(window, &mut out.slots)?;
            } else {
                self.scan_records(window, &mut out.slots)?;
            }
            if window.rest().len() < FILE_HEADER || !is_joined(window.rest()) {
                return Ok(());
            }
            *self = Self::new(window.rest(), window.offset())?;
            window.at += FILE_HEADER;
        }
    }

    /// A damaged length also runs past the end of the file, and must not pass for a cut.
    fn finish(&mut self, window: &mut Window<'_>, _: &mut Contents) -> Result<(), Error> {
        match self.record(window.rest()) {
            Some(Record { captured, length, .. }) if captured > length => {
                Err(impossible(window.offset(), captured, length))
            }
            Some(Record { captured, .. }) if captured > self.snap_length.max(USUAL_SNAP_LENGTH) => {
                let problem = format!("a record claims {captured} bytes, more than the file holds");
                Err(Error::damaged(window.offset(), problem))
            }
            _ => Ok(()),
        }
    }
}
