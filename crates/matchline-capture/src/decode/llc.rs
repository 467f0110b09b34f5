//! IEEE 802.2 LLC, and the two ways to name a protocol within it: SNAP (RFC 1042) and an NLPID.

use crate::layer::{Layer, Peeled, after, take, typed};
use crate::skip::Skip;

// Service access points.
const IP: u8 = 0x06;
const SPANNING_TREE: u8 = 0x42;
const SNAP: u8 = 0xaa;
const OSI: u8 = 0xfe;

const UNNUMBERED_INFORMATION: u8 = 0x03;

pub(super) fn peel(bytes: &[u8]) -> Peeled<'_> {
    let ([destination, source, control], rest) = take(bytes)?;
    let is_numbered_information = control & 1 == 0;
    let payload = if control == UNNUMBERED_INFORMATION {
        rest
    } else if is_numbered_information && matches!(destination, IP | SNAP) {
        // Its control field has a second byte.
        after(1, rest)?
    } else {
        return Ok(Layer::Unknown);
    };
    match (destination, source) {
        (SNAP, SNAP) => peel_snap(payload),
        (IP, _) => Ok(Layer::Ip(payload)),
        (OSI, _) => Ok(Layer::Nlpid(payload)),
        (SPANNING_TREE, _) => Err(Skip::NotIp),
        _ => Ok(Layer::Unknown),
    }
}

/// The identifiers are those of ISO/IEC TR 9577, as Frame Relay uses them (RFC 2427).
pub(super) fn peel_nlpid(bytes: &[u8]) -> Peeled<'_> {
    match take(bytes)? {
        ([0xcc], rest) => Ok(Layer::Ip(rest)),
        ([0x8e], rest) => Ok(Layer::Ipv6(rest)),
        ([0xcf], rest) => Ok(Layer::Ppp(rest)),
        ([0x80], rest) => peel_snap(rest),
        _ => Ok(Layer::Unknown),
    }
}

/// An organisation's code, and a protocol number of its choosing.
fn peel_snap(bytes: &[u8]) -> Peeled<'_> {
    match take(bytes)? {
        // Under the codes of RFC 1042 and 802.1H, the number is an EtherType.
        ([0, 0, 0 | 0xf8, _, _], _) => typed(&bytes[3..]),
        // Bridged Ethernet, with or without its check sequence, after two bytes of padding (RFC 2684).
        ([0x00, 0x80, 0xc2, 0, 1 | 7], rest) => after(2, rest).map(Layer::Ethernet),
        _ => Ok(Layer::Unknown),
    }
}
