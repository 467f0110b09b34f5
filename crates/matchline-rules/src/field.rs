//! The header fields that a rule can test, in one table.
//!
//! Keys, indexes, analyses, native rules and a header's text all follow the table. The steps that
//! cannot, such as where a header keeps a field and how a frame gives it, stop the build until they
//! have been taken for a new row.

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

/// The numbers of the protocols that decide which fields a packet has.
pub(crate) const ICMP: u8 = 1;
pub(crate) const TCP: u8 = 6;
pub(crate) const UDP: u8 = 17;
pub(crate) const ICMPV6: u8 = 58;

/// The values that a field can have.
#[derive(Clone, Copy)]
enum Width {
    /// Any address of the packet's family.
    Address,
    /// Any number of this many bits.
    Bits(u32),
    /// From 0 to this, in as few bits as that takes.
    UpTo(u128),
}

/// Which packets have a field.
#[derive(Clone, Copy)]
enum Presence {
    /// Every IP packet.
    Always,
    /// Some, whatever their protocol.
    Optional,
    /// Those that have a transport header, which later fragments lack.
    Transport,
    /// Those that have the transport header of one of these protocols.
    TransportOf(&'static [u8]),
}

/// Declares [`Field`] from rows of `Variant = "name", width, presence;`.
macro_rules! fields {
    ($($(#[$doc:meta])* $variant:ident = $name:literal, $width:expr, $presence:expr;)*) => {
        /// A header field that a rule can test.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Field {
            $($(#[$doc])* #[serde(rename = $name)] $variant,)*
        }

        impl Field {
            /// Every field, in declaration order.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The field's key in a native rule file.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            #[inline]
            const fn width(self) -> Width {
                match self {
                    $(Self::$variant => $width,)*
                }
            }

            #[inline]
            const fn presence(self) -> Presence {
                match self {
                    $(Self::$variant => $presence,)*
                }
            }
        }
    };
}

// The order is that of the key's cells, which users see, so a new field goes at the end.
fields! {
    /// The source address.
    Src = "src", Width::Address, Presence::Always;
    /// The destination address.
    Dst = "dst", Width::Address, Presence::Always;
    /// The IP protocol.
    Proto = "proto", Width::Bits(8), Presence::Always;
    /// The source port.
    SrcPort = "src_port", Width::Bits(16), Presence::Transport;
    /// The destination port.
    DstPort = "dst_port", Width::Bits(16), Presence::Transport;
    /// The eight TCP flags, FIN in the lowest bit.
    TcpFlags = "tcp_flags", Width::Bits(8), Presence::TransportOf(&[TCP]);
    /// The ICMP or ICMPv6 type.
    IcmpType = "icmp_type", Width::Bits(8), Presence::TransportOf(&[ICMP, ICMPV6]);
    /// The ICMP or ICMPv6 code.
    IcmpCode = "icmp_code", Width::Bits(8), Presence::TransportOf(&[ICMP, ICMPV6]);
    /// The differentiated services code point.
    Dscp = "dscp", Width::Bits(6), Presence::Always;
    /// The identifier in the outermost VLAN tag.
    Vlan = "vlan", Width::Bits(12), Presence::Optional;
    /// The packet's [`Fragment`] kind.
    Fragment = "fragment", Width::UpTo(Fragment::Later as u128), Presence::Always;
}

/// How many fields, from the first, make up the five-tuple that nearly every rule tests.
pub(crate) const FIVE_TUPLE: usize = Field::DstPort as usize + 1;

impl Field {
    /// The field's width. Only that of an address depends on the family.
    #[inline]
    pub const fn bits(self, family: Family) -> u32 {
        match (self.width(), family) {
            (Width::Address, Family::V4) => 32,
            (Width::Address, Family::V6) => 128,
            (Width::Bits(bits), _) => bits,
            (Width::UpTo(max), _) => max.ilog2() + 1,
        }
    }

    /// The highest value that a packet can have in this field.
    #[inline]
    pub const fn max(self, family: Family) -> u128 {
        match self.width() {
            Width::UpTo(max) => max,
            Width::Address | Width::Bits(_) => u128::MAX >> (128 - self.bits(family)),
        }
    }

    /// Whether a packet may lack this field.
    #[inline]
    pub const fn is_optional(self) -> bool {
        !matches!(self.presence(), Presence::Always)
    }

    /// Whether the field is in the transport header, which later fragments lack.
    #[inline]
    pub const fn is_transport(self) -> bool {
        matches!(self.presence(), Presence::Transport | Presence::TransportOf(_))
    }

    /// The only protocols whose packets have this field, if it is tied to some.
    #[inline]
    pub(crate) const fn protocols(self) -> Option<&'static [u8]> {
        match self.presence() {
            Presence::TransportOf(protocols) => Some(protocols),
            Presence::Always | Presence::Optional | Presence::Transport => None,
        }
    }
}
