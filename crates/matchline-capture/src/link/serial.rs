//! Wide-area links: Cisco HDLC (RFC 1547, section 4.3.1), PPP, Frame Relay and ATM.

use crate::layer::{Layer, Peeled, after, typed};
use crate::skip::Skip;

const CISCO_UNICAST: u8 = 0x0f;
const CISCO_MULTICAST: u8 = 0x8f;
const UNNUMBERED_INFORMATION: u8 = 0x03;

pub(super) fn peel_cisco(frame: &[u8]) -> Peeled<'_> {
    typed(after(2, frame)?)
}

/// PPP's link types may hold Cisco HDLC too.
pub(super) fn peel_either(frame: &[u8]) -> Peeled<'_> {
    match frame {
        [CISCO_UNICAST | CISCO_MULTICAST, ..] => peel_cisco(frame),
        _ => Ok(Layer::Ppp(frame)),
    }
}

/// An address whose last byte is odd, and then RFC 2427's header or, from Cisco, an EtherType.
pub(super) fn peel_frame_relay(frame: &[u8]) -> Peeled<'_> {
    let address_end = frame.iter().position(|byte| byte & 1 == 1).ok_or(Skip::Truncated)?;
    match &frame[address_end + 1..] {
        // A zero may pad the header to an even length.
        [UNNUMBERED_INFORMATION, 0, rest @ ..] | [UNNUMBERED_INFORMATION, rest @ ..] => {
            Ok(Layer::Nlpid(rest))
        }
        rest => typed(rest),
    }
}

/// Linux's classical IP over ATM, which some kernels give without its LLC header.
pub(super) fn peel_classical_ip(frame: &[u8]) -> Peeled<'_> {
    match frame {
        [0xaa, ..] => Ok(Layer::Llc(frame)),
        _ => Ok(Layer::Ip(frame)),
    }
}
