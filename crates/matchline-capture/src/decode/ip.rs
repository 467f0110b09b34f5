//! IPv4 (RFC 791), IPv6 (RFC 8200) and the transport fields after them.
//!
//! pnet reads the fixed headers. Its `payload()` is empty when the length field is 0, its iterator
//! over extension headers does not follow their chain, and its TCP view wants 20 bytes where the
//! ports take four, so those parts are read here.

use matchline_rules::{Fragment, Header};
use pnet_packet::ip::IpNextHeaderProtocol;
use pnet_packet::ip::IpNextHeaderProtocols::{
    Ah, Dccp, Hopopt, Icmp, Icmpv6, Ipv6Frag, Ipv6NoNxt, Ipv6Opts, Ipv6Route, Sctp, Shim6, Tcp,
    Udp, UdpLite,
};
use pnet_packet::ipv4::{Ipv4Flags, Ipv4Packet};
use pnet_packet::ipv6::Ipv6Packet;

use crate::layer::take;
use crate::skip::Skip;

/// No IPv6 extension header is shorter.
const LEAST_EXTENSION: usize = 8;

#[inline]
pub(super) fn either(bytes: &[u8]) -> Result<Header, Skip> {
    match bytes.first().ok_or(Skip::Truncated)? >> 4 {
        4 => v4(bytes),
        6 => v6(bytes),
        _ => Err(Skip::Malformed),
    }
}

#[inline]
fn v4(bytes: &[u8]) -> Result<Header, Skip> {
    let ip = Ipv4Packet::new(bytes).ok_or(Skip::Truncated)?;
    let header_length = usize::from(ip.get_header_length()) * 4;
    let total_length = usize::from(ip.get_total_length());
    if header_length < 20 || (1..header_length).contains(&total_length) {
        return Err(Skip::Malformed);
    }
    let payload = within(total_length, bytes).get(header_length..).ok_or(Skip::Truncated)?;
    let more = ip.get_flags() & Ipv4Flags::MoreFragments != 0;
    let header = Header::v4(ip.get_source(), ip.get_destination(), ip.get_next_level_protocol().0)
        .with_dscp(ip.get_dscp())
        .with_fragment(fragment(ip.get_fragment_offset(), more));
    Ok(transport(header, payload))
}

#[inline]
pub(super) fn v6(bytes: &[u8]) -> Result<Header, Skip> {
    let ip = Ipv6Packet::new(bytes).ok_or(Skip::Truncated)?;
    if ip.get_version() != 6 {
        return Err(Skip::Malformed);
    }
    let upper = upper_layer(ip.get_next_header(), ip.get_payload_length().into(), &bytes[40..])?;
    let header = Header::v6(ip.get_source(), ip.get_destination(), upper.protocol.0)
        .with_dscp(ip.get_traffic_class() >> 2)
        .with_fragment(upper.part);
    Ok(transport(header, upper.bytes))
}

/// What follows an IPv6 packet's extension headers.
struct UpperLayer<'a> {
    protocol: IpNextHeaderProtocol,
    part: Fragment,
    /// As much of it as was captured.
    bytes: &'a [u8],
}

/// Follows the chain of extension headers. One that runs past the payload's stated length is
/// malformed, whereas one that only runs past the captured bytes has still named its successor.
#[inline]
fn upper_layer(
    first: IpNextHeaderProtocol,
    payload_length: usize,
    captured: &[u8],
) -> Result<UpperLayer<'_>, Skip> {
    let mut upper = UpperLayer {
        protocol: first,
        part: Fragment::None,
        bytes: within(payload_length, captured),
    };
    let mut room = if payload_length == 0 { usize::MAX } else { payload_length };
    // What follows a later fragment's header is data, whatever its type.
    while upper.part != Fragment::Later && is_extension(upper.protocol, upper.bytes) {
        if room < LEAST_EXTENSION {
            return Err(Skip::Malformed);
        }
        let ([next, size], rest) = take(upper.bytes)?;
        let length = match upper.protocol {
            Ipv6Frag => {
                let field = u16::from_be_bytes(take(rest)?.0);
                match fragment(field >> 3, field & 1 == 1) {
                    // An atomic fragment is a whole datagram (RFC 6946).
                    Fragment::None => {}
                    part => upper.part = part,
                }
                LEAST_EXTENSION
            }
            Ah => (usize::from(size) + 2) * 4,
            _ => (usize::from(size) + 1) * 8,
        };
        room = room.checked_sub(length).ok_or(Skip::Malformed)?;
        upper.bytes = upper.bytes.get(length..).unwrap_or_default();
        upper.protocol = IpNextHeaderProtocol(next);
    }
    Ok(upper)
}

/// Whether `bytes` start with a header that is passed through on the way to the protocol.
///
/// ESP hides what follows it. Mobility and HIP messages carry nothing, and the two experimental
/// numbers have no set form, so each of those counts as the protocol itself, as in Wireshark.
#[inline]
fn is_extension(protocol: IpNextHeaderProtocol, bytes: &[u8]) -> bool {
    match protocol {
        Hopopt | Ipv6Route | Ipv6Frag | Ipv6Opts | Ah => true,
        // Shim6 (RFC 5533) is an extension before data, and also a protocol with messages of its own.
        Shim6 => bytes.first() != Some(&Ipv6NoNxt.0),
        _ => false,
    }
}

/// Leaves out link padding and trailers. A length of 0, as segmentation offload, BIG TCP and
/// jumbograms leave it, means the rest of the frame.
#[inline]
fn within(length: usize, bytes: &[u8]) -> &[u8] {
    if length == 0 { bytes } else { bytes.get(..length).unwrap_or(bytes) }
}

#[inline]
fn fragment(offset: u16, more: bool) -> Fragment {
    match (offset, more) {
        (0, false) => Fragment::None,
        (0, true) => Fragment::First,
        _ => Fragment::Later,
    }
}

/// Adds the transport fields that were captured. `Header` itself keeps them from later fragments.
#[inline]
fn transport(header: Header, payload: &[u8]) -> Header {
    match (IpNextHeaderProtocol(header.proto()), payload) {
        (Tcp | Udp | UdpLite | Sctp | Dccp, &[a, b, c, d, ..]) => {
            let header = header.with_ports(u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]));
            payload.get(13).map_or(header, |&flags| header.with_tcp_flags(flags))
        }
        (Icmp | Icmpv6, &[kind, code, ..]) => header.with_icmp(kind, code),
        _ => header,
    }
}
