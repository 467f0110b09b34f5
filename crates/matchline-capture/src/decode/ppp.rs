//! PPP (RFC 1661, RFC 1662), and its sessions over Ethernet (RFC 2516).

use super::{Layer, Peeled, take};
use crate::Skip;

const ADDRESS_AND_CONTROL: [u8; 2] = [0xff, 0x03];

pub(super) fn peel(bytes: &[u8]) -> Peeled<'_> {
    let bytes = bytes.strip_prefix(&ADDRESS_AND_CONTROL).unwrap_or(bytes);
    // A protocol number's last byte is odd and its first is even, so a leading 0 can be left out.
    let (protocol, rest) = match take(bytes)? {
        ([only], rest) if only & 1 == 1 => (u16::from(only), rest),
        _ => take(bytes).map(|(both, rest)| (u16::from_be_bytes(both), rest))?,
    };
    match protocol {
        0x0021 => Ok(Layer::Ip(rest)),
        0x0057 => Ok(Layer::Ipv6(rest)),
        0x0281 | 0x0283 => Ok(Layer::Mpls(rest)),
        0x0053 => Err(Skip::Encrypted),
        _ => Err(Skip::NotIp),
    }
}

pub(super) fn peel_session(bytes: &[u8]) -> Peeled<'_> {
    match take::<6>(bytes)? {
        ([_version, 0, ..], rest) => Ok(Layer::Ppp(rest)),
        // Any other code belongs to discovery.
        _ => Err(Skip::NotIp),
    }
}
