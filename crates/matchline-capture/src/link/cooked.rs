//! Linux cooked captures, as made on the `any` device. pnet's views of them can panic.

use pnet_packet::ethernet::EtherType;

use crate::layer::{Layer, Peeled, take};
use crate::link_type::LinkType;
use crate::skip::Skip;

// Kinds of device: Linux's `ARPHRD_` numbers.
const CAN: u16 = 280;
const RADIOTAP: u16 = 803;
const NETLINK: u16 = 824;

pub(super) fn peel_v1(frame: &[u8]) -> Peeled<'_> {
    let ([_, _, device_high, device_low, .., high, low], rest) = take::<16>(frame)?;
    payload([device_high, device_low], [high, low], rest)
}

pub(super) fn peel_v2(frame: &[u8]) -> Peeled<'_> {
    let (header, rest) = take::<20>(frame)?;
    payload([header[8], header[9]], [header[0], header[1]], rest)
}

/// The radiotap frame that a cooked frame holds, if it does.
pub(super) fn radiotap_within(link: LinkType, frame: &[u8]) -> Option<&[u8]> {
    let (device_at, length) = if link == LinkType::LINUX_SLL { (2, 16) } else { (8, 20) };
    let (header, rest) = frame.split_at_checked(length)?;
    header[device_at..].starts_with(&RADIOTAP.to_be_bytes()).then_some(rest)
}

fn payload(device: [u8; 2], protocol: [u8; 2], rest: &[u8]) -> Peeled<'_> {
    match (u16::from_be_bytes(device), u16::from_be_bytes(protocol)) {
        (RADIOTAP, _) => Ok(Layer::Link(LinkType::RADIOTAP, rest)),
        (CAN | NETLINK, _) => Err(Skip::NotIp),
        // Numbers too small for an EtherType are Linux's own `ETH_P_` values, not lengths.
        (_, 0x0003) => Ok(Layer::Ethernet(rest)),
        (_, 0x0004) => Ok(Layer::Llc(rest)),
        (_, 0x0007) => Ok(Layer::Ppp(rest)),
        (_, ..0x0600) => Ok(Layer::Unknown),
        (_, kind) => Ok(Layer::Typed(EtherType(kind), rest)),
    }
}
