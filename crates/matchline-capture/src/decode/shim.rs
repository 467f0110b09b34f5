//! Headers between Ethernet and IP whose size or payload depends on their own fields.
//!
//! Each function is given what follows the EtherType.

use pnet_packet::ethernet::EtherType;

use crate::layer::{Layer, Peeled, after, after_stated, take, typed};
use crate::skip::Skip;

/// MACsec (IEEE 802.1AE), which can protect a frame's integrity and leave it readable.
pub(super) fn macsec(bytes: &[u8]) -> Peeled<'_> {
    const HAS_CHANNEL_ID: u8 = 0x20;
    const ENCRYPTED: u8 = 0x08;
    const CHANGED_TEXT: u8 = 0x04;

    let ([control], _) = take(bytes)?;
    if control & (ENCRYPTED | CHANGED_TEXT) != 0 {
        return Err(Skip::Encrypted);
    }
    let length = if control & HAS_CHANNEL_ID != 0 { 14 } else { 6 };
    typed(after(length, bytes)?)
}

/// TRILL (RFC 6325): six bytes, options, and a whole frame.
pub(super) fn trill(bytes: &[u8]) -> Peeled<'_> {
    let (first, _) = take(bytes)?;
    let option_words = usize::from(u16::from_be_bytes(first) >> 6 & 0x1f);
    after(6 + 4 * option_words, bytes).map(Layer::Ethernet)
}

/// The network service header (RFC 8300).
pub(super) fn nsh(bytes: &[u8]) -> Peeled<'_> {
    let ([_, ttl_and_length, _, next], _) = take(bytes)?;
    let words = usize::from(ttl_and_length & 0x3f);
    let payload = after_stated(4 * words, 8, bytes)?;
    Ok(match next {
        1 => Layer::Ip(payload),
        2 => Layer::Ipv6(payload),
        3 => Layer::Ethernet(payload),
        4 => Layer::Typed(EtherType(0x894f), payload),
        5 => Layer::Mpls(payload),
        _ => Layer::Unknown,
    })
}

/// Arista's timestamp: a subtype of 1, a version, and a time of 64 or 48 bits.
pub(super) fn arista(bytes: &[u8]) -> Peeled<'_> {
    match take(bytes)? {
        // The third byte tells TAI from UTC, and the last four bits are the hardware's own.
        ([0, 1, _, 0x10..=0x1f], rest) => typed(after(8, rest)?),
        ([0, 1, _, 0x20..=0x2f], rest) => typed(after(6, rest)?),
        _ => Ok(Layer::Unknown),
    }
}

/// Gigamon's header, whose first byte is its length.
pub(super) fn gigamon(bytes: &[u8]) -> Peeled<'_> {
    let ([length], _) = take(bytes)?;
    typed(after_stated(length.into(), 1, bytes)?)
}

/// Realtek's switch tags, which share their EtherType with its management protocols.
pub(super) fn realtek(bytes: &[u8]) -> Peeled<'_> {
    match take(bytes)?.0 {
        [0x04] => typed(after(6, bytes)?),
        [0x90..=0xaf] => typed(after(2, bytes)?),
        _ => Ok(Layer::Unknown),
    }
}

/// B.A.T.M.A.N. advanced, whose data packets hold a whole frame. Version 15 renumbered the types.
pub(super) fn batman(bytes: &[u8]) -> Peeled<'_> {
    let ([packet_type, version], _) = take(bytes)?;
    let length = match (version, packet_type) {
        // Unicast.
        (15, 0x40) | (14, 0x03) => 10,
        (12 | 13, 0x03) => 9,
        // Unicast with four addresses.
        (15, 0x42) | (14, 0x09) => 18,
        // Broadcast.
        (15, 0x01) | (14, 0x04) => 14,
        (12 | 13, 0x04) => 13,
        // Fragments, and two packets coded as one.
        (15, 0x41 | 0x02) | (14, 0x06 | 0x0a) => return Err(Skip::UnsupportedEncapsulation),
        _ => return Ok(Layer::Unknown),
    };
    after(length, bytes).map(Layer::Ethernet)
}

/// 6LoWPAN (RFC 4944, RFC 7973). All but one of its forms compress the IPv6 header.
pub(super) fn lowpan(bytes: &[u8]) -> Peeled<'_> {
    match take(bytes)? {
        ([0x41], rest) => Ok(Layer::Ipv6(rest)),
        _ => Err(Skip::UnsupportedEncapsulation),
    }
}
