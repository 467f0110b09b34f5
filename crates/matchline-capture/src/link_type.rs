//! Link types: the numbers by which a capture says which header its frames start with.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A link-layer header type, by its number in the registry that pcap and pcapng share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct LinkType(u16);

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

    pub(crate) const TOKEN_RING: Self = Self(6);
    pub(crate) const FDDI: Self = Self(10);
    /// Old files hold the platform's own number for raw IP: 14 on OpenBSD and 12 elsewhere.
    pub(crate) const RAW_OLD: Self = Self(12);
    pub(crate) const RAW_OPENBSD: Self = Self(14);
    pub(crate) const PPP_HDLC: Self = Self(50);
    pub(crate) const PPPOE: Self = Self(51);
    pub(crate) const ATM_LLC: Self = Self(100);
    pub(crate) const ATM_CLIP: Self = Self(106);
    pub(crate) const FRAME_RELAY: Self = Self(107);
    pub(crate) const LOOP: Self = Self(108);
    pub(crate) const ENC: Self = Self(109);
    pub(crate) const CISCO_HDLC_NETBSD: Self = Self(112);
    pub(crate) const PFLOG: Self = Self(117);
    pub(crate) const PRISM: Self = Self(119);
    pub(crate) const AVS: Self = Self(163);
    pub(crate) const PPP_PPPD: Self = Self(166);
    pub(crate) const JUNIPER_ETHERNET: Self = Self(178);
    pub(crate) const PPI: Self = Self(192);
    pub(crate) const ERF: Self = Self(197);
    pub(crate) const PPP_WITH_DIRECTION: Self = Self(204);
    pub(crate) const CISCO_HDLC_WITH_DIRECTION: Self = Self(205);
    pub(crate) const MPLS: Self = Self(219);
    pub(crate) const IPNET: Self = Self(226);
    pub(crate) const NETANALYZER: Self = Self(240);
    pub(crate) const NETANALYZER_PREAMBLE: Self = Self(241);
    pub(crate) const IPOIB: Self = Self(242);
    pub(crate) const PKTAP: Self = Self(258);
    pub(crate) const MPACKET: Self = Self(274);
    pub(crate) const BROADCOM_TAG: Self = Self(281);
    pub(crate) const BROADCOM_PREFIX: Self = Self(282);
    pub(crate) const MARVELL_DSA: Self = Self(284);
    pub(crate) const MARVELL_EDSA: Self = Self(285);

    /// The link type with this `LINKTYPE_` number.
    pub const fn new(number: u16) -> Self {
        Self(number)
    }

    /// The `LINKTYPE_` number.
    pub const fn number(self) -> u16 {
        self.0
    }

    /// The name of a type that can be read, or of a well-known one that cannot.
    fn name(self) -> Option<&'static str> {
        Some(match self.0 {
            0 => "BSD loopback",
            1 => "Ethernet",
            3 => "AX.25",
            6 => "Token Ring",
            7 => "ARCNET",
            8 => "SLIP",
            9 => "PPP",
            10 => "FDDI",
            12 | 14 | 101 => "raw IP",
            18 | 106 => "Linux classical IP over ATM",
            50 => "PPP in HDLC framing",
            51 => "PPPoE",
            99 => "Symantec firewall",
            100 => "ATM RFC 1483",
            104 | 112 => "Cisco HDLC",
            105 => "802.11",
            107 => "Frame Relay",
            108 => "OpenBSD loopback",
            109 => "OpenBSD IPsec encapsulation",
            113 => "Linux cooked v1",
            114 => "LocalTalk",
            117 => "pflog",
            119 => "802.11 with Prism header",
            122 => "IP over Fibre Channel",
            123 => "SunATM",
            127 => "802.11 with radiotap",
            129 => "Linux ARCNET",
            138 => "Apple IP over IEEE 1394",
            140 => "SS7 MTP2",
            141 => "SS7 MTP3",
            143 => "DOCSIS",
            144 => "Linux IrDA",
            163 => "802.11 with AVS header",
            165 => "BACnet MS/TP",
            166 => "PPP from pppd",
            177 => "Linux LAPD",
            178 => "Juniper Ethernet",
            182 => "Multilink Frame Relay",
            187 => "Bluetooth HCI H4",
            189 => "Linux USB",
            192 => "PPI",
            195 => "IEEE 802.15.4",
            197 => "Endace ERF",
            201 => "Bluetooth HCI H4 with direction",
            204 => "PPP with direction",
            205 => "Cisco HDLC with direction",
            215 => "IEEE 802.15.4 with PHY header",
            219 => "MPLS",
            220 => "Linux USB, memory-mapped",
            224 => "Fibre Channel FC-2",
            226 => "Solaris ipnet",
            227 => "SocketCAN",
            228 => "raw IPv4",
            229 => "raw IPv6",
            230 => "IEEE 802.15.4 without FCS",
            231 => "D-Bus",
            239 => "NFLOG",
            240 => "netANALYZER",
            241 => "netANALYZER with preamble",
            242 => "IP over InfiniBand",
            243 => "MPEG-2 transport stream",
            247 => "InfiniBand",
            248 => "SCTP",
            249 => "USBPcap",
            251 => "Bluetooth Low Energy",
            252 => "Wireshark upper PDU",
            253 => "Linux netlink",
            254 => "Linux Bluetooth monitor",
            256 => "Bluetooth Low Energy with PHY header",
            258 => "Apple PKTAP",
            271 => "vsock",
            274 => "Ethernet mPacket",
            276 => "Linux cooked v2",
            281 => "Ethernet with a Broadcom tag",
            282 => "Ethernet after a Broadcom tag",
            283 => "IEEE 802.15.4 TAP",
            284 => "Ethernet with a Marvell DSA tag",
            285 => "Ethernet with a Marvell EDSA tag",
            288 => "USB 2.0",
            147..=162 => "private use",
            _ => return None,
        })
    }
}

impl fmt::Display for LinkType {
    /// The number, and the name if it is well known: `7 (ARCNET)`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0)?;
        if let Some(name) = self.name() {
            write!(f, " ({name})")?;
        }
        Ok(())
    }
}
