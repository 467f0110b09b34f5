//! What the BSDs and macOS put before packets on their pseudo-interfaces.

use std::ops::Range;

use super::loopback;
use crate::byte_order::Order;
use crate::layer::{Layer, Peeled, after_stated, take};
use crate::link_type::LinkType;
use crate::skip::Skip;

/// Where a pflog header has the user and process of the packet, and then those of the rule.
const PFLOG_IDS: Range<usize> = 44..60;

/// The log of the pf firewall: a length that leaves out its padding, and an address family.
pub(super) fn peel_pflog(frame: &[u8]) -> Peeled<'_> {
    let ([length, family], _) = take(frame)?;
    let packet = after_stated(usize::from(length).next_multiple_of(4), 4, frame)?;
    Ok(loopback::of_family(family, packet))
}

/// The order shows in the last of the IDs, the process that loaded the rule.
pub(super) fn pflog_host_order(frame: &[u8]) -> Option<Order> {
    let header = frame.get(..usize::from(*frame.first()?))?;
    Order::of_small_number(header.get(PFLOG_IDS.end - 4..PFLOG_IDS.end)?)
}

pub(super) fn swap_pflog(frame: &mut [u8]) {
    for id in frame[PFLOG_IDS].chunks_mut(4) {
        id.reverse();
    }
}

/// Packets outside their IPsec protection: an address family, a security parameter index and flags.
pub(super) fn peel_enc(frame: &[u8]) -> Peeled<'_> {
    let (header, packet) = take::<12>(frame)?;
    match header {
        [family, 0, 0, 0, ..] | [0, 0, 0, family, ..] => Ok(loopback::of_family(family, packet)),
        _ => Ok(Layer::Unknown),
    }
}

/// The index is big-endian on any host.
pub(super) fn swap_enc(frame: &mut [u8]) {
    frame[..4].reverse();
    if let Some(flags) = frame.get_mut(8..12) {
        flags.reverse();
    }
}

/// Apple's packet tap: a length, whether a packet follows, and its link type.
pub(super) fn peel_pktap(frame: &[u8]) -> Peeled<'_> {
    let (start, _) = take::<12>(frame)?;
    let packet = after_stated(Order::Little.u32(&start, 0) as usize, start.len(), frame)?;
    let has_packet = Order::Little.u32(&start, 4) == 1;
    if !has_packet {
        return Err(Skip::NotIp);
    }
    Ok(Layer::Link(LinkType::new(Order::Little.u16(&start, 8)), packet))
}
