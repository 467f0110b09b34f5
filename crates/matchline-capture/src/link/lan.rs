//! Local networks other than Ethernet and 802.11.

use pnet_packet::ethernet::EtherType;

use crate::layer::{Layer, Peeled, after_stated, take};
use crate::skip::Skip;

/// IEEE 802.5: access control, frame control, two addresses, and perhaps a route.
pub(super) fn peel_token_ring(frame: &[u8]) -> Peeled<'_> {
    let (header, mut rest) = take::<14>(frame)?;
    let is_llc = header[1] >> 6 == 1;
    if !is_llc {
        return Err(Skip::NotIp);
    }
    let has_route = header[8] & 0x80 != 0;
    if has_route {
        let ([route_control], _) = take(rest)?;
        rest = after_stated(usize::from(route_control & 0x1f), 2, rest)?;
    }
    Ok(Layer::Llc(rest))
}

/// FDDI: frame control and two addresses.
pub(super) fn peel_fddi(frame: &[u8]) -> Peeled<'_> {
    let ([control, ..], rest) = take::<13>(frame)?;
    let is_llc = control & 0x70 == 0x50;
    if is_llc { Ok(Layer::Llc(rest)) } else { Ok(Layer::Unknown) }
}

/// IP over InfiniBand (RFC 4391): 40 bytes of addressing, an EtherType and two spare bytes.
pub(super) fn peel_infiniband(frame: &[u8]) -> Peeled<'_> {
    let ([.., high, low, _, _], rest) = take::<44>(frame)?;
    Ok(Layer::Typed(EtherType(u16::from_be_bytes([high, low])), rest))
}
