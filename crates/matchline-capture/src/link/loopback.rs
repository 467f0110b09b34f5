//! BSD loopback: four bytes of address family, in the byte order of whoever captured it.

use pnet_packet::ethernet::EtherType;

use crate::Skip;
use crate::decode::{Layer, Peeled, take};

pub(super) fn peel(frame: &[u8]) -> Peeled<'_> {
    let (family, rest) = match take(frame)? {
        ([0, 0, high, low] | [low, high, 0, 0], rest) => (u16::from_be_bytes([high, low]), rest),
        _ => return Err(Skip::NotIp),
    };
    match family {
        2 => Ok(Layer::Ip(rest)),
        // NetBSD and OpenBSD, FreeBSD, and macOS each number IPv6 differently.
        24 | 28 | 30 => Ok(Layer::Ipv6(rest)),
        // Some systems put an EtherType here.
        0x0600.. => Ok(Layer::Typed(EtherType(family), rest)),
        _ => Err(Skip::NotIp),
    }
}
