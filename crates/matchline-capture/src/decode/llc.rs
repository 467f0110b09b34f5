//! IEEE 802.2 LLC, and SNAP within it (RFC 1042).

use super::{Layer, Peeled, take, typed};
use crate::Skip;

const SNAP: u8 = 0xaa;
const IP: u8 = 0x06;
const UNNUMBERED_INFORMATION: u8 = 0x03;

pub(super) fn peel(bytes: &[u8]) -> Peeled<'_> {
    match take(bytes)? {
        ([SNAP, SNAP, UNNUMBERED_INFORMATION], rest) => match take(rest)? {
            // The two organisation codes under which an EtherType follows: RFC 1042 and 802.1H.
            ([0, 0, 0 | 0xf8], rest) => typed(rest),
            _ => Err(Skip::NotIp),
        },
        ([IP, _, UNNUMBERED_INFORMATION], rest) => Ok(Layer::Ip(rest)),
        _ => Err(Skip::NotIp),
    }
}
