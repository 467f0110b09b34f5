//! What a reader passes over that may change an answer.

use std::fmt;
use std::mem::discriminant;
use std::ops::Range;

/// Something in an input that was passed over or is in doubt, and that may have cost packets.
///
/// It is displayed as one line that gives the place, the cause and what to do. The same cause in
/// several places makes one warning, which names the first place and counts the rest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    cause: Cause,
    /// Where it first occurred.
    place: Place,
    /// How many more times it occurred.
    repeats: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// In decompressed bytes, from 0.
    Offset(u64),
    /// In the bytes that hold compressed data, from 0.
    CompressedOffset(u64),
    /// From 1.
    Line(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// Zeros where a record, a block or a line should start.
    Padding,
    /// Bytes after the last gzip member or zstd frame that start no known file.
    TrailingBytes,
    /// A pcapng block of this type, which is not known to be free of packets.
    UnknownBlock(u32),
    /// A pcap record that can be framed, but looks like the middle of another.
    UnlikelyRecord,
    /// A time that a [`Timestamp`](crate::Timestamp) cannot hold.
    TimeOutOfRange,
    /// Text above the first header of a trace.
    TextBeforeHeaders,
    /// A line of a trace with the columns of two.
    JoinedLines,
    /// A trace's last line, which has no line end and fewer columns than all the others.
    ShortLastLine,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Place::Offset(offset) => write!(f, "at byte offset {offset}")?,
            Place::CompressedOffset(offset) => {
                write!(f, "at byte offset {offset} of the compressed input")?;
            }
            Place::Line(line) => write!(f, "line {line}")?,
        }
        match self.repeats {
            0 => {}
            1 => write!(f, " and in 1 more place")?,
            repeats => write!(f, " and in {repeats} more places")?,
        }
        write!(f, ": {}", self.cause)
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Padding => f.write_str(
                "a run of zeros was passed over as padding; \
                 if the file was not padded on purpose, packets were lost there",
            ),
            Self::TrailingBytes => f.write_str(
                "the bytes after the compressed data are no capture, and were not read; \
                 if they are another file, give it separately",
            ),
            Self::UnknownBlock(kind) => write!(
                f,
                "a block of type {kind:#x} was not read, and may hold packets; \
                 if Wireshark shows them, save them from there"
            ),
            Self::UnlikelyRecord => f.write_str(
                "a record's time and length are both unlikely, so the packets from here on \
                 may be misread; if files were joined, give them separately",
            ),
            Self::TimeOutOfRange => f.write_str(
                "a packet is dated outside the years 0000 to 9999, so is taken to have no time; \
                 give a rate to time the packets by",
            ),
            Self::TextBeforeHeaders => f.write_str(
                "text before the first header was passed over; \
                 start it with `#` if it is a comment",
            ),
            Self::JoinedLines => f.write_str(
                "there are columns for two headers, and only the first five were read; \
                 if files were joined here, put a line end between them",
            ),
            Self::ShortLastLine => f.write_str(
                "the last line is unfinished, so its protocol may have lost digits; \
                 end the line if it is whole",
            ),
        }
    }
}

/// The warnings about one input. There is at most one for each kind of cause, so they stay few.
#[derive(Default)]
pub(crate) struct Warnings {
    list: Vec<Warning>,
    /// Where the latest padding ends. A run of zeros arrives in pieces, but is one place.
    padding_end: Option<u64>,
}

impl Warnings {
    #[cold]
    pub(crate) fn add(&mut self, cause: Cause, place: Place) {
        let is_same_kind =
            |known: &&mut Warning| discriminant(&known.cause) == discriminant(&cause);
        match self.list.iter_mut().find(is_same_kind) {
            Some(known) => known.repeats += 1,
            None => self.list.push(Warning { cause, place, repeats: 0 }),
        }
    }

    pub(crate) fn add_padding(&mut self, zeros: Range<u64>) {
        if !self.padding_ends_at(zeros.start) {
            self.add(Cause::Padding, Place::Offset(zeros.start));
        }
        self.padding_end = Some(zeros.end);
    }

    pub(crate) fn padding_ends_at(&self, offset: u64) -> bool {
        self.padding_end == Some(offset)
    }

    pub(crate) fn as_slice(&self) -> &[Warning] {
        &self.list
    }
}
