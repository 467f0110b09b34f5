//! MPLS label stacks (RFC 3032) and Ethernet pseudowires (RFC 4448).
//!
//! Nothing in a stack says what it carries, so that is told from the payload's first four bits
//! (RFC 4385, RFC 4928). A pseudowire without a control word starts with a MAC address, which can
//! imitate any of them, so a second sign decides where there is one.

use pnet_packet::ethernet::{EtherType, EtherTypes};
use pnet_packet::util::checksum;

use super::{Layer, Peeled, take};
use crate::Skip;

pub(super) fn peel(mut bytes: &[u8]) -> Peeled<'_> {
    loop {
        let ([_, _, bottom, _], rest) = take(bytes)?;
        bytes = rest;
        if bottom & 1 == 1 {
            break;
        }
    }
    let (word, rest) = take::<4>(bytes)?;
    let bare_ethernet = is_ethernet(bytes);
    match word[0] >> 4 {
        4 if !bare_ethernet || is_ipv4(bytes) => Ok(Layer::Ip(bytes)),
        6 if !bare_ethernet || is_ipv6(bytes) => Ok(Layer::Ipv6(bytes)),
        0 if is_ethernet(rest) && (!bare_ethernet || word[..2] == [0, 0]) => {
            Ok(Layer::Ethernet(rest))
        }
        _ if bare_ethernet => Ok(Layer::Ethernet(bytes)),
        0 => Ok(Layer::Ethernet(rest)),
        // An associated channel names its payload by PPP's numbers.
        1 if matches!(word, [_, _, 0, 0x21 | 0x57]) => Ok(Layer::Ip(rest)),
        _ => Err(Skip::NotIp),
    }
}

/// Whether a common EtherType stands where an Ethernet header would have it.
fn is_ethernet(bytes: &[u8]) -> bool {
    use EtherTypes::{Arp, Ipv4, Ipv6, Mpls, PBridge, PppoeSession, QinQ, Vlan};
    let Some(&[high, low, next]) = bytes.get(12..15) else { return false };
    match EtherType(u16::from_be_bytes([high, low])) {
        Ipv4 => next >> 4 == 4,
        Ipv6 => next >> 4 == 6,
        kind => matches!(kind, Arp | Vlan | PBridge | QinQ | Mpls | PppoeSession),
    }
}

/// Whether the length or the checksum bears out an IPv4 header.
fn is_ipv4(bytes: &[u8]) -> bool {
    let header = bytes.get(..usize::from(bytes[0] & 0xf) * 4).filter(|header| header.len() >= 20);
    header.is_some_and(|header| {
        usize::from(u16::from_be_bytes([header[2], header[3]])) == bytes.len()
            || checksum(header, 5).to_be_bytes() == header[10..12]
    })
}

/// Whether the length bears out an IPv6 header, allowing for a frame check sequence.
fn is_ipv6(bytes: &[u8]) -> bool {
    let length = 40 + usize::from(u16::from_be_bytes([bytes[4], bytes[5]]));
    bytes.len() == length || bytes.len() == length + 4
}
