//! From the bytes of a frame to its outermost IP header.

mod ethertype;
#[expect(non_upper_case_globals, reason = "pnet names its constants so")]
mod ip;
mod llc;
#[expect(non_upper_case_globals, reason = "pnet names its constants so")]
mod mpls;
mod plain;
mod ppp;

use matchline_rules::Header;
use pnet_packet::ethernet::{EtherType, EthernetPacket};

use crate::{LinkType, Skip};

/// Reads the outermost IP header of a frame. Tunnels are not opened.
///
/// ```
/// use matchline_capture::{LinkType, Skip, decode};
///
/// let ping = [0x45, 0, 0, 22, 0, 0, 0, 0, 64, 1, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2, 8, 0];
/// assert_eq!(decode(LinkType::RAW, &ping)?.icmp_type(), Some(8));
/// assert_eq!(decode(LinkType::RAW, &ping[..19]), Err(Skip::Truncated));
/// # Ok::<(), Skip>(())
/// ```
///
/// # Errors
///
/// The reason why the frame has no whole IP header.
#[inline]
pub fn decode(link: LinkType, frame: &[u8]) -> Result<Header, Skip> {
    let mut header = Err(Skip::NotIp);
    decode_with(link, frame, |decoded| header = decoded);
    header
}

/// Calls `done` once. Each path then stores its own header where it belongs; returning it would move
/// it through the stack, where wide loads stall behind the narrow stores that built it.
#[inline(always)]
pub(crate) fn decode_with(
    link: LinkType,
    frame: &[u8],
    mut done: impl FnMut(Result<Header, Skip>),
) {
    if link != LinkType::ETHERNET || plain::ethernet(frame, |header| done(Ok(header))).is_none() {
        done(layered(link, frame));
    }
}

/// The rest of a frame, and what kind of header it starts with.
pub(crate) enum Layer<'a> {
    Ethernet(&'a [u8]),
    /// What follows an EtherType.
    Typed(EtherType, &'a [u8]),
    Llc(&'a [u8]),
    Mpls(&'a [u8]),
    Pppoe(&'a [u8]),
    /// PPP, with or without its address and control bytes.
    Ppp(&'a [u8]),
    /// IP of the version that it says it is.
    Ip(&'a [u8]),
    Ipv6(&'a [u8]),
}

/// The outcome of taking one header off a frame.
pub(crate) type Peeled<'a> = Result<Layer<'a>, Skip>;

/// Takes headers off until IP is reached. It is a loop, not a recursion, because a frame can nest
/// them without end; every turn but one between two layers consumes bytes.
#[inline(never)]
fn layered(link: LinkType, frame: &[u8]) -> Result<Header, Skip> {
    let mut layer = link.peel(frame)?;
    let mut vlan = None;
    let header = loop {
        layer = match layer {
            Layer::Ethernet(bytes) => {
                let ethernet = EthernetPacket::new(bytes).ok_or(Skip::Truncated)?;
                Layer::Typed(ethernet.get_ethertype(), &bytes[14..])
            }
            Layer::Typed(kind, bytes) => ethertype::peel(kind, bytes, &mut vlan)?,
            Layer::Llc(bytes) => llc::peel(bytes)?,
            Layer::Mpls(bytes) => mpls::peel(bytes)?,
            Layer::Pppoe(bytes) => ppp::peel_session(bytes)?,
            Layer::Ppp(bytes) => ppp::peel(bytes)?,
            Layer::Ip(bytes) => break ip::either(bytes)?,
            Layer::Ipv6(bytes) => break ip::v6(bytes)?,
        };
    };
    Ok(vlan.map_or(header, |vlan| header.with_vlan(vlan)))
}

/// Splits a header of `N` bytes from what follows it.
#[inline]
pub(crate) fn take<const N: usize>(bytes: &[u8]) -> Result<([u8; N], &[u8]), Skip> {
    bytes.split_first_chunk().map(|(head, rest)| (*head, rest)).ok_or(Skip::Truncated)
}

/// What follows a header of `length` bytes.
#[inline]
pub(crate) fn after(length: usize, bytes: &[u8]) -> Result<&[u8], Skip> {
    bytes.get(length..).ok_or(Skip::Truncated)
}

/// The layer that starts with an EtherType.
#[inline]
pub(crate) fn typed(bytes: &[u8]) -> Peeled<'_> {
    let (kind, rest) = take(bytes)?;
    Ok(Layer::Typed(EtherType(u16::from_be_bytes(kind)), rest))
}
