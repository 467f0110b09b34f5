//! The pcapng format (draft-ietf-opsawg-pcapng).

mod clock;
pub(crate) mod codes;
mod options;

use self::codes::{
    BYTE_ORDER_MAGIC, ENHANCED_PACKET, INTERFACE, OBSOLETE_PACKET, SECTION, SIMPLE_PACKET,
    is_free_of_packets,
};
use self::options::{Interface, amend};
use super::window::{Step, Window};
use crate::byte_order::Order;
use crate::chunk::Slot;
use crate::error::Error;
use crate::limits::MAX_PACKET;
use crate::link_type::LinkType;
use crate::timestamp::Stamp;
use crate::warning::Cause;

const MAX_INTERFACES: usize = 1 << 16;
/// The largest block held in memory: a packet at the limit, with room for options.
const MAX_BLOCK: u32 = MAX_PACKET as u32 + (128 << 10);
/// Blocks and their fields come in whole words.
const WORD: usize = 4;
/// A type, a length, and the length again.
const LEAST_BLOCK: usize = 3 * WORD;
/// What comes before the bytes in an enhanced or obsolete packet block.
const PACKET_HEADER: usize = 28;

#[derive(Default)]
pub(crate) struct Pcapng {
    order: Order,
    /// Those of the current section.
    interfaces: Vec<Interface>,
    first_link: Option<LinkType>,
    any_readable: bool,
    passing: Option<Passing>,
}

/// A block that holds nothing of use and is too large to keep, so is dropped as it arrives.
#[derive(Clone, Copy)]
struct Passing {
    offset: u64,
    length: u32,
}

impl Pcapng {
    /// Takes a run of ordinary packets, and then whatever ends the run.
    #[inline(never)]
    pub(super) fn step(
        &mut self,
        window: &mut Window<'_>,
        out: &mut Vec<Slot>,
    ) -> Result<Step, Error> {
        if let Some(block) = self.passing {
            return self.pass(block, window);
        }
        // The commonest packets get a copy of the loop that knows their form.
        if self.order == Order::Little {
            self.run::<false>(Order::Little, window, out);
        }
        self.run::<true>(self.order, window, out);
        self.block(window, out)
    }

    /// Takes sound enhanced packet blocks of one interface for as long as they last, which in most
    /// files is to the end. Anything else is left to `block`.
    #[inline(always)]
    fn run<const WITH_OPTIONS: bool>(
        &self,
        order: Order,
        window: &mut Window<'_>,
        out: &mut Vec<Slot>,
    ) {
        let bytes = window.bytes;
        let mut rest = window.rest();
        let Some(id) = word(order, rest, 8) else { return };
        let Some(&interface) = self.interfaces.get(id as usize) else { return };
        while let Some(header) = rest.first_chunk::<PACKET_HEADER>() {
            let size = order.u32(header, 4);
            let captured = order.u32(header, 20);
            let Some((block, next)) = rest.split_at_checked(size as usize) else { break };
            // The padding and the options.
            let spare = i64::from(size) - i64::from(captured) - (PACKET_HEADER + WORD) as i64;
            let has_options = spare >= WORD as i64;
            let is_whole_words_within_limit = size & !(MAX_PACKET as u32 - 4) == 0;
            if order.u32(header, 0) != ENHANCED_PACKET
                || order.u32(header, 8) != id
                || !is_whole_words_within_limit
                || spare < 0
                || (has_options && !WITH_OPTIONS)
                || order.u32(block, block.len() - WORD) != size
            {
                break;
            }
            let Some(time) = interface.clock.time(ticks(order, header)) else { break };
            let mut stamp = Stamp::new(Some(time), order.u32(header, 24), interface.fcs_length);
            if has_options {
                stamp = amend(stamp, order, packet_options(&block[..block.len() - WORD], captured));
            }
            let start = bytes.len() - rest.len() + PACKET_HEADER;
            out.push(Slot::new(interface.link, stamp, start, captured));
            rest = next;
        }
        window.at = bytes.len() - rest.len();
    }

