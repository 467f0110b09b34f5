//! From a header to a frame that carries it.

use std::net::IpAddr;

use crc::{CRC_32_ISCSI, Crc};
use matchline_rules::{Family, Fragment, Header};
use pnet_packet::util::checksum;

use crate::limits::MAX_PACKET;

const ICMP: u8 = 1;
const TCP: u8 = 6;
const UDP: u8 = 17;
const DCCP: u8 = 33;
const IPV6_FRAGMENT: u8 = 44;
const ICMPV6: u8 = 58;
const NO_NEXT_HEADER: u8 = 59;
const SCTP: u8 = 132;
const UDP_LITE: u8 = 136;

const HOP_LIMIT: u8 = 64;
const ACK: u8 = 0x10;
/// Where a later fragment starts, in units of eight bytes: after the most that a first
/// fragment of either family can carry over Ethernet.
const LATER_OFFSET: u16 = 181;

/// Replaces the contents of `frame` with an Ethernet frame that carries `header`.
///
/// The frame is `length` bytes long, or as long as its headers need, and at most [`MAX_PACKET`].
/// Its checksums are valid and its payload is zeros. It [decodes](crate::decode()) to `header`
/// whenever a whole packet can. Otherwise it is the nearest thing: fields that the protocol has and
/// `header` lacks become port 0, the ACK flag or an echo request, and ports that the protocol does
/// not have are left out.
///
/// ```
/// use matchline_capture::{LinkType, decode, synthesize};
/// use matchline_rules::Header;
///
/// let query = Header::v4([10, 0, 0, 1], [10, 0, 0, 53], 17).with_ports(4000, 53).with_vlan(7);
/// let mut frame = Vec::new();
/// synthesize(&query, 80, &mut frame);
/// assert_eq!(frame.len(), 80);
/// assert_eq!(decode(LinkType::ETHERNET, &frame), Ok(query));
/// ```
pub fn synthesize(header: &Header, length: u32, frame: &mut Vec<u8>) {
    frame.clear();
    ethernet(header, frame);
    let ip_start = frame.len();
    let part = header.fragment();
    let start = ip_start
        + match (header.family(), part) {
            (Family::V4, _) => 20,
            (Family::V6, Fragment::None) => 40,
            (Family::V6, _) => 48,
        };

    // Fragments and SCTP chunks come in whole units; the link pads what is left over.
    let unit = match (part, header.proto()) {
        (Fragment::First, _) => 8,
        (Fragment::None, SCTP) => 4,
        _ => 1,
    };
    let least = least_payload(header).next_multiple_of(unit);
    let room = (length as usize).min(MAX_PACKET).saturating_sub(start).max(least);
    let payload = room - room % unit;

    ip(header, start - ip_start + payload, frame);
    frame.resize(start + room, 0);
    if part != Fragment::Later {
        transport(header, &mut frame[start..start + payload]);
    }
}

fn ethernet(header: &Header, frame: &mut Vec<u8>) {
    // Locally administered addresses, each ending as its IP address does.
    for address in [header.dst(), header.src()] {
        frame.extend([0x02, 0x00]);
        frame.extend(&octets(address)[12..]);
    }
    if let Some(vlan) = header.vlan() {
        frame.extend([0x81, 0x00]);
        frame.extend(vlan.to_be_bytes());
    }
    frame.extend(if header.family() == Family::V4 { [0x08, 0x00] } else { [0x86, 0xdd] });
}

