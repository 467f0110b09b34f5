//! The options of pcapng's interface and packet blocks.

use super::clock::Clock;
use super::codes::{
    END_OF_OPTIONS, EPB_FLAGS, FCS_LENGTH_MASK, FCS_LENGTH_SHIFT, IF_FCSLEN, IF_TSOFFSET,
    IF_TSRESOL, NO_TIME_COMMENT, OPT_COMMENT,
};
use crate::byte_order::Order;
use crate::link_type::LinkType;
use crate::timestamp::Stamp;

#[derive(Clone, Copy)]
pub(super) struct Interface {
    pub(super) link: LinkType,
    /// 0 for no limit.
    pub(super) snap_length: u32,
    pub(super) clock: Clock,
    pub(super) fcs_length: u8,
}

impl Interface {
    /// Reads an interface description block without its trailer, or says what is wrong with it.
    pub(super) fn read(order: Order, block: &[u8]) -> Result<Self, String> {
        let mut interface = Self {
            link: LinkType::new(order.u16(block, 8)),
            snap_length: order.u32(block, 12),
            clock: Clock::default(),
            fcs_length: 0,
        };
        for BlockOption { code, size, value } in options(order, &block[16..]) {
            match (code, value) {
                (IF_TSRESOL, Some(&[resolution])) => interface.clock.resolution = resolution,
                (IF_TSOFFSET, Some(value)) if size == 8 => {
                    interface.clock.offset = order.i64(value, 0)
                }
                // The specification says bits, but its example and most writers give bytes.
                (IF_FCSLEN, Some(&[bytes @ ..8, ..])) => interface.fcs_length = bytes,
                (IF_FCSLEN, Some(&[bits, ..])) => interface.fcs_length = bits / 8,
                (IF_TSRESOL | IF_TSOFFSET, _) | (_, None) => {
                    return Err(format!("option {code} of an interface cannot be {size} bytes"));
                }
                _ => {}
            }
        }
        Ok(interface)
    }
}

/// A packet's stamp, as its own options amend what its block and its interface say.
#[inline(never)]
pub(super) fn amend(mut stamp: Stamp, order: Order, packet_options: &[u8]) -> Stamp {
    for option in options(order, packet_options) {
        match (option.code, option.value) {
            (EPB_FLAGS, Some(flags)) if option.size == 4 => {
                let fcs_length = order.u32(flags, 0) >> FCS_LENGTH_SHIFT & FCS_LENGTH_MASK;
                if fcs_length != 0 {
                    stamp = stamp.with_fcs_length(fcs_length);
                }
            }
            (OPT_COMMENT, Some(NO_TIME_COMMENT)) => {
                stamp = Stamp::new(None, stamp.length, stamp.fcs_length());
            }
            _ => {}
        }
    }
    stamp
}

struct BlockOption<'a> {
    code: u16,
    size: usize,
    /// `None` if it runs past the end of its block.
    value: Option<&'a [u8]>,
}

fn options(order: Order, mut bytes: &[u8]) -> impl Iterator<Item = BlockOption<'_>> {
    std::iter::from_fn(move || {
        let (start, rest) = bytes.split_first_chunk::<4>()?;
        let code = order.u16(start, 0);
        if code == END_OF_OPTIONS {
            return None;
        }
        let size = usize::from(order.u16(start, 2));
        bytes = rest.get(size.next_multiple_of(4)..).unwrap_or_default();
        Some(BlockOption { code, size, value: rest.get(..size) })
    })
}