    /// Takes one block of any kind, or what stands in place of one.
    fn block(&mut self, window: &mut Window<'_>, out: &mut Vec<Slot>) -> Result<Step, Error> {
        let rest = window.rest();
        let offset = window.offset();
        if rest.len() < LEAST_BLOCK {
            return Ok(Step::NeedsInput);
        }
        let kind = self.order.u32(rest, 0);
        if kind == SECTION {
            self.order = Order::of_magic(&rest[8..], BYTE_ORDER_MAGIC)
                .ok_or_else(|| Error::damaged(offset, "a section has no byte-order mark"))?;
        } else if let Some(step) = window.between_records(WORD) {
            return Ok(step);
        }
        let length = self.order.u32(rest, 4);
        let (least, is_read) = match kind {
            SECTION => (28, true),
            INTERFACE => (20, true),
            SIMPLE_PACKET => (16, true),
            ENHANCED_PACKET | OBSOLETE_PACKET => (32, true),
            _ => (LEAST_BLOCK as u32, false),
        };
        if length < least {
            return Err(impossible_length(kind, length, offset));
        }
        if length > MAX_BLOCK {
            if is_read {
                return Err(Error::oversized(offset, "a block", length));
            }
            leave_unread(kind, window);
            self.passing = Some(Passing { offset, length });
            return Ok(Step::Advanced);
        }
        // Some early writers left the padding out of the length.
        let size = (length as usize).next_multiple_of(WORD);
        let Some(block) = rest.get(..size) else { return Ok(Step::NeedsInput) };
        let (block, trailer) = block.split_at(size - WORD);
        self.check_trailer(trailer, length, offset)?;
        match kind {
            SECTION => self.section(block, offset)?,
            INTERFACE => self.declare(block, offset)?,
            SIMPLE_PACKET => out.push(self.simple_packet(block, window)?),
            ENHANCED_PACKET | OBSOLETE_PACKET => out.push(self.packet(kind, block, window)?),
            _ => leave_unread(kind, window),
        }
        window.at += size;
        Ok(if kind == SECTION { Step::SectionBegun } else { Step::Advanced })
    }

    /// Drops what has arrived of an oversized block.
    fn pass(&mut self, block: Passing, window: &mut Window<'_>) -> Result<Step, Error> {
        let trailer = block.offset + u64::from(block.length).next_multiple_of(4) - 4;
        window.at += (trailer - window.offset()).min(window.rest().len() as u64) as usize;
        let Some(trailer) = window.rest().get(..WORD) else { return Ok(Step::NeedsInput) };
        self.check_trailer(trailer, block.length, block.offset)?;
        window.at += WORD;
        self.passing = None;
        Ok(Step::Advanced)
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
        let major = self.order.u16(block, 12);
        let minor = self.order.u16(block, 14);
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
        let interface = Interface::read(self.order, block)
            .map_err(|problem| Error::damaged(offset, problem))?;
        self.first_link.get_or_insert(interface.link);
        self.any_readable |= interface.link.is_supported();
        self.interfaces.push(interface);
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

    fn packet(&self, kind: u32, block: &[u8], window: &mut Window<'_>) -> Result<Slot, Error> {
        let order = self.order;
        let id = match kind {
            OBSOLETE_PACKET => order.u16(block, 8).into(),
            _ => order.u32(block, 8),
        };
        let interface = self.interface(id, window.offset())?;
        let captured = order.u32(block, 20);
        check_captured(captured, block.len() - PACKET_HEADER, window.offset())?;
        let time = interface.clock.time(ticks(order, block));
        if time.is_none() {
            window.warn(Cause::TimeOutOfRange);
        }
        let stamp = Stamp::new(time, order.u32(block, 24), interface.fcs_length);
        let stamp = amend(stamp, order, packet_options(block, captured));
        Ok(Slot::new(interface.link, stamp, window.at + PACKET_HEADER, captured))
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
        let stamp = Stamp::new(None, length, interface.fcs_length);
        Ok(Slot::new(interface.link, stamp, window.at + 12, captured))
    }

    /// A damaged length also runs past the end of the file, and must not pass for a cut.
    pub(super) fn finish(&self, window: &mut Window<'_>) -> Result<(), Error> {
        if let Some(block) = self.passing {
            return Err(Error::oversized(block.offset, "an unfinished block", block.length));
        }
        window.pass_last_padding(WORD);
        let rest = window.rest();
        let offset = window.offset();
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

    /// The first link type, for as long as none has been declared that can be read.
    pub(super) fn unreadable(&self) -> Option<LinkType> {
        if self.any_readable { None } else { self.first_link }
    }
}

fn leave_unread(kind: u32, window: &mut Window<'_>) {
    if !is_free_of_packets(kind) {
        window.warn(Cause::UnknownBlock(kind));
    }
}

/// The options of a packet block that has lost its trailer, and that has room for `captured` bytes.
fn packet_options(block: &[u8], captured: u32) -> &[u8] {
    &block[PACKET_HEADER + (captured as usize).next_multiple_of(WORD)..]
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