fn ip(header: &Header, total: usize, frame: &mut Vec<u8>) {
    let src = octets(header.src());
    let dst = octets(header.dst());
    let part = header.fragment();
    let offset = if part == Fragment::Later { LATER_OFFSET } else { 0 };
    let more = u16::from(part == Fragment::First);
    if header.family() == Family::V4 {
        let start = frame.len();
        frame.extend([0x45, header.dscp() << 2]);
        frame.extend(length_field(total));
        frame.extend([0, 0]);
        frame.extend((more << 13 | offset).to_be_bytes());
        frame.extend([HOP_LIMIT, header.proto(), 0, 0]);
        frame.extend(&src[12..]);
        frame.extend(&dst[12..]);
        let sum = checksum(&frame[start..], 5);
        frame[start + 10..start + 12].copy_from_slice(&sum.to_be_bytes());
    } else {
        frame.extend((6 << 28 | u32::from(header.dscp()) << 22).to_be_bytes());
        frame.extend(length_field(total - 40));
        let next = if part == Fragment::None { header.proto() } else { IPV6_FRAGMENT };
        frame.extend([next, HOP_LIMIT]);
        frame.extend(src);
        frame.extend(dst);
        if part != Fragment::None {
            frame.extend([header.proto(), 0]);
            frame.extend((offset << 3 | more).to_be_bytes());
            frame.extend([0; 4]);
        }
    }
}

fn least_payload(header: &Header) -> usize {
    match header.proto() {
        _ if header.fragment() == Fragment::Later => 8,
        TCP => 20,
        DCCP => 16,
        SCTP => 32,
        _ => 8,
    }
}

fn transport(header: &Header, segment: &mut [u8]) {
    let proto = header.proto();
    let length = segment.len();
    let mut put = |at: usize, bytes: &[u8]| segment[at..at + bytes.len()].copy_from_slice(bytes);
    if matches!(proto, TCP | UDP | UDP_LITE | DCCP | SCTP) {
        put(0, &header.src_port().unwrap_or(0).to_be_bytes());
        put(2, &header.dst_port().unwrap_or(0).to_be_bytes());
    }
    let checksum_at = match proto {
        TCP => {
            put(12, &[5 << 4, header.tcp_flags().unwrap_or(ACK), 0xff, 0xff]);
            16
        }
        UDP => {
            put(4, &length_field(length));
            6
        }
        UDP_LITE => 6,
        DCCP => {
            // A data packet with long sequence numbers, whose header is four words.
            put(4, &[4, 0, 0, 0, 2 << 1 | 1]);
            6
        }
        ICMP | ICMPV6 => {
            let echo = if proto == ICMP { 8 } else { 128 };
            put(0, &[header.icmp_type().unwrap_or(echo), header.icmp_code().unwrap_or(0)]);
            2
        }
        SCTP => {
            // One unfragmented data chunk.
            static CRC32C: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);
            put(12, &[0, 3]);
            put(14, &length_field(length - 12));
            let sum = CRC32C.checksum(segment);
            return segment[8..12].copy_from_slice(&sum.to_le_bytes());
        }
        // Read as an IPv6 extension header, the payload ends the chain.
        _ => return put(0, &[NO_NEXT_HEADER]),
    };
    let sum = segment_checksum(header, segment);
    segment[checksum_at..checksum_at + 2].copy_from_slice(&sum.to_be_bytes());
}

/// Sums the pseudo-header and the segment's header only, since the zeros after it add nothing.
fn segment_checksum(header: &Header, segment: &[u8]) -> u16 {
    let mut summed = [0; 62];
    if header.proto() != ICMP {
        // IPv6's layout gives IPv4's sum too.
        summed[..16].copy_from_slice(&octets(header.src()));
        summed[16..32].copy_from_slice(&octets(header.dst()));
        summed[32..36].copy_from_slice(&(segment.len() as u32).to_be_bytes());
        summed[39] = header.proto();
    }
    let head = &segment[..segment.len().min(20)];
    summed[40..40 + head.len()].copy_from_slice(head);
    // The word that pnet is told to skip is the spare last one.
    match checksum(&summed, 30) {
        0 if matches!(header.proto(), UDP | UDP_LITE) => 0xffff,
        sum => sum,
    }
}

/// A length too large for its field is written as 0, as segmentation offload does.
fn length_field(length: usize) -> [u8; 2] {
    u16::try_from(length).unwrap_or(0).to_be_bytes()
}

/// An address in the last bytes of sixteen.
fn octets(address: IpAddr) -> [u8; 16] {
    match address {
        IpAddr::V4(address) => address.to_ipv6_compatible().octets(),
        IpAddr::V6(address) => address.octets(),
    }
}
