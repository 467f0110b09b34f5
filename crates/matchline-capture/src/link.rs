//! Link types: which header a frame starts with.
//!
//! To read another, write a function that takes its header off, and list it in `READABLE`.

mod cooked;
mod loopback;
mod nflog;
mod radiotap;
mod serial;
mod wifi;

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Skip;
use crate::decode::{Layer, Peeled, after};

/// A link-layer header type, by its number in the registry that pcap and pcapng share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct LinkType(u16);

type Peel = fn(&[u8]) -> Peeled<'_>;

const READABLE: &[(LinkType, &str, Peel)] = &[
    (LinkType::ETHERNET, "Ethernet", |frame| Ok(Layer::Ethernet(frame))),
    (LinkType::LINUX_SLL, "Linux cooked v1", cooked::peel_v1),
    (LinkType::LINUX_SLL2, "Linux cooked v2", cooked::peel_v2),
    (LinkType::RAW, "raw IP", |frame| Ok(Layer::Ip(frame))),
    // Old files hold the platform's own number for raw IP: 14 on OpenBSD and 12 elsewhere.
    (LinkType(12), "raw IP", |frame| Ok(Layer::Ip(frame))),
    (LinkType(14), "raw IP", |frame| Ok(Layer::Ip(frame))),
    (LinkType::IPV4, "raw IPv4", |frame| Ok(Layer::Ip(frame))),
    (LinkType::IPV6, "raw IPv6", |frame| Ok(Layer::Ipv6(frame))),
    (LinkType::NULL, "BSD loopback", loopback::peel),
    (LinkType(108), "OpenBSD loopback", loopback::peel),
    (LinkType::PPP, "PPP", serial::peel_either),
    (LinkType(50), "PPP in HDLC framing", serial::peel_either),
    (LinkType(51), "PPPoE", |frame| Ok(Layer::Pppoe(frame))),
    (LinkType(204), "PPP with direction", |frame| serial::peel_either(after(1, frame)?)),
    (LinkType::CISCO_HDLC, "Cisco HDLC", serial::peel_cisco),
    (LinkType(112), "Cisco HDLC", serial::peel_cisco),
    (LinkType(205), "Cisco HDLC with direction", |frame| serial::peel_cisco(after(1, frame)?)),
    (LinkType::IEEE802_11, "802.11", |frame| wifi::peel(frame, false)),
    (LinkType::RADIOTAP, "802.11 with radiotap", radiotap::peel),
    (LinkType(219), "MPLS", |frame| Ok(Layer::Mpls(frame))),
    (LinkType::NFLOG, "NFLOG", nflog::peel),
];

/// Names for the errors that well-known unreadable types get.
const UNREADABLE: &[(u16, &str)] = &[
    (3, "AX.25"),
    (6, "Token Ring"),
    (7, "ARCNET"),
    (8, "SLIP"),
    (10, "FDDI"),
    (18, "Linux classical IP over ATM"),
    (99, "Symantec firewall"),
    (100, "ATM RFC 1483"),
    (106, "Linux classical IP over ATM"),
    (107, "Frame Relay"),
    (109, "OpenBSD IPsec encapsulation"),
    (114, "LocalTalk"),
    (117, "pflog"),
    (119, "802.11 with Prism header"),
    (122, "IP over Fibre Channel"),
    (123, "SunATM"),
    (129, "Linux ARCNET"),
    (138, "Apple IP over IEEE 1394"),
    (140, "SS7 MTP2"),
    (141, "SS7 MTP3"),
    (143, "DOCSIS"),
    (144, "Linux IrDA"),
    (163, "802.11 with AVS header"),
    (165, "BACnet MS/TP"),
    (166, "PPP from pppd"),
    (177, "Linux LAPD"),
    (178, "Juniper Ethernet"),
    (182, "Multilink Frame Relay"),
    (187, "Bluetooth HCI H4"),
    (189, "Linux USB"),
    (192, "PPI"),
    (195, "IEEE 802.15.4"),
    (197, "Endace ERF"),
    (201, "Bluetooth HCI H4 with direction"),
    (215, "IEEE 802.15.4 with PHY header"),
    (220, "Linux USB, memory-mapped"),
    (224, "Fibre Channel FC-2"),
    (226, "Solaris ipnet"),
    (227, "SocketCAN"),
    (230, "IEEE 802.15.4 without FCS"),
    (231, "D-Bus"),
    (240, "netANALYZER"),
    (242, "IP over InfiniBand"),
    (243, "MPEG-2 transport stream"),
    (247, "InfiniBand"),
    (248, "SCTP"),
    (249, "USBPcap"),
    (251, "Bluetooth Low Energy"),
    (252, "Wireshark upper PDU"),
    (253, "Linux netlink"),
    (254, "Linux Bluetooth monitor"),
    (256, "Bluetooth Low Energy with PHY header"),
    (258, "Apple PKTAP"),
    (271, "vsock"),
    (274, "Ethernet mPacket"),
    (283, "IEEE 802.15.4 TAP"),
    (288, "USB 2.0"),
];

impl LinkType {
    /// BSD loopback: an address family, then IP.
    pub const NULL: Self = Self(0);
    /// Ethernet.
    pub const ETHERNET: Self = Self(1);
    /// PPP.
    pub const PPP: Self = Self(9);
    /// IPv4 or IPv6 with nothing before it.
    pub const RAW: Self = Self(101);
    /// Cisco HDLC.
    pub const CISCO_HDLC: Self = Self(104);
    /// IEEE 802.11.
    pub const IEEE802_11: Self = Self(105);
    /// Linux cooked capture, version 1.
    pub const LINUX_SLL: Self = Self(113);
    /// A radiotap header, then IEEE 802.11.
    pub const RADIOTAP: Self = Self(127);
    /// IPv4 with nothing before it.
    pub const IPV4: Self = Self(228);
    /// IPv6 with nothing before it.
    pub const IPV6: Self = Self(229);
    /// Linux netfilter log messages.
    pub const NFLOG: Self = Self(239);
    /// Linux cooked capture, version 2.
    pub const LINUX_SLL2: Self = Self(276);

    /// The link type with this `LINKTYPE_` number.
    pub const fn new(number: u16) -> Self {
        Self(number)
    }

    /// The `LINKTYPE_` number.
    pub const fn number(self) -> u16 {
        self.0
    }

    /// Whether [`decode`](crate::decode()) can read frames of this type.
    pub fn is_supported(self) -> bool {
        READABLE.iter().any(|row| row.0 == self)
    }

    #[inline]
    pub(crate) fn peel(self, frame: &[u8]) -> Peeled<'_> {
        let (.., peel) = READABLE.iter().find(|row| row.0 == self).ok_or(Skip::UnsupportedLink)?;
        peel(frame)
    }

    fn name(self) -> Option<&'static str> {
        let readable = READABLE.iter().map(|&(link, name, _)| (link.0, name));
        let private = (147..=162).map(|number| (number, "private use"));
        let mut names = readable.chain(UNREADABLE.iter().copied()).chain(private);
        names.find(|row| row.0 == self.0).map(|row| row.1)
    }
}

impl fmt::Display for LinkType {
    /// The number, and the name if it is well known: `7 (ARCNET)`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0)?;
        self.name().map_or(Ok(()), |name| write!(f, " ({name})"))
    }
}
