//! The header that a frame starts with, for each link type that can be read.
//!
//! To read another, write a function that takes its header off, and list it in [`reader`].

mod bsd;
mod cooked;
mod lan;
mod loopback;
mod monitor;
mod nflog;
mod serial;
pub(crate) mod switch_tag;
mod tap;
mod wifi;

use std::borrow::Cow;

use crate::byte_order::Order;
use crate::layer::{Layer, Peeled, after, typed};
use crate::link_type::LinkType;
use crate::skip::Skip;

type Peel = fn(&[u8]) -> Peeled<'_>;

fn reader(link: LinkType) -> Option<Peel> {
    Some(match link {
        LinkType::ETHERNET => |frame| Ok(Layer::Ethernet(frame)),
        LinkType::BROADCOM_TAG => |frame| typed(after(12 + 4, frame)?),
        LinkType::BROADCOM_PREFIX => |frame| after(4, frame).map(Layer::Ethernet),
        LinkType::MARVELL_DSA => |frame| switch_tag::marvell(after(12, frame)?),
        LinkType::MARVELL_EDSA => |frame| switch_tag::marvell(after(12 + 4, frame)?),

        LinkType::RAW | LinkType::RAW_OLD | LinkType::RAW_OPENBSD | LinkType::IPV4 => {
            |frame| Ok(Layer::Ip(frame))
        }
        LinkType::IPV6 => |frame| Ok(Layer::Ipv6(frame)),
        LinkType::MPLS => |frame| Ok(Layer::Mpls(frame)),

        LinkType::LINUX_SLL => cooked::peel_v1,
        LinkType::LINUX_SLL2 => cooked::peel_v2,
        LinkType::NFLOG => nflog::peel,
        LinkType::NULL | LinkType::LOOP => loopback::peel,
        LinkType::PFLOG => bsd::peel_pflog,
        LinkType::ENC => bsd::peel_enc,
        LinkType::PKTAP => bsd::peel_pktap,
        LinkType::IPNET => |frame| after(24, frame).map(Layer::Ip),

        LinkType::PPP | LinkType::PPP_HDLC => serial::peel_either,
        LinkType::PPP_WITH_DIRECTION => |frame| serial::peel_either(after(1, frame)?),
        // pppd puts the direction in place of the address byte.
        LinkType::PPP_PPPD => |frame| after(2, frame).map(Layer::Ppp),
        LinkType::PPPOE => |frame| Ok(Layer::Pppoe(frame)),
        LinkType::CISCO_HDLC | LinkType::CISCO_HDLC_NETBSD => serial::peel_cisco,
        LinkType::CISCO_HDLC_WITH_DIRECTION => |frame| serial::peel_cisco(after(1, frame)?),
        LinkType::FRAME_RELAY => serial::peel_frame_relay,
        LinkType::ATM_LLC => |frame| Ok(Layer::Llc(frame)),
        LinkType::ATM_CLIP => serial::peel_classical_ip,

        LinkType::IEEE802_11 => |frame| wifi::peel(frame, false),
        LinkType::RADIOTAP => monitor::peel_radiotap,
        LinkType::PRISM | LinkType::AVS => monitor::peel_prism_or_avs,
        LinkType::PPI => monitor::peel_ppi,

        LinkType::TOKEN_RING => lan::peel_token_ring,
        LinkType::FDDI => lan::peel_fddi,
        LinkType::IPOIB => lan::peel_infiniband,

        LinkType::ERF => tap::peel_erf,
        LinkType::JUNIPER_ETHERNET => tap::peel_juniper,
        LinkType::MPACKET => tap::peel_mpacket,
        LinkType::NETANALYZER => |frame| after(4, frame).map(Layer::Ethernet),
        LinkType::NETANALYZER_PREAMBLE => |frame| tap::peel_mpacket(after(4, frame)?),
        _ => return None,
    })
}

impl LinkType {
    /// Whether [`decode`](crate::decode()) can read frames of this type.
    pub fn is_supported(self) -> bool {
        reader(self).is_some()
    }
}

#[inline]
pub(crate) fn peel(link: LinkType, frame: &[u8]) -> Peeled<'_> {
    let peel = reader(link).ok_or(Skip::UnsupportedLink)?;
    peel(frame)
}

/// Whether the frame's own header, or its link type, says that it ends in a check sequence of four
/// bytes.
#[inline]
pub(crate) fn has_fcs(link: LinkType, frame: &[u8]) -> bool {
    match link {
        LinkType::RADIOTAP => monitor::radiotap_has_fcs(frame),
        LinkType::PPI => monitor::ppi_has_fcs(frame),
        LinkType::LINUX_SLL | LinkType::LINUX_SLL2 => {
            cooked::radiotap_within(link, frame).is_some_and(monitor::radiotap_has_fcs)
        }
        LinkType::MPACKET | LinkType::NETANALYZER | LinkType::NETANALYZER_PREAMBLE => true,
        _ => false,
    }
}

/// The byte order of the host that captured `frame`, if its header depends on that and shows it.
/// Other programs expect such a header to be in the order of the file that holds it.
pub(crate) fn host_order(link: LinkType, frame: &[u8]) -> Option<Order> {
    match link {
        LinkType::NULL | LinkType::ENC => loopback::host_order(frame),
        LinkType::NFLOG => nflog::host_order(frame),
        LinkType::PFLOG => bsd::pflog_host_order(frame),
        _ => None,
    }
}

/// Reverses each field that is in the host's byte order, in a frame that has a [`host_order`].
pub(crate) fn swap_host_order(link: LinkType, frame: &mut [u8]) {
    debug_assert!(host_order(link, frame).is_some());
    match link {
        LinkType::NFLOG => nflog::swap_host_order(frame),
        LinkType::PFLOG => bsd::swap_pflog(frame),
        LinkType::ENC => bsd::swap_enc(frame),
        _ => frame[..4].reverse(),
    }
}

/// `frame` as a little-endian host would have captured it, so that a guess from its bytes comes out
/// the same before and after [`swap_host_order`].
pub(crate) fn as_little_endian(link: LinkType, frame: &[u8]) -> Cow<'_, [u8]> {
    let mut frame = Cow::Borrowed(frame);
    if host_order(link, &frame) == Some(Order::Big) {
        swap_host_order(link, frame.to_mut());
    }
    frame
}
