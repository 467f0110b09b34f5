//! Linux netfilter log messages: a list of attributes, one of which is the packet.

use pnet_packet::ethernet::EtherType;

use crate::Skip;
use crate::decode::{Layer, Peeled, after, take};

const IPV4: u8 = 2;
const BRIDGE: u8 = 7;
const IPV6: u8 = 10;

const PACKET_HEADER: u16 = 1;
const PAYLOAD: u16 = 9;

pub(super) fn peel(frame: &[u8]) -> Peeled<'_> {
    let ([family, ..], mut attributes) = take::<4>(frame)?;
    let mut protocol = None;
    loop {
        let ([a, b, c, d], value) = take(attributes)?;
        // These are in the capturing host's byte order, which shows because types are small.
        // A type's top two bits are flags.
        let read = if c & 0x3f == 0 { u16::from_be_bytes } else { u16::from_le_bytes };
        let (length, kind) = (usize::from(read([a, b])), read([c, d]) & 0x3fff);
        let size = length.checked_sub(4).ok_or(Skip::Malformed)?;
        let value = value.get(..size).unwrap_or(value);
        match (kind, family) {
            (PACKET_HEADER, _) => protocol = Some(EtherType(u16::from_be_bytes(take(value)?.0))),
            (PAYLOAD, IPV4) => return Ok(Layer::Ip(value)),
            (PAYLOAD, IPV6) => return Ok(Layer::Ipv6(value)),
            (PAYLOAD, BRIDGE) => {
                return protocol.map(|kind| Layer::Typed(kind, value)).ok_or(Skip::NotIp);
            }
            (PAYLOAD, _) => return Err(Skip::NotIp),
            _ => {}
        }
        attributes = after(length.next_multiple_of(4), attributes)?;
    }
}
