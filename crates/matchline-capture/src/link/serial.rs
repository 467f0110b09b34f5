//! Serial lines: Cisco HDLC (RFC 1547, section 4.3.1), and PPP, whose link types may hold it too.

use crate::decode::{Layer, Peeled, after, typed};

const CISCO_UNICAST: u8 = 0x0f;
const CISCO_MULTICAST: u8 = 0x8f;

pub(super) fn peel_cisco(frame: &[u8]) -> Peeled<'_> {
    typed(after(2, frame)?)
}

pub(super) fn peel_either(frame: &[u8]) -> Peeled<'_> {
    match frame {
        [CISCO_UNICAST | CISCO_MULTICAST, ..] => peel_cisco(frame),
        _ => Ok(Layer::Ppp(frame)),
    }
}
