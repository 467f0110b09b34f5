//! BSD loopback: four bytes of address family, in the byte order of whoever captured it.
//!
//! Systems have put other things there too, which are read as Wireshark reads them.

use pnet_packet::ethernet::EtherType;

use crate::byte_order::Order;
use crate::layer::{Layer, Peeled, take};

pub(super) fn peel(frame: &[u8]) -> Peeled<'_> {
    let (header, rest) = take::<4>(frame)?;
    Ok(match header {
        [0xff, 0x03, ..] => Layer::Ppp(frame),
        [number, 0, 0, 0] | [0, 0, 0, number] => of_family(number, rest),
        // Some systems give the family only 16 bits.
        [0, number @ 2, 0, 0] | [0, 0, number @ 2, 0] => of_family(number, rest),
        [low, high @ 6..=0xff, 0, 0] | [_, _, high @ 6..=0xff, low] => {
            Layer::Typed(EtherType(u16::from_be_bytes([high, low])), rest)
        }
        _ => Layer::Unknown,
    })
}

/// What a packet of an address family is. Systems agree on the number for IPv4, but not for IPv6.
pub(super) fn of_family(number: u8, packet: &[u8]) -> Layer<'_> {
    match (number, packet) {
        (2, _) => Layer::Ip(packet),
        // NetBSD and OpenBSD, FreeBSD, and macOS.
        (24 | 28 | 30, _) => Layer::Ipv6(packet),
        // Linux, Windows and Solaris. The BSDs give these numbers to other protocols, such as IPX.
        (10 | 23 | 26, [] | [0x60..=0x6f, ..]) => Layer::Ipv6(packet),
        _ => Layer::Unknown,
    }
}

pub(super) fn host_order(frame: &[u8]) -> Option<Order> {
    match frame {
        [1..=0xff, 0, 0, 0, ..] => Some(Order::Little),
        [0, 0, 0, 1..=0xff, ..] => Some(Order::Big),
        _ => None,
    }
}
