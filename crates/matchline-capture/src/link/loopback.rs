//! BSD loopback: four bytes of address family, in the byte order of whoever captured it.
//!
//! Systems have put other things there too, which are read as Wireshark reads them.

use pnet_packet::ethernet::EtherType;

use crate::Skip;
use crate::decode::{Layer, Peeled, take};

pub(super) fn peel(frame: &[u8]) -> Peeled<'_> {
    let (header, rest) = take::<4>(frame)?;
    match header {
        [0xff, 0x03, ..] => Ok(Layer::Ppp(frame)),
        [2, 0, 0, 0] | [0, 2, 0, 0] | [0, 0, 2, 0] | [0, 0, 0, 2] => Ok(Layer::Ip(rest)),
        // NetBSD and OpenBSD, FreeBSD, and macOS each number IPv6 differently.
        [24 | 28 | 30, 0, 0, 0] | [0, 0, 0, 24 | 28 | 30] => Ok(Layer::Ipv6(rest)),
        [low, high @ 6..=0xff, 0, 0] | [_, _, high @ 6..=0xff, low] => {
            Ok(Layer::Typed(EtherType(u16::from_be_bytes([high, low])), rest))
        }
        _ => Err(Skip::NotIp),
    }
}
