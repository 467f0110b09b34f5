//! The pcapng format (draft-ietf-opsawg-pcapng).

use super::clock::Clock;
use super::{Container, Format, Order, Window};
use crate::chunk::{Contents, Slot};
use crate::timestamp::Stamp;
use crate::warning::Cause;
use crate::{Error, LinkType, MAX_PACKET};

pub(crate) const SECTION: u32 = 0x0a0d_0d0a;
pub(crate) const INTERFACE: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
pub(crate) const SIMPLE_PACKET: u32 = 3;
pub(crate) const ENHANCED_PACKET: u32 = 6;

pub(crate) const BYTE_ORDER_MAGIC: u32 = 0x1a2b_3c4d;
pub(crate) const IF_TSRESOL: u16 = 9;
pub(crate) const IF_TSOFFSET: u16 = 14;

pub(crate) const MAX_INTERFACES: usize = 1 << 16;
/// The largest block held in memory: a packet at the limit, with room for options.
const MAX_BLOCK: u32 = MAX_PACKET as u32 + (128 << 10);
/// What comes before the bytes in an enhanced or obsolete packet block.
const PACKET_HEADER: usize = 28;

pub(crate) fn is_pcapng(start: &[u8]) -> bool {
    start.starts_with(&SECTION.to_le_bytes())
}

pub(crate) struct Pcapng {
    order: Order,
    /// Those of the current section.
    interfaces: Vec<Interface>,
    first_link: Option<LinkType>,
    any_readable: bool,
    passing: Option<Passing>,
}

#[derive(Clone, Copy)]
struct Interface {
    link: LinkType,
    snap_length: u32,
    clock: Clock,
}

/// A block that holds nothing of use and is too large to keep, so is dropped as it arrives.
#[derive(Clone, Copy)]
struct Passing {
    offset: u64,
    length: u32,
}

impl Pcapng {
    pub(crate) fn new() -> Self {
        Self {
            order: Order::Little,
            interfaces: Vec::new(),
            first_link: None,
            any_readable: false,
            passing: None,
        }
    }

    /// Takes sound enhanced packet blocks of one interface for as long as they last, which in most
    /// files is to the end. Anything else is left to `block`.
    #[inline(always)]
    fn run(&self, order: Order, window: &mut Window<'_>, out: &mut Vec<Slot>) {
        let (bytes, mut rest) = (window.bytes, window.rest());
        let Some(id) = rest.get(8..12).map(|id| order.u32(id, 0)) else { return };
        let Some(&Interface { link, clock, .. }) = self.interfaces.get(id as usize) else { return };
        while let Some(header) = rest.first_chunk::<PACKET_HEADER>() {
            let (size, captured) = (order.u32(header, 4), order.u32(header, 20));
            let Some((block, next)) = rest.split_at_checked(size as usize) else { break };
            if order.u32(header, 0) != ENHANCED_PACKET
                || order.u32(header, 8) != id
                || size & !(MAX_PACKET as u32 - 4) != 0
                || u64::from(size) < u64::from(captured) + PACKET_HEADER as u64 + 4
                || order.u32(block, block.len() - 4) != size
            {
                break;
            }
            let start = bytes.len() - rest.len() + PACKET_HEADER;
            let time = clock.time(ticks(order, header));
            out.push(Slot::new(link, Stamp::new(time, order.u32(header, 24), 0), start, captured));
            rest = next;
        }
        window.at = bytes.len() - rest.len();
    }

