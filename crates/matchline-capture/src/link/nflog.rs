//! Linux netfilter log messages: a list of attributes, one of which is the packet.

use pnet_packet::ethernet::EtherType;

use crate::byte_order::Order;
use crate::layer::{Layer, Peeled, after, take};
use crate::skip::Skip;

/// The family, a version and the log's group.
const HEADER: usize = 4;

// Netfilter's families.
const IPV4: u8 = 2;
const IPV6: u8 = 10;

// Types of attribute.
const PACKET_HEADER: u16 = 1;
const PAYLOAD: u16 = 9;

pub(super) fn peel(frame: &[u8]) -> Peeled<'_> {
    let ([family, ..], mut attributes) = take::<HEADER>(frame)?;
    let order = host_order(frame).unwrap_or_default();
    let mut protocol = 0;
    let packet = loop {
        let (start, rest) = take::<4>(attributes)?;
        let length = usize::from(order.u16(&start, 0));
        let size = length.checked_sub(4).ok_or(Skip::Malformed)?;
        let value = rest.get(..size).unwrap_or(rest);
        // A type's top two bits are flags.
        match order.u16(&start, 2) & 0x3fff {
            PACKET_HEADER => protocol = u16::from_be_bytes(take(value)?.0),
            PAYLOAD => break value,
            _ => {}
        }
        attributes = after(length.next_multiple_of(4), attributes)?;
    };
    Ok(match (family, protocol, packet) {
        (IPV4, ..) => Layer::Ip(packet),
        (IPV6, ..) => Layer::Ipv6(packet),
        // The inet, ARP, netdev and bridge families go by the EtherType, where the kernel knew it.
        (_, 0x0600.., _) => Layer::Typed(EtherType(protocol), packet),
        (_, 0, [0x45..=0x4f | 0x60..=0x6f, ..]) => Layer::Ip(packet),
        (_, 0x0004, _) => Layer::Llc(packet),
        _ => Layer::Unknown,
    })
}

/// Each attribute's length and type are in the host's order, which shows because types are small.
pub(super) fn host_order(frame: &[u8]) -> Option<Order> {
    let first_type = frame.get(HEADER + 2..HEADER + 4)?;
    match (first_type[0] & 0x3f, first_type[1] & 0x3f) {
        (1.., 0) => Some(Order::Little),
        (0, 1..) => Some(Order::Big),
        _ => None,
    }
}

pub(super) fn swap_host_order(frame: &mut [u8]) {
    let Some(order) = host_order(frame) else { return };
    let mut at = HEADER;
    while let Some(start) = frame.get_mut(at..at + 4) {
        let length = usize::from(order.u16(start, 0));
        start[..2].reverse();
        start[2..].reverse();
        if length < 4 {
            return;
        }
        at += length.next_multiple_of(4);
    }
}
