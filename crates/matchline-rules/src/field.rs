//! The header fields that a rule can test.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use serde::{Deserialize, Serialize};

/// An IP version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    /// IPv4.
    V4,
    /// IPv6.
    V6,
}

impl Family {
    /// Both families.
    pub const ALL: [Self; 2] = [Self::V4, Self::V6];

    /// The family and the bits of `address`.
    pub(crate) fn split(address: IpAddr) -> (Self, u128) {
        match address {
            IpAddr::V4(address) => (Self::V4, address.to_bits().into()),
            IpAddr::V6(address) => (Self::V6, address.to_bits()),
        }
    }

    /// The address of this family with these bits.
    #[inline]
    pub(crate) fn address(self, bits: u128) -> IpAddr {
        match self {
            Self::V4 => Ipv4Addr::from_bits(bits as u32).into(),
            Self::V6 => Ipv6Addr::from_bits(bits).into(),
        }
    }
}

/// Which part of its datagram a packet is. The discriminant is the value of [`Field::Fragment`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Fragment {
    /// The whole datagram.
    #[default]
    None = 0,
    /// The fragment at offset 0, which carries the transport header.
    First = 1,
    /// Any other fragment.
    Later = 2,
}

/// A header field that a rule can test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Field {
    /// The source address.
    Src,
    /// The destination address.
    Dst,
    /// The IP protocol.
    Proto,
    /// The source port.
    SrcPort,
    /// The destination port.
    DstPort,
    /// The eight TCP flags, FIN in the lowest bit.
    TcpFlags,
    /// The ICMP or ICMPv6 type.
    IcmpType,
    /// The ICMP or ICMPv6 code.
    IcmpCode,
    /// The differentiated services code point.
    Dscp,
    /// The identifier in the outermost VLAN tag.
    Vlan,
    /// The packet's [`Fragment`] kind.
    Fragment,
}

impl Field {
    /// Every field, in declaration order.
    pub const ALL: &[Self] = &[
        Self::Src,
        Self::Dst,
        Self::Proto,
        Self::SrcPort,
        Self::DstPort,
        Self::TcpFlags,
        Self::IcmpType,
        Self::IcmpCode,
        Self::Dscp,
        Self::Vlan,
        Self::Fragment,
    ];

    /// The field's key in a native rule file.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Src => "src",
            Self::Dst => "dst",
            Self::Proto => "proto",
            Self::SrcPort => "src_port",
            Self::DstPort => "dst_port",
            Self::TcpFlags => "tcp_flags",
            Self::IcmpType => "icmp_type",
            Self::IcmpCode => "icmp_code",
            Self::Dscp => "dscp",
            Self::Vlan => "vlan",
            Self::Fragment => "fragment",
        }
    }

    /// The field's width. Only that of an address depends on the family.
    #[inline]
    pub const fn bits(self, family: Family) -> u32 {
        match (self, family) {
            (Self::Src | Self::Dst, Family::V4) => 32,
            (Self::Src | Self::Dst, Family::V6) => 128,
            (Self::SrcPort | Self::DstPort, _) => 16,
            (Self::Vlan, _) => 12,
            (Self::Proto | Self::TcpFlags | Self::IcmpType | Self::IcmpCode, _) => 8,
            (Self::Dscp, _) => 6,
            (Self::Fragment, _) => 2,
        }
    }

    /// The highest value that a packet can have in this field.
    #[inline]
    pub const fn max(self, family: Family) -> u128 {
        match self {
            Self::Fragment => Fragment::Later as u128,
            _ => u128::MAX >> (128 - self.bits(family)),
        }
    }

    /// Whether a packet may lack this field.
    #[inline]
    pub const fn is_optional(self) -> bool {
        self.is_transport() || matches!(self, Self::Vlan)
    }

    /// Whether the field is in the transport header, which later fragments lack.
    #[inline]
    pub const fn is_transport(self) -> bool {
        matches!(
            self,
            Self::SrcPort | Self::DstPort | Self::TcpFlags | Self::IcmpType | Self::IcmpCode
        )
    }
}
