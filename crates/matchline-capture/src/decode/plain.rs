//! A short cut for the commonest frames: unfragmented TCP and UDP, straight over IP, over Ethernet
//! with at most one tag.
//!
//! It checks one length and then reads at fixed offsets, and does not branch on which of the two
//! transports it has, since traffic mixes them unpredictably. A property test holds it equal to the
//! general decoder.

use std::hint::select_unpredictable;

use matchline_rules::Header;

const ETHERNET: usize = 14;
const TAG: usize = 4;
/// Up to and including TCP's flags.
const TRANSPORT: usize = 14;

const TCP: u8 = 6;
const UDP: u8 = 17;

/// For each protocol, the least IP payload that holds the fields read here. It is looked up because
/// a compiler would turn comparisons into branches. Other protocols get more than a packet can have.
static LEAST_PAYLOAD: [u32; 256] = {
    let mut least = [1 << u16::BITS; 256];
    least[TCP as usize] = TRANSPORT as u32;
    least[UDP as usize] = 4;
    least
};

/// Gives the header to `found`, or returns `None` if the frame is anything less plain.
#[inline(always)]
pub(super) fn ethernet(frame: &[u8], found: impl FnOnce(Header)) -> Option<()> {
    let start: &[u8; ETHERNET + 20 + TRANSPORT] = frame.first_chunk()?;
    if is_plain_v4(start) {
        found(v4(start));
    } else if number(start, 12) == 0x8100 {
        untagged(&frame[TAG..], |header| found(header.with_vlan(number(start, 14))))?;
    } else {
        found(v6(frame)?);
    }
    Some(())
}

/// The header, if [`ethernet`] would find one of IPv4.
#[inline(always)]
pub(super) fn ethernet_v4(frame: &[u8]) -> Option<Header> {
    let start = frame.first_chunk()?;
    if is_plain_v4(start) {
        return Some(v4(start));
    }
    let after_tag = frame[TAG..].first_chunk()?;
    if number(start, 12) != 0x8100 || !is_plain_v4(after_tag) {
        return None;
    }
    Some(v4(after_tag).with_vlan(number(start, 14)))
}

#[inline(always)]
fn untagged(frame: &[u8], found: impl FnOnce(Header)) -> Option<()> {
    let start = frame.first_chunk()?;
    if is_plain_v4(start) {
        found(v4(start));
    } else {
        found(v6(frame)?);
    }
    Some(())
}

/// Whether a frame has IPv4 with no options, is not a fragment, and has TCP's or UDP's fields.
#[inline(always)]
fn is_plain_v4(start: &[u8; ETHERNET + 20 + TRANSPORT]) -> bool {
    let ip = &start[ETHERNET..];
    // One comparison takes in the EtherType, and the IP version and header length after it.
    u32::from_le_bytes(field(start, 12)) & 0xff_ffff == u32::from_le_bytes([0x08, 0x00, 0x45, 0])
        && number(ip, 6) & 0x3fff == 0
        && u32::from(number(ip, 2)) >= LEAST_PAYLOAD[usize::from(ip[9])] + 20
}

#[inline(always)]
fn v4(start: &[u8; ETHERNET + 20 + TRANSPORT]) -> Header {
    let ip = &start[ETHERNET..];
    let header = |proto| Header::v4(field::<4>(ip, 12), field::<4>(ip, 16), proto);
    transport(header, ip[9], &ip[20..]).with_dscp(ip[1] >> 2)
}

#[inline(always)]
fn v6(frame: &[u8]) -> Option<Header> {
    let start: &[u8; ETHERNET + 40 + TRANSPORT] = frame.first_chunk()?;
    let ip = &start[ETHERNET..];
    let has_transport = u32::from(number(ip, 4)) >= LEAST_PAYLOAD[usize::from(ip[6])];
    if number(start, 12) != 0x86dd || ip[0] >> 4 != 6 || !has_transport {
        return None;
    }
    let header = |proto| Header::v6(field::<16>(ip, 8), field::<16>(ip, 24), proto);
    Some(transport(header, ip[6], &ip[40..]).with_dscp((number(ip, 0) >> 6) as u8))
}

#[inline(always)]
fn transport(header: impl Fn(u8) -> Header, proto: u8, bytes: &[u8]) -> Header {
    let with_ports = |proto| header(proto).with_ports(number(bytes, 0), number(bytes, 2));
    select_unpredictable(proto == TCP, with_ports(TCP).with_tcp_flags(bytes[13]), with_ports(UDP))
}

#[inline(always)]
fn number(bytes: &[u8], at: usize) -> u16 {
    u16::from_be_bytes(field(bytes, at))
}

#[inline(always)]
fn field<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    let mut field = [0; N];
    field.copy_from_slice(&bytes[at..at + N]);
    field
}
