//! The Ethernet header, and Cisco's Inter-Switch Link, which shows only by its address.

use crate::layer::{Layer, Peeled, after, take, typed};

#[inline]
pub(super) fn peel(frame: &[u8]) -> Peeled<'_> {
    if is_isl(frame) {
        return peel_isl(frame);
    }
    typed(after(12, frame)?)
}

#[inline]
pub(crate) fn is_isl(frame: &[u8]) -> bool {
    let has_isl_address = matches!(frame, [0x01 | 0x03 | 0x0c, 0x00, 0x0c, 0x00, 0x00, ..]);
    // ISL has a length where Ethernet has its type.
    has_isl_address && matches!(frame.get(12), Some(..0x06))
}

/// ISL puts 26 bytes before a whole frame.
fn peel_isl(frame: &[u8]) -> Peeled<'_> {
    let (header, inner) = take::<26>(frame)?;
    let holds_ethernet = header[5] >> 4 == 0;
    if !holds_ethernet {
        return Ok(Layer::Unknown);
    }
    // The last bit of the field marks frames for the switch itself.
    let vlan = u16::from_be_bytes([header[20], header[21]]) >> 1;
    Ok(Layer::EthernetInVlan(vlan, inner))
}
