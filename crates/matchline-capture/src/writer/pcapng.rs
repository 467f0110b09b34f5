//! Writing pcapng.
//!
//! libpcap stops at an interface whose snap length differs from the first one's, and with raw IP at
//! any second interface at all. So a link type gets one interface wherever that can be done, and
//! whatever else varies from frame to frame goes in the frame's own block.

use std::io::{self, Write};

use super::output::Output;
use crate::container::pcapng::codes::{
    BYTE_ORDER_MAGIC, END_OF_OPTIONS, ENHANCED_PACKET, EPB_FLAGS, FCS_LENGTH_MASK,
    FCS_LENGTH_SHIFT, IF_TSOFFSET, IF_TSRESOL, INTERFACE, NO_TIME_COMMENT, OPT_COMMENT, SECTION,
    SHB_USERAPPL, SIMPLE_PACKET,
};
use crate::frame::Frame;
use crate::limits::USUAL_SNAP_LENGTH;
use crate::link_type::LinkType;
use crate::timestamp::NANOS_PER_SECOND;

/// 64 bits of nanoseconds span a little more than this many seconds, 544 years. A time beyond them
/// goes to an interface with a later or earlier origin.
const ERA: i64 = 1 << 34;
/// A new section starts after this many, which keeps the search for one short.
const MAX_INTERFACES: usize = 64;
/// The code and length before an option's value. The end of the options has just these.
const OPTION_HEADER: u32 = 4;

#[derive(Default)]
pub(super) struct Pcapng {
    /// Those of the current section; none before the first.
    interfaces: Vec<Interface>,
    /// The program that each section names as its writer.
    application: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Interface {
    link: LinkType,
    /// The seconds from the Unix epoch to its time 0.
    origin: i64,
}

impl Pcapng {
    pub(super) fn by(application: &'static str) -> Self {
        Self { application: Some(application), ..Self::default() }
    }

    pub(super) fn write(
        &mut self,
        frame: Frame<'_>,
        out: &mut Output<'_, impl Write>,
    ) -> io::Result<()> {
        // Only a simple block can leave the time out. It has no options, and no captured length.
        let implied_bytes = frame.length().min(USUAL_SNAP_LENGTH) as usize;
        let fits_simple_block = frame.timestamp().is_none()
            && frame.stamp.fcs_length() == 0
            && frame.bytes().len() == implied_bytes;
        if fits_simple_block {
            self.simple_packet(frame, out)
        } else {
            self.enhanced_packet(frame, out)
        }
    }

    /// libpcap refuses a file with no interface, so an empty one gets Ethernet.
    pub(super) fn finish(&mut self, out: &mut Output<'_, impl Write>) -> io::Result<()> {
        if self.interfaces.is_empty() {
            self.start_section(Interface { link: LinkType::ETHERNET, origin: 0 }, out)?;
        }
        Ok(())
    }

    /// Such a block belongs to its section's first interface, so may need a section of its own.
    fn simple_packet(
        &mut self,
        frame: Frame<'_>,
        out: &mut Output<'_, impl Write>,
    ) -> io::Result<()> {
        if self.interfaces.first().is_none_or(|first| first.link != frame.link()) {
            self.start_section(Interface { link: frame.link(), origin: 0 }, out)?;
        }
        let size = 16 + padded_size(frame.bytes());
        out.words([SIMPLE_PACKET, size, frame.length()])?;
        out.padded(frame.bytes())?;
        out.words([size])
    }

    fn enhanced_packet(
        &mut self,
        frame: Frame<'_>,
        out: &mut Output<'_, impl Write>,
    ) -> io::Result<()> {
        let (seconds, nanos) = match frame.timestamp() {
            Some(time) => (time.seconds(), time.nanos()),
            None => (0, 0),
        };
        let elapsed = seconds.rem_euclid(ERA);
        let ticks = elapsed as u64 * u64::from(NANOS_PER_SECOND) + u64::from(nanos);
        let id =
            self.find_or_declare(Interface { link: frame.link(), origin: seconds - elapsed }, out)?;

        let fcs_length = u32::from(frame.stamp.fcs_length());
        let has_flags = (1..=FCS_LENGTH_MASK).contains(&fcs_length);
        let has_comment = frame.timestamp().is_none();
        let mut size = 32 + padded_size(frame.bytes());
        if has_flags {
            size += OPTION_HEADER + 4;
        }
        if has_comment {
            size += OPTION_HEADER + padded_size(NO_TIME_COMMENT);
        }
        if has_flags || has_comment {
            size += OPTION_HEADER;
        }

        let captured = frame.bytes().len() as u32;
        out.words([
            ENHANCED_PACKET,
            size,
            id,
            (ticks >> 32) as u32,
            ticks as u32,
            captured,
            frame.length(),
        ])?;
        out.padded(frame.bytes())?;
        if has_flags {
            out.halves(EPB_FLAGS, 4)?;
            out.words([fcs_length << FCS_LENGTH_SHIFT])?;
        }
        if has_comment {
            out.halves(OPT_COMMENT, NO_TIME_COMMENT.len() as u16)?;
            out.padded(NO_TIME_COMMENT)?;
        }
        if has_flags || has_comment {
            out.halves(END_OF_OPTIONS, 0)?;
        }
        out.words([size])
    }

    fn find_or_declare(
        &mut self,
        interface: Interface,
        out: &mut Output<'_, impl Write>,
    ) -> io::Result<u32> {
        if let Some(id) = self.interfaces.iter().position(|known| *known == interface) {
            return Ok(id as u32);
        }
        match self.interfaces.len() {
            0 | MAX_INTERFACES => self.start_section(interface, out)?,
            _ => self.declare(interface, out)?,
        }
        Ok(self.interfaces.len() as u32 - 1)
    }

    fn start_section(
        &mut self,
        first: Interface,
        out: &mut Output<'_, impl Write>,
    ) -> io::Result<()> {
        self.interfaces.clear();
        let application = self.application.map(str::as_bytes);
        let size = 28 + application.map_or(0, |name| 2 * OPTION_HEADER + padded_size(name));
        out.words([SECTION, size, BYTE_ORDER_MAGIC])?;
        // Version 1.0, and a section length of -1 for unknown.
        out.halves(1, 0)?;
        out.i64(-1)?;
        if let Some(name) = application {
            out.halves(SHB_USERAPPL, name.len() as u16)?;
            out.padded(name)?;
            out.halves(END_OF_OPTIONS, 0)?;
        }
        out.words([size])?;
        self.declare(first, out)
    }

    fn declare(
        &mut self,
        interface: Interface,
        out: &mut Output<'_, impl Write>,
    ) -> io::Result<()> {
        self.interfaces.push(interface);
        let size = if interface.origin == 0 { 32 } else { 44 };
        out.words([INTERFACE, size])?;
        out.halves(interface.link.number(), 0)?;
        out.words([USUAL_SNAP_LENGTH])?;
        // A tick is 10^-9 seconds.
        out.halves(IF_TSRESOL, 1)?;
        out.padded(&[9])?;
        if interface.origin != 0 {
            out.halves(IF_TSOFFSET, 8)?;
            out.i64(interface.origin)?;
        }
        out.halves(END_OF_OPTIONS, 0)?;
        out.words([size])
    }
}

fn padded_size(bytes: &[u8]) -> u32 {
    bytes.len().next_multiple_of(4) as u32
}
