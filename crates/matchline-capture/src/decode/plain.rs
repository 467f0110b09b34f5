//! A short cut for the commonest frames: unfragmented TCP and UDP, straight over IP over Ethernet.
//!
//! It checks one length and then reads at fixed offsets, and does not branch on which of the two
//! transports it has, since traffic mixes them unpredictably. A property test holds it equal to the
//! general decoder.

use matchline_rules::Header;

use crate::LinkType;

const ETHERNET: usize = 14;
/// Up to and including TCP's flags.
const TRANSPORT: usize = 14;

/// The header, or `None` if the frame is anything less plain.
#[inline(always)]
pub(crate) fn plain(link: LinkType, frame: &[u8]) -> Option<Header> {
    let start: &[u8; ETHERNET + 20 + TRANSPORT] = frame.first_chunk()?;
    if link != LinkType::ETHERNET {
        return None;
    }
    if field(start, 12) == [0x08, 0x00, 0x45] {
        let ip = &start[ETHERNET..];
        let whole = u16::from_be_bytes(field(ip, 6)) & 0x3fff == 0;
        let header = Header::v4(field::<4>(ip, 12), field::<4>(ip, 16), ip[9]);
        let payload = usize::from(u16::from_be_bytes(field(ip, 2))).saturating_sub(20);
        (whole && is_plain(ip[9], payload))
            .then(|| transport(header.with_dscp(ip[1] >> 2), &ip[20..]))
    } else {
        let start: &[u8; ETHERNET + 40 + TRANSPORT] = frame.first_chunk()?;
        let ip = &start[ETHERNET..];
        let is_v6 = field(start, 12) == [0x86, 0xdd] && ip[0] >> 4 == 6;
        let header = Header::v6(field::<16>(ip, 8), field::<16>(ip, 24), ip[6]);
        let dscp = (u16::from_be_bytes(field(ip, 0)) >> 6) as u8;
        (is_v6 && is_plain(ip[6], u16::from_be_bytes(field(ip, 4)).into()))
            .then(|| transport(header.with_dscp(dscp), &ip[40..]))
    }
}

/// Whether this is TCP or UDP, with the fields that are read lying inside the datagram.
#[inline(always)]
fn is_plain(proto: u8, payload: usize) -> bool {
    // A table, because a compiler would turn comparisons into the branch that must be avoided.
    static LEAST_PAYLOAD: [u32; 256] = {
        let mut least = [u32::MAX; 256];
        least[6] = TRANSPORT as u32;
        least[17] = 4;
        least
    };
    payload >= LEAST_PAYLOAD[usize::from(proto)] as usize
}

#[inline(always)]
fn transport(header: Header, bytes: &[u8]) -> Header {
    header
        .with_ports(u16::from_be_bytes(field(bytes, 0)), u16::from_be_bytes(field(bytes, 2)))
        .with_tcp_flags(bytes[13])
}

#[inline(always)]
fn field<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    let mut field = [0; N];
    field.copy_from_slice(&bytes[at..at + N]);
    field
}
