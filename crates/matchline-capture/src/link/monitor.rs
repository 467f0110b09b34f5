//! The headers that monitor-mode captures put before 802.11 frames: radiotap, Prism, AVS and PPI.

use super::wifi;
use crate::byte_order::Order;
use crate::layer::{Layer, Peeled, after_stated, take};
use crate::link_type::LinkType;
use crate::skip::Skip;

// Radiotap's first presence byte.
const HAS_TIMER: u8 = 0x01;
const HAS_FLAGS: u8 = 0x02;
// Its flags.
const FLAG_FCS: u8 = 0x10;
const FLAG_DATA_PADDING: u8 = 0x20;

/// Radiotap and PPI both start with a version of 0, a byte, and a length of at least 8.
fn split_header(frame: &[u8]) -> Result<(&[u8], &[u8]), Skip> {
    let ([version, _, low, high], _) = take(frame)?;
    let length = usize::from(u16::from_le_bytes([low, high]));
    if version != 0 || length < 8 {
        return Err(Skip::Malformed);
    }
    frame.split_at_checked(length).ok_or(Skip::Truncated)
}

pub(super) fn peel_radiotap(frame: &[u8]) -> Peeled<'_> {
    let (header, rest) = split_header(frame)?;
    // A frame check sequence needs no care: it lies beyond the IP length.
    wifi::peel(rest, radiotap_flags(header) & FLAG_DATA_PADDING != 0)
}

pub(super) fn radiotap_has_fcs(frame: &[u8]) -> bool {
    split_header(frame).is_ok_and(|(header, _)| radiotap_flags(header) & FLAG_FCS != 0)
}

/// The flags, or 0. They follow a chain of presence words and, if there is one, an aligned timer.
fn radiotap_flags(header: &[u8]) -> u8 {
    let present = header[4];
    if present & HAS_FLAGS == 0 {
        return 0;
    }
    let (words, _) = header[4..].as_chunks::<4>();
    let Some(last_word) = words.iter().position(|word| word[3] & 0x80 == 0) else { return 0 };
    let mut at = 8 + 4 * last_word;
    if present & HAS_TIMER != 0 {
        at = at.next_multiple_of(8) + 8;
    }
    header.get(at).copied().unwrap_or(0)
}

/// Both have a code and then a length, and drivers put either under either link type. AVS is
/// big-endian, and Prism is in the order of the capturing host.
pub(super) fn peel_prism_or_avs(frame: &[u8]) -> Peeled<'_> {
    let (start, _) = take::<8>(frame)?;
    let order = Order::of_small_number(&start[4..]).ok_or(Skip::Malformed)?;
    let length = order.u32(&start, 4) as usize;
    wifi::peel(after_stated(length, 8, frame)?, false)
}

/// Per-packet information, which names the link type of what follows it.
pub(super) fn peel_ppi(frame: &[u8]) -> Peeled<'_> {
    let (header, rest) = split_header(frame)?;
    Ok(Layer::Link(LinkType::new(Order::Little.u16(header, 4)), rest))
}

pub(super) fn ppi_has_fcs(frame: &[u8]) -> bool {
    const WIFI_COMMON: u16 = 2;
    const ETHERNET_EXTENSION: u16 = 9;

    let Ok((header, _)) = split_header(frame) else { return false };
    let alignment = if header[1] & 1 == 1 { 4 } else { 1 };
    let mut fields = &header[8..];
    while let Ok((start, value)) = take::<4>(fields) {
        // In either field, the lowest bit of the flags says so.
        match (Order::Little.u16(&start, 0), value) {
            (WIFI_COMMON, [_, _, _, _, _, _, _, _, flags, ..])
            | (ETHERNET_EXTENSION, [flags, ..]) => {
                return flags & 1 == 1;
            }
            _ => {}
        }
        let size = usize::from(Order::Little.u16(&start, 2));
        fields = value.get(size.next_multiple_of(alignment)..).unwrap_or_default();
    }
    false
}
