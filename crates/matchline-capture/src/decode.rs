//! From the bytes of a frame to its outermost IP header.

pub(crate) mod ethernet;
mod ethertype;
mod evidence;
#[expect(non_upper_case_globals, reason = "pnet names its constants so")]
mod ip;
mod llc;
mod mpls;
mod plain;
mod ppp;
mod shim;

use matchline_rules::Header;

use crate::layer::Layer;
use crate::link;
use crate::link_type::LinkType;
use crate::skip::Skip;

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
    if !decode_plain(link, frame, |plain| header = Ok(plain)) {
        header = decode_layers(link, frame);
    }
    header
}

/// Takes the short cut for the commonest frames, and returns false if this is not one of them.
///
/// The header goes to `found`, which stores it where it belongs. Returning it would move it through
/// the stack, where wide loads stall behind the narrow stores that built it.
#[inline(always)]
pub(crate) fn decode_plain(link: LinkType, frame: &[u8], found: impl FnOnce(Header)) -> bool {
    link == LinkType::ETHERNET && plain::ethernet(frame, found).is_some()
}

/// As [`decode_plain`], for IPv4 alone. It suits a caller that reads a few fields and stores none.
#[inline(always)]
pub(crate) fn decode_plain_v4(link: LinkType, frame: &[u8]) -> Option<Header> {
    if link == LinkType::ETHERNET { plain::ethernet_v4(frame) } else { None }
}

/// Takes headers off until IP is reached. The loop ends because it cannot come back to a kind of
/// layer without having consumed bytes.
#[inline(never)]
pub(crate) fn decode_layers(link: LinkType, frame: &[u8]) -> Result<Header, Skip> {
    let mut layer = link::peel(link, frame)?;
    let mut vlan = None;
    let header = loop {
        layer = match layer {
            Layer::Link(inner, bytes) if inner.is_supported() => link::peel(inner, bytes)?,
            Layer::Ethernet(bytes) => ethernet::peel(bytes)?,
            Layer::EthernetInVlan(id, bytes) => {
                vlan.get_or_insert(id);
                Layer::Ethernet(bytes)
            }
            Layer::Typed(kind, bytes) => ethertype::peel(kind, bytes, &mut vlan)?,
            Layer::Llc(bytes) => llc::peel(bytes)?,
            Layer::Nlpid(bytes) => llc::peel_nlpid(bytes)?,
            Layer::Mpls(bytes) => mpls::peel(bytes)?,
            Layer::Pppoe(bytes) => ppp::peel_session(bytes)?,
            Layer::Ppp(bytes) => ppp::peel(bytes)?,
            Layer::Ip(bytes) => break ip::either(bytes)?,
            Layer::Ipv6(bytes) => break ip::v6(bytes)?,
            Layer::Link(..) => return Err(Skip::UnsupportedLink),
            Layer::Unknown if evidence::may_hold_ip(&link::as_little_endian(link, frame)) => {
                return Err(Skip::UnsupportedEncapsulation);
            }
            Layer::Unknown => return Err(Skip::NotIp),
        };
    };
    match vlan {
        Some(id) => Ok(header.with_vlan(id)),
        None => Ok(header),
    }
}
