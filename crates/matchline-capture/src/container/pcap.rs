//! The classic pcap format (draft-ietf-opsawg-pcap).
//!
//! The format has no checksum and no mark between records, and real files break each of its rules
//! singly. So it takes two oddities in one record to doubt it.

use super::window::{Step, Window};
use crate::byte_order::Order;
use crate::chunk::Slot;
use crate::error::Error;
use crate::limits::{MAX_PACKET, USUAL_SNAP_LENGTH};
use crate::link_type::LinkType;
use crate::signature::Signature;
use crate::timestamp::{NANOS_PER_SECOND, Stamp, Timestamp};
use crate::warning::Cause;

pub(crate) const FILE_HEADER: usize = 24;
const RECORD_HEADER: usize = 16;
pub(crate) const NANOSECOND_MAGIC: u32 = 0xa1b2_3c4d;

/// The last word of a file header can declare a frame check sequence.
///
/// ```text
/// | its length in pairs of bytes: 4 bits | 1 bit | that length is set: 1 | 10 bits | link type: 16 |
/// ```
pub(crate) const HAS_FCS_LENGTH: u32 = 1 << 26;
pub(crate) const FCS_LENGTH_SHIFT: u32 = 28;

/// Each magic number, with the nanoseconds in its unit of time and the size of its record header.
const VARIANTS: [(u32, u32, usize); 3] = [
    (0xa1b2_c3d4, 1000, RECORD_HEADER),
    (NANOSECOND_MAGIC, 1, RECORD_HEADER),
    // Kuznetzov's modified format adds an interface, a protocol and a packet type.
    (0xa1b2_cd34, 1000, RECORD_HEADER + 8),
];

#[derive(Clone, Copy)]
pub(crate) struct Pcap {
    layout: Layout,
    /// The nanoseconds in its unit of time.
    unit: u32,
    snap_length: u32,
    link: LinkType,
    fcs_length: u8,
    /// The [`Record::period`] of the latest record.
    period: Option<u16>,
}

/// How a record's header is laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Layout {
    order: Order,
    size: usize,
    /// Before version 2.4 the two lengths could come in either order.
    unordered_lengths: bool,
}

const USUAL_LAYOUT: Layout =
    Layout { order: Order::Little, size: RECORD_HEADER, unordered_lengths: false };

struct Record {
    seconds: u32,
    /// Over a second in some files that are otherwise sound.
    nanos: u64,
    captured: u32,
    length: u32,
}

fn variant(start: &[u8]) -> Option<(Order, u32, usize)> {
    VARIANTS
        .iter()
        .find_map(|&(magic, unit, size)| Some((Order::of_magic(start, magic)?, unit, size)))
}

/// Whether a magic number and a known version stand where a record's time should. The two fields
/// after them are reserved, so may hold anything, even likely lengths.
fn is_file_header(record_header: &[u8]) -> bool {
    let Some((order, ..)) = variant(record_header) else { return false };
    order.u16(record_header, 4) == 2 && order.u16(record_header, 6) <= 4
}

impl Pcap {
    /// Reads a file header, which lies at `offset`.
    pub(crate) fn new(start: &[u8], offset: u64) -> Result<Self, Error> {
        let (Some((order, unit, size)), FILE_HEADER..) = (variant(start), start.len()) else {
            return Err(Error::damaged(offset, "the capture ends inside its file header"));
        };
        let major = order.u16(start, 4);
        let minor = order.u16(start, 6);
        if major != 2 {
            let problem = format!("pcap version {major}.{minor} is unknown");
            return Err(Error::damaged(offset + 4, problem));
        }
        let link_word = order.u32(start, 20);
        let link = LinkType::new(link_word as u16);
        if !link.is_supported() {
            return Err(Error::UnsupportedLink(link));
        }
        let fcs_pairs =
            if link_word & HAS_FCS_LENGTH != 0 { link_word >> FCS_LENGTH_SHIFT } else { 0 };
        Ok(Self {
            layout: Layout { order, size, unordered_lengths: minor < 4 },
            unit,
            snap_length: order.u32(start, 16),
            link,
            fcs_length: 2 * fcs_pairs as u8,
            period: None,
        })
    }

    /// Takes a run of ordinary records, and then whatever ends the run.
    pub(super) fn step(
        &mut self,
        window: &mut Window<'_>,
        out: &mut Vec<Slot>,
    ) -> Result<Step, Error> {
        if self.layout == USUAL_LAYOUT {
            self.run_in_usual_layout(window, out);
        } else {
            self.run(window, out);
        }
        match self.record(window.rest()) {
            Some(record) if !self.is_ordinary(&record) => self.unusual(&record, window, out),
            _ => Ok(Step::NeedsInput),
        }
    }

    #[inline(always)]
    fn record(self, bytes: &[u8]) -> Option<Record> {
        let header: &[u8; RECORD_HEADER] = bytes.first_chunk()?;
        let order = self.layout.order;
        let mut captured = order.u32(header, 8);
        let mut length = order.u32(header, 12);
        if self.layout.unordered_lengths && captured > length {
            std::mem::swap(&mut captured, &mut length);
        }
        let nanos = u64::from(order.u32(header, 4)) * u64::from(self.unit);
        Some(Record { seconds: order.u32(header, 0), nanos, captured, length })
    }

    /// Whether a record can be taken without a closer look. The time is what gives away a file
    /// header, or the middle of a packet, whose bytes happen to make likely lengths.
    #[inline(always)]
    fn is_ordinary(self, record: &Record) -> bool {
        Some(record.period()) == self.period && record.is_in_range()
    }

