//! The kinds of packet that a classifier takes.

use matchline_capture::{Frame, LinkType, Packet, Skip, decode};
use matchline_rules::Header;
use pnet_packet::Packet as _;
use pnet_packet::ethernet::EthernetPacket;
use pnet_packet::ipv4::Ipv4Packet;
use pnet_packet::ipv6::Ipv6Packet;

/// Something that can be classified: a header, a frame, or a pnet packet.
///
/// Plain bytes are taken as an Ethernet frame. For another link type, use a [`Frame`].
pub trait ToHeader {
    /// The outermost IP header.
    ///
    /// # Errors
    ///
    /// The reason why there is none.
    fn to_header(&self) -> Result<Header, Skip>;
}

macro_rules! to_header {
    ($($type:ty, |$this:ident| $header:expr;)*) => {$(
        impl ToHeader for $type {
            #[inline]
            fn to_header(&self) -> Result<Header, Skip> {
                let $this = self;
                $header
            }
        }
    )*};
}

to_header! {
    Header, |header| Ok(*header);
    Packet, |packet| packet.header().copied();
    Frame<'_>, |frame| decode(frame.link(), frame.bytes());
    [u8], |bytes| decode(LinkType::ETHERNET, bytes);
    Vec<u8>, |bytes| decode(LinkType::ETHERNET, bytes);
    EthernetPacket<'_>, |view| decode(LinkType::ETHERNET, view.packet());
    Ipv4Packet<'_>, |view| decode(LinkType::IPV4, view.packet());
    Ipv6Packet<'_>, |view| decode(LinkType::IPV6, view.packet());
}

impl<T: ToHeader + ?Sized> ToHeader for &T {
    #[inline]
    fn to_header(&self) -> Result<Header, Skip> {
        T::to_header(self)
    }
}
