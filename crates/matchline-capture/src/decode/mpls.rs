//! MPLS label stacks (RFC 3032) and Ethernet pseudowires (RFC 4448).
//!
//! Nothing in a stack says what it carries, so that is told from the payload's first four bits
//! (RFC 4385, RFC 4928). A pseudowire without a control word starts with a MAC address, which can
//! imitate any of them. So the reading that those bits suggest is weighed against that one.

use super::evidence::{self, Evidence};
use crate::layer::{Layer, Peeled, take};
use crate::skip::Skip;

pub(super) fn peel(stack: &[u8]) -> Peeled<'_> {
    let payload = after_labels(stack)?;
    let (word, after_word) = take::<4>(payload)?;
    let bare_ethernet = evidence::of_ethernet(payload);
    let suggestion_holds = match word[0] >> 4 {
        4 => evidence::of_ipv4(payload) >= bare_ethernet,
        // An IPv6 header has no checksum, so its evidence counts for less, and loses a tie.
        6 => evidence::of_ipv6(payload) > bare_ethernet,
        0 => {
            let after_control_word = evidence::of_ethernet(after_word);
            let has_no_flags = word[..2] == [0, 0];
            after_control_word > bare_ethernet
                || (after_control_word == bare_ethernet && has_no_flags)
        }
        _ => false,
    };
    if !suggestion_holds && bare_ethernet > Evidence::None {
        return Ok(Layer::Ethernet(payload));
    }
    Ok(match word {
        [0x40..=0x4f, ..] => Layer::Ip(payload),
        [0x60..=0x6f, ..] => Layer::Ipv6(payload),
        [0x00..=0x0f, ..] => Layer::Ethernet(after_word),
        // An associated channel names its payload by PPP's numbers.
        [0x10..=0x1f, _, 0, 0x21 | 0x57] => Layer::Ip(after_word),
        _ => Layer::Unknown,
    })
}

fn after_labels(mut stack: &[u8]) -> Result<&[u8], Skip> {
    loop {
        let (label, rest) = take::<4>(stack)?;
        let is_bottom = label[2] & 1 == 1;
        if is_bottom {
            return Ok(rest);
        }
        stack = rest;
    }
}