    /// A copy of the loop that has the layout as constants, and all the registers to itself.
    #[inline(never)]
    fn run_in_usual_layout(self, window: &mut Window<'_>, out: &mut Vec<Slot>) {
        Self { layout: USUAL_LAYOUT, ..self }.run(window, out);
    }

    /// Takes whole, ordinary records for as long as they last, which in most files is to the end.
    #[inline(always)]
    fn run(self, window: &mut Window<'_>, out: &mut Vec<Slot>) {
        let bytes = window.bytes;
        let mut at = window.at;
        // Saying that there is a period takes the test for one out of the loop.
        if self.period.is_none() {
            return;
        }
        // With room for the most records that there could be, the loop has no call that grows `out`.
        out.reserve(window.rest().len() / self.layout.size);
        while let Some(record) = bytes.get(at..).and_then(|rest| self.record(rest))
            && self.is_ordinary(&record)
            && let next = at + self.layout.size + record.captured as usize
            && next <= bytes.len()
        {
            let time = Timestamp::new(record.seconds.into(), record.nanos as u32);
            assert!(out.len() < out.capacity());
            out.push(self.slot(&record, time, at));
            at = next;
        }
        window.at = at;
    }

    /// The packet of a record that starts `at` bytes into the window.
    #[inline(always)]
    fn slot(self, record: &Record, time: Option<Timestamp>, at: usize) -> Slot {
        let stamp = Stamp::new(time, record.length, self.fcs_length);
        Slot::new(self.link, stamp, at + self.layout.size, record.captured)
    }

    /// Deals with what is not an ordinary record: another file, padding, damage, or an odd record.
    #[inline(never)]
    fn unusual(
        &mut self,
        record: &Record,
        window: &mut Window<'_>,
        out: &mut Vec<Slot>,
    ) -> Result<Step, Error> {
        if is_file_header(window.rest()) {
            return Ok(Step::OtherFile(Signature::Pcap));
        }
        if !record.is_sound()
            && let Some(step) = self.between_records(window)
        {
            return Ok(step);
        }
        if !record.is_in_range() {
            record.check_lengths(window.offset())?;
        }
        let size = self.layout.size + record.captured as usize;
        if window.rest().len() < size {
            return Ok(Step::NeedsInput);
        }
        let time_leaps = self.period.is_some_and(|period| period.abs_diff(record.period()) > 1);
        if time_leaps && !record.has_likely_length() {
            window.warn(Cause::UnlikelyRecord);
        }
        out.push(self.slot(record, record.carried_time(), window.at));
        self.period = Some(record.period());
        window.at += size;
        Ok(Step::Advanced)
    }

    /// A header of zeros is padding, unless it stands alone before a sound record. Then it is a
    /// packet of no bytes, at the epoch.
    fn between_records(self, window: &mut Window<'_>) -> Option<Step> {
        let rest = window.rest();
        if rest.starts_with(&[0; RECORD_HEADER]) && !window.follows_padding() {
            match rest.get(self.layout.size..).and_then(|next| self.record(next)) {
                None => return Some(Step::NeedsInput),
                Some(next) if next.is_sound() => return None,
                Some(_) => {}
            }
        }
        window.between_records(RECORD_HEADER)
    }

    /// A damaged length also runs past the end of the file, and must not pass for a cut.
    pub(super) fn finish(self, window: &mut Window<'_>) -> Result<(), Error> {
        window.pass_last_padding(RECORD_HEADER);
        let Some(record) = self.record(window.rest()) else { return Ok(()) };
        // Some writers understate every original length. So it is the captured length that is wrong
        // only if the next record is found by the other.
        let by_length =
            window.rest().get(self.layout.size.saturating_add(record.length as usize)..);
        let next = by_length.and_then(|bytes| self.record(bytes));
        if next.is_some_and(|next| next.is_sound() && next.period().abs_diff(record.period()) <= 1)
        {
            return Err(record.impossible(window.offset()));
        }
        if record.captured > self.snap_length.max(USUAL_SNAP_LENGTH) {
            let problem =
                format!("a record claims {} bytes, more than the file holds", record.captured);
            return Err(Error::damaged(window.offset(), problem));
        }
        Ok(())
    }
}

impl Record {
    /// Its time, in units of 65,536 seconds, or about 18 hours.
    #[inline(always)]
    fn period(&self) -> u16 {
        (self.seconds >> 16) as u16
    }

    #[inline(always)]
    fn is_in_range(&self) -> bool {
        (1..=USUAL_SNAP_LENGTH).contains(&self.captured) && self.nanos < NANOS_PER_SECOND.into()
    }

    /// Whether it breaks no rule at all.
    fn is_sound(&self) -> bool {
        self.is_in_range() && self.has_likely_length()
    }

    fn has_likely_length(&self) -> bool {
        (self.captured..=MAX_PACKET as u32).contains(&self.length)
    }

    fn check_lengths(&self, offset: u64) -> Result<(), Error> {
        if self.captured as usize > MAX_PACKET {
            return Err(Error::oversized(offset, "a record", self.captured));
        }
        if self.captured > self.length {
            return Err(self.impossible(offset));
        }
        Ok(())
    }

    fn impossible(&self, offset: u64) -> Error {
        let Self { captured, length, .. } = self;
        Error::damaged(
            offset,
            format!("a record claims {captured} bytes of a {length}-byte packet"),
        )
    }

    /// Its time, with any whole seconds in the fraction carried.
    fn carried_time(&self) -> Option<Timestamp> {
        let second = u64::from(NANOS_PER_SECOND);
        let seconds = i64::from(self.seconds) + (self.nanos / second) as i64;
        Timestamp::new(seconds, (self.nanos % second) as u32)
    }
}