    /// Takes one block of any kind. Returns false if more input is needed.
    fn block(&mut self, window: &mut Window<'_>, out: &mut Vec<Slot>) -> Result<bool, Error> {
        let (rest, offset) = (window.rest(), window.offset());
        let Some(&[.., a, b, c, d]) = rest.first_chunk::<12>() else { return Ok(false) };
        let kind = self.order.u32(rest, 0);
        if kind == SECTION {
            self.order = Order::of([a, b, c, d], BYTE_ORDER_MAGIC)
                .ok_or_else(|| Error::damaged(offset, "a section has no byte-order mark"))?;
        }
        let length = self.order.u32(rest, 4);
        let (least, needed) = match kind {
            SECTION => (28, true),
            INTERFACE => (20, true),
            SIMPLE_PACKET => (16, true),
            ENHANCED_PACKET | OBSOLETE_PACKET => (32, true),
            _ => (12, false),
        };
        if length < least {
            return Err(impossible_length(kind, length, offset));
        }
        if length > MAX_BLOCK {
            if needed {
                return Err(Error::oversized(offset, "a block", length));
            }
            self.passing = Some(Passing { offset, length });
            return Ok(true);
        }
        // Some early writers left the padding out of the length.
        let Some(block) = rest.get(..length.next_multiple_of(4) as usize) else { return Ok(false) };
        let (block, trailer) = block.split_at(block.len() - 4);
        self.check_trailer(trailer, length, offset)?;
        match kind {
            SECTION => self.section(block, offset)?,
            INTERFACE => self.declare(block, offset)?,
            SIMPLE_PACKET => out.push(self.simple_packet(block, window)?),
            ENHANCED_PACKET | OBSOLETE_PACKET => out.push(self.packet(kind, block, window)?),
            // Names, statistics, journal entries, secrets and custom blocks.
            4 | 5 | 9 | 10 | 0xbad | 0x4000_0bad => {}
            _ => window.warnings.add(Cause::UnknownBlock(kind), offset),
        }
        window.at += block.len() + 4;
        Ok(true)
    }

    /// Drops what has arrived of an oversized block. Returns false if more input is needed.
    fn pass(&mut self, block: Passing, window: &mut Window<'_>) -> Result<bool, Error> {
        let trailer = block.offset + u64::from(block.length).next_multiple_of(4) - 4;
        window.at += (trailer - window.offset()).min(window.rest().len() as u64) as usize;
        let Some(trailer) = window.rest().get(..4) else { return Ok(false) };
        self.check_trailer(trailer, block.length, block.offset)?;
        window.at += 4;
        self.passing = None;
        Ok(true)
    }

    fn check_trailer(&self, trailer: &[u8], length: u32, offset: u64) -> Result<(), Error> {
        let again = self.order.u32(trailer, 0);
        if again == length {
            return Ok(());
        }
        let problem = format!("a block's length is {length} at its start but {again} at its end");
        Err(Error::damaged(offset, problem))
    }

    fn section(&mut self, block: &[u8], offset: u64) -> Result<(), Error> {
        let (major, minor) = (self.order.u16(block, 12), self.order.u16(block, 14));
        if major != 1 {
            let problem = format!("pcapng version {major}.{minor} is unknown");
            return Err(Error::damaged(offset, problem));
        }
        self.interfaces.clear();
        Ok(())
    }

    fn declare(&mut self, block: &[u8], offset: u64) -> Result<(), Error> {
        if self.interfaces.len() == MAX_INTERFACES {
            let found = "one more interface".to_owned();
            return Err(Error::Limit { offset, found, limit: "65,536 interfaces a section" });
        }
        let mut clock = Clock::default();
        let mut options = &block[16..];
        while options.len() >= 4 {
            let (code, size) = (self.order.u16(options, 0), self.order.u16(options, 2) as usize);
            match (code, options.get(4..4 + size)) {
                (0, _) => break,
                (IF_TSRESOL, Some(&[resolution])) => clock.resolution = resolution,
                (IF_TSOFFSET, Some(value)) if size == 8 => clock.offset = self.order.i64(value, 0),
                (IF_TSRESOL | IF_TSOFFSET, _) | (_, None) => {
                    let problem = format!("option {code} of an interface cannot be {size} bytes");
                    return Err(Error::damaged(offset, problem));
                }
                _ => {}
            }
            options = &options[4 + size.next_multiple_of(4)..];
        }
        let link = LinkType::new(self.order.u16(block, 8));
        self.first_link.get_or_insert(link);
        self.any_readable |= link.is_supported();
        self.interfaces.push(Interface { link, snap_length: self.order.u32(block, 12), clock });
        Ok(())
    }

    fn interface(&self, id: u32, offset: u64) -> Result<&Interface, Error> {
        self.interfaces.get(id as usize).ok_or_else(|| {
            Error::damaged(
                offset,
                format!("a packet is from interface {id}, which is not declared"),
            )
        })
    }

