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
/// a compiler would turn comparisons into branches.
static LEAST_PAYLOAD: [u32; 256] = {
    let mut least = [u32::MAX; 256];
    least[TCP as usize] = TRANSPORT as u32;
    least[UDP as usize] = 4;
    least
};

/// Gives the header to `found`, or returns `None` if the frame is anything less plain.
#[inline(always)]
pub(super) fn ethernet(frame: &[u8], found: impl FnOnce(Header)) -> Option<()> {
    let start: &[u8; ETHERNET + 20 + TRANSPORT] = frame.first_chunk()?;
    if number(start, 12) == 0x8100 {
        untagged(&frame[TAG..], |header| found(header.with_vlan(number(start, 14))))
    } else {
        untagged(frame, found)
    }
}

#[inline(always)]
fn untagged(frame: &[u8], found: impl FnOnce(Header)) -> Option<()> {
    let start: &[u8; ETHERNET + 20 + TRANSPORT] = frame.first_chunk()?;
    if number(start, 12) == 0x0800 {
        let ip = &start[ETHERNET..];
        let payload = number(ip, 2).checked_sub(20)?;
        if ip[0] != 0x45 || number(ip, 6) & 0x3fff != 0 || !is_plain(ip[9], payload) {
            return None;
        }
        let header = |proto| Header::v4(field::<4>(ip, 12), field::<4>(ip, 16), proto);
        found(transport(header, ip[9], &ip[20..]).with_dscp(ip[1] >> 2));
    } else {
        let start: &[u8; ETHERNET + 40 + TRANSPORT] = frame.first_chunk()?;
        let ip = &start[ETHERNET..];
        if number(start, 12) != 0x86dd || ip[0] >> 4 != 6 || !is_plain(ip[6], number(ip, 4)) {
            return None;
        }
        let header = |proto| Header::v6(field::<16>(ip, 8), field::<16>(ip, 24), proto);
        found(transport(header, ip[6], &ip[40..]).with_dscp((number(ip, 0) >> 6) as u8));
    }
    Some(())
}

#[inline(always)]
fn is_plain(proto: u8, payload: u16) -> bool {
    u32::from(payload) >= LEAST_PAYLOAD[usize::from(proto)]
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
