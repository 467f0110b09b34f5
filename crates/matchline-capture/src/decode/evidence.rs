//! How much some bytes look like a header, for places where nothing says what they are.
//!
//! A capture may hold only the start of a frame, so a length that runs past the bytes proves nothing.

use pnet_packet::util::checksum;

/// How far into a frame an IP header is looked for, behind headers that are not understood.
const SEARCH_DEPTH: usize = 192;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    None,
    /// The field that names the protocol has the right value.
    Weak,
    /// Several fields have usual values.
    Fair,
    /// A checksum or an exact length bears it out.
    Strong,
}

pub(super) fn of_ipv4(bytes: &[u8]) -> Evidence {
    let Some(&first @ 0x40..=0x4f) = bytes.first() else { return Evidence::None };
    let header_length = usize::from(first & 0x0f) * 4;
    if header_length < 20 || bytes.len() < header_length {
        return Evidence::Weak;
    }
    let header = &bytes[..header_length];
    let total_length = usize::from(number(header, 2));
    if checksum(header, 5) == number(header, 10) || fills(total_length, bytes) {
        Evidence::Strong
    } else if header_length == 20 && total_length >= 20 {
        Evidence::Fair
    } else {
        Evidence::Weak
    }
}

pub(super) fn of_ipv6(bytes: &[u8]) -> Evidence {
    let Some(0x60..=0x6f) = bytes.first() else { return Evidence::None };
    let Some(header) = bytes.first_chunk::<40>() else { return Evidence::Weak };
    // Addresses in use are global (2000::/3), or lie at either end of the space.
    let is_in_use = |at| matches!(number(header, at), 0 | 0x64 | 0x2000..0x4000 | 0xfc00..);
    let has_usual_addresses = is_in_use(8) && is_in_use(24);
    let has_exact_length = fills(40 + usize::from(number(header, 4)), bytes);
    // TCP, UDP or ICMPv6.
    let has_usual_protocol = matches!(header[6], 6 | 17 | 58);
    if has_usual_addresses && has_exact_length {
        Evidence::Strong
    } else if has_usual_addresses || has_exact_length || has_usual_protocol {
        Evidence::Fair
    } else {
        Evidence::Weak
    }
}

/// An Ethernet header has nothing to check but its type, so it is judged by what it carries.
pub(super) fn of_ethernet(bytes: &[u8]) -> Evidence {
    // A longer stack of tags is weak evidence, whatever follows it.
    const MAX_TAGS: usize = 3;

    let mut evidence = Evidence::None;
    for tags in 0..=MAX_TAGS {
        let type_at = 12 + 4 * tags;
        let Some(payload) = bytes.get(type_at + 2..) else { break };
        let of_payload = match number(bytes, type_at) {
            0x8100 | 0x88a8 | 0x9100 => {
                evidence = Evidence::Weak;
                continue;
            }
            0x0800 => of_ipv4(payload),
            0x86dd => of_ipv6(payload),
            // ARP for IPv4 over Ethernet, and a PPPoE session.
            0x0806 if payload.starts_with(&[0, 1, 8, 0]) => Evidence::Strong,
            0x8864 if payload.starts_with(&[0x11, 0]) => Evidence::Fair,
            // Those two with other contents, slow protocols, MPLS, 802.1X and LLDP.
            0x0806 | 0x8864 | 0x8809 | 0x8847 | 0x888e | 0x88cc => Evidence::Weak,
            ..=1500 if payload.starts_with(&[0xaa, 0xaa, 3]) => Evidence::Fair,
            _ => Evidence::None,
        };
        return evidence.max(of_payload);
    }
    evidence
}

/// Whether there seems to be an IP header anywhere near the start of `frame`.
pub(super) fn may_hold_ip(frame: &[u8]) -> bool {
    (0..frame.len().min(SEARCH_DEPTH)).any(|at| {
        let (before, rest) = frame.split_at(at);
        let is_announced =
            matches!(before, [.., 0x08, 0x00] | [.., 0x86, 0xdd] | [.., 0, 0x21 | 0x57]);
        let needed = if is_announced { Evidence::Fair } else { Evidence::Strong };
        of_ipv4(rest).max(of_ipv6(rest)) >= needed
    })
}

/// Whether a packet of `length` bytes is all of `bytes`, but for a frame check sequence.
fn fills(length: usize, bytes: &[u8]) -> bool {
    bytes.len() == length || bytes.len() == length + 4
}

fn number(bytes: &[u8], at: usize) -> u16 {
    u16::from_be_bytes([bytes[at], bytes[at + 1]])
}