    fn packet(&self, kind: u32, block: &[u8], window: &Window<'_>) -> Result<Slot, Error> {
        let order = self.order;
        let id = match kind {
            OBSOLETE_PACKET => order.u16(block, 8).into(),
            _ => order.u32(block, 8),
        };
        let interface = self.interface(id, window.offset())?;
        let captured = order.u32(block, 20);
        check_captured(captured, block.len() - PACKET_HEADER, window.offset())?;
        let (time, length) = (interface.clock.time(ticks(order, block)), order.u32(block, 24));
        Ok(Slot::new(
            interface.link,
            Stamp::new(time, length, 0),
            window.at + PACKET_HEADER,
            captured,
        ))
    }

    /// Such a block has no time, and leaves its interface and its captured length implied.
    fn simple_packet(&self, block: &[u8], window: &Window<'_>) -> Result<Slot, Error> {
        let interface = self.interface(0, window.offset())?;
        let length = self.order.u32(block, 8);
        let captured = match interface.snap_length {
            0 => length,
            snap_length => length.min(snap_length),
        };
        check_captured(captured, block.len() - 12, window.offset())?;
        Ok(Slot::new(interface.link, Stamp::new(None, length, 0), window.at + 12, captured))
    }
}

fn impossible_length(kind: u32, length: u32, offset: u64) -> Error {
    Error::damaged(offset, format!("a block of type {kind:#x} cannot be {length} bytes long"))
}

fn word(order: Order, bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.get(..4).map(|word| order.u32(word, 0))
}

/// Where a block that claims more than `rest` really ends: after a word that gives its own distance
/// from the start, if a whole block or the end of the file comes next.
fn true_end(order: Order, rest: &[u8]) -> Option<usize> {
    let block_at = |start: usize| {
        let length = word(order, rest, start + 4).filter(|&length| length >= 12)?;
        word(order, &rest[start..], length as usize - 4).filter(|&again| again == length)
    };
    (12..=rest.len()).step_by(4).find(|&end| {
        order.u32(rest, end - 4) as usize == end
            && (block_at(end).is_some() || (end == rest.len() && end > PACKET_HEADER))
    })
}

fn check_captured(captured: u32, room: usize, offset: u64) -> Result<(), Error> {
    if captured as usize > MAX_PACKET {
        return Err(Error::oversized(offset, "a packet", captured));
    }
    if captured as usize > room {
        let problem = format!("a packet claims {captured} bytes of a block that holds {room}");
        return Err(Error::damaged(offset, problem));
    }
    Ok(())
}

#[inline(always)]
fn ticks(order: Order, block: &[u8]) -> u64 {
    u64::from(order.u32(block, 12)) << 32 | u64::from(order.u32(block, 16))
}

impl Container for Pcapng {
    fn format(&self) -> Format {
        Format::Pcapng
    }

    fn scan(&mut self, window: &mut Window<'_>, out: &mut Contents) -> Result<(), Error> {
        loop {
            let progress = if let Some(block) = self.passing {
                self.pass(block, window)?
            } else {
                // Each order gets its own copy of the loop.
                match self.order {
                    Order::Little => self.run(Order::Little, window, &mut out.slots),
                    Order::Big => self.run(Order::Big, window, &mut out.slots),
                }
                self.block(window, &mut out.slots)?
            };
            if !progress {
                return Ok(());
            }
        }
    }

    /// A damaged length also runs past the end of the file, and must not pass for a cut.
    fn finish(&mut self, window: &mut Window<'_>, _: &mut Contents) -> Result<(), Error> {
        let (rest, offset) = (window.rest(), window.offset());
        if let Some(block) = self.passing {
            return Err(Error::oversized(block.offset, "an unfinished block", block.length));
        }
        if offset == 0 {
            return Err(Error::damaged(0, "the capture ends inside its file header"));
        }
        let Some(length) = word(self.order, rest, 4) else { return Ok(()) };
        let kind = self.order.u32(rest, 0);
        if let Some(end) = true_end(self.order, rest) {
            return self.check_trailer(&rest[end - 4..], length, offset);
        }
        // A new section's length may be in the other byte order.
        if !length.is_multiple_of(4) && kind != SECTION {
            return Err(impossible_length(kind, length, offset));
        }
        Ok(())
    }

    fn unreadable(&self) -> Option<LinkType> {
        self.first_link.filter(|_| !self.any_readable)
    }
}
