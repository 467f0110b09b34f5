//! Writing pcapng.

use std::io::{self, Write};

use super::{halves, words};
use crate::container::pcapng::{
    BYTE_ORDER_MAGIC, ENHANCED_PACKET, IF_TSOFFSET, IF_TSRESOL, INTERFACE, SECTION, SIMPLE_PACKET,
};
use crate::timestamp::NANOS_PER_SECOND;
use crate::{Frame, LinkType};

/// 64 bits of nanoseconds span a little more than this many seconds, 544 years. A time beyond them
/// goes to an interface with a later or earlier origin.
const ERA: i64 = 1 << 34;
/// A new section starts after this many, which keeps the search for one short.
const MAX_INTERFACES: usize = 64;

#[derive(Default)]
pub(super) struct Pcapng {
    /// Those of the current section; none before the first.
    interfaces: Vec<Interface>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Interface {
    link: LinkType,
    /// 0 for no limit.
    snap_length: u32,
    origin: i64,
}

impl Interface {
    fn plain(link: LinkType) -> Self {
        Self { link, snap_length: 0, origin: 0 }
    }
}

impl Pcapng {
    pub(super) fn write(&mut self, frame: Frame<'_>, out: &mut impl Write) -> io::Result<()> {
        let (captured, length) = (frame.bytes().len() as u32, frame.length());
        let padded = captured.next_multiple_of(4);
        let size = match frame.timestamp() {
            None if captured == length || (1..length).contains(&captured) => {
                self.prepare_simple(frame.link(), captured, length, out)?;
                words(out, [SIMPLE_PACKET, 16 + padded, length])?;
                16 + padded
            }
            // Lengths that a simple block cannot imply leave no way to say that there is no time.
            time => {
                let (seconds, nanos) = time.map_or((0, 0), |time| (time.seconds(), time.nanos()));
                let elapsed = seconds.rem_euclid(ERA);
                let interface =
                    Interface { origin: seconds - elapsed, ..Interface::plain(frame.link()) };
                let id = self.find_or_declare(interface, out)?;
                let ticks = elapsed as u64 * u64::from(NANOS_PER_SECOND) + u64::from(nanos);
                let (high, low) = ((ticks >> 32) as u32, ticks as u32);
                words(out, [ENHANCED_PACKET, 32 + padded, id, high, low, captured, length])?;
                32 + padded
            }
        };
        out.write_all(frame.bytes())?;
        out.write_all(&[0; 3][..(padded - captured) as usize])?;
        words(out, [size])
    }

    /// libpcap refuses a file with no interface, so an empty one gets Ethernet.
    pub(super) fn finish(&mut self, out: &mut impl Write) -> io::Result<()> {
        if self.interfaces.is_empty() {
            self.start_section(Interface::plain(LinkType::ETHERNET), out)?;
        }
        Ok(())
    }

    /// Only a simple block can leave the time out. It takes its link type and captured length from
    /// its section's first interface, so may need a section of its own.
    fn prepare_simple(
        &mut self,
        link: LinkType,
        captured: u32,
        length: u32,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let implied = |snap_length| if snap_length == 0 { length } else { length.min(snap_length) };
        match self.interfaces.first() {
            Some(first) if first.link == link && implied(first.snap_length) == captured => Ok(()),
            _ => {
                let snap_length = if captured < length { captured } else { 0 };
                self.start_section(Interface { snap_length, ..Interface::plain(link) }, out)
            }
        }
    }

    fn find_or_declare(&mut self, interface: Interface, out: &mut impl Write) -> io::Result<u32> {
        if let Some(id) = self.interfaces.iter().position(|known| *known == interface) {
            return Ok(id as u32);
        }
        match self.interfaces.len() {
            0 | MAX_INTERFACES => self.start_section(interface, out)?,
            _ => self.declare(interface, out)?,
        }
        Ok(self.interfaces.len() as u32 - 1)
    }

    fn start_section(&mut self, first: Interface, out: &mut impl Write) -> io::Result<()> {
        self.interfaces.clear();
        // Version 1.0, and a section length of -1 for unknown.
        words(out, [SECTION, 28, BYTE_ORDER_MAGIC, halves(1, 0), u32::MAX, u32::MAX, 28])?;
        self.declare(first, out)
    }

    fn declare(&mut self, interface: Interface, out: &mut impl Write) -> io::Result<()> {
        let Interface { link, snap_length, origin } = interface;
        let size = if origin == 0 { 32 } else { 44 };
        words(out, [INTERFACE, size, link.number().into(), snap_length, halves(IF_TSRESOL, 1), 9])?;
        if origin != 0 {
            words(out, [halves(IF_TSOFFSET, 8), origin as u32, (origin >> 32) as u32])?;
        }
        self.interfaces.push(interface);
        words(out, [0, size])
    }
}
