//! The fields of one packet that rules can test.

mod text;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use crate::field::{Family, Field, Fragment};

// The bits of `Header::present`.
const HAS_PORTS: u8 = 1;
const HAS_TCP_FLAGS: u8 = 2;
const HAS_ICMP: u8 = 4;
const HAS_VLAN: u8 = 8;

/// The fields of one packet that rules can test.
///
/// A header is always one that a packet could have: the `with_` methods leave out a field that
/// its protocol or its being a later fragment rules out.
///
/// As text, and in serde, it is a protocol, two addresses with or without ports, and then any of
/// `tcp_flags=syn,ack` (or `none`), `icmp_type=8`, `icmp_code=0`, `dscp=46`, `vlan=7` and
/// `fragment=first`.
///
/// ```
/// use matchline_rules::Header;
///
/// let ssh = Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6).with_ports(4000, 22);
/// assert_eq!(ssh.dst_port(), Some(22));
/// assert_eq!(ssh.vlan(), None);
/// assert_eq!("tcp 10.0.0.1:4000 > 10.0.0.2:22".parse(), Ok(ssh));
/// ```
// An absent field holds 0, so that derived equality is right and keys are built without branches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Header {
    src: u128,
    dst: u128,
    src_port: u16,
    dst_port: u16,
    vlan: u16,
    proto: u8,
    tcp_flags: u8,
    icmp_type: u8,
    icmp_code: u8,
    dscp: u8,
    present: u8,
    fragment: Fragment,
    family: Family,
}

impl Header {
    #[inline]
    const fn bare(family: Family, src: u128, dst: u128, proto: u8) -> Self {
        Self {
            src,
            dst,
            src_port: 0,
            dst_port: 0,
            vlan: 0,
            proto,
            tcp_flags: 0,
            icmp_type: 0,
            icmp_code: 0,
            dscp: 0,
            present: 0,
            fragment: Fragment::None,
            family,
        }
    }

    /// An unfragmented, untagged IPv4 header with no transport fields.
    #[inline]
    pub fn v4(src: impl Into<Ipv4Addr>, dst: impl Into<Ipv4Addr>, proto: u8) -> Self {
        Self::bare(Family::V4, src.into().to_bits().into(), dst.into().to_bits().into(), proto)
    }

    /// An unfragmented, untagged IPv6 header with no transport fields.
    #[inline]
    pub fn v6(src: impl Into<Ipv6Addr>, dst: impl Into<Ipv6Addr>, proto: u8) -> Self {
        Self::bare(Family::V6, src.into().to_bits(), dst.into().to_bits(), proto)
    }

    /// A header of either family, or `None` if the addresses' families differ.
    pub fn new(src: IpAddr, dst: IpAddr, proto: u8) -> Option<Self> {
        match (src, dst) {
            (IpAddr::V4(src), IpAddr::V4(dst)) => Some(Self::v4(src, dst, proto)),
            (IpAddr::V6(src), IpAddr::V6(dst)) => Some(Self::v6(src, dst, proto)),
            _ => None,
        }
    }

    /// Sets the ports, whatever the protocol, unless this is a later fragment.
    #[inline]
    #[must_use]
    pub fn with_ports(self, src_port: u16, dst_port: u16) -> Self {
        if !self.can_have(Field::SrcPort) {
            return self;
        }
        Self { src_port, dst_port, present: self.present | HAS_PORTS, ..self }
    }

    /// Sets the TCP flags, if this is TCP and no later fragment.
    #[inline]
    #[must_use]
    pub fn with_tcp_flags(self, tcp_flags: u8) -> Self {
        let (tcp_flags, bit) =
            if self.can_have(Field::TcpFlags) { (tcp_flags, HAS_TCP_FLAGS) } else { (0, 0) };
        Self { tcp_flags, present: self.present | bit, ..self }
    }

    /// Sets the ICMP type and code, if this is ICMP or ICMPv6 and no later fragment.
    #[inline]
    #[must_use]
    pub fn with_icmp(self, icmp_type: u8, icmp_code: u8) -> Self {
        if !self.can_have(Field::IcmpType) {
            return self;
        }
        Self { icmp_type, icmp_code, present: self.present | HAS_ICMP, ..self }
    }

    /// Sets the DSCP from the low six bits of `dscp`.
    #[inline]
    #[must_use]
    pub fn with_dscp(self, dscp: u8) -> Self {
        Self { dscp: dscp & 0x3f, ..self }
    }

    /// Sets the VLAN identifier from the low twelve bits of `vlan`.
    #[inline]
    #[must_use]
    pub fn with_vlan(self, vlan: u16) -> Self {
        Self { vlan: vlan & 0xfff, present: self.present | HAS_VLAN, ..self }
    }

    /// Sets the fragment kind. A later fragment loses its transport fields.
    #[inline]
    #[must_use]
    pub fn with_fragment(self, fragment: Fragment) -> Self {
        if fragment != Fragment::Later {
            return Self { fragment, ..self };
        }
        // Every field is named, so that a new one cannot be kept or lost by oversight.
        Self {
            fragment,
            family: self.family,
            src: self.src,
            dst: self.dst,
            proto: self.proto,
            dscp: self.dscp,
            vlan: self.vlan,
            present: self.present & HAS_VLAN,
            src_port: 0,
            dst_port: 0,
            tcp_flags: 0,
            icmp_type: 0,
            icmp_code: 0,
        }
    }

    /// The IP version.
    #[inline]
    pub fn family(&self) -> Family {
        self.family
    }

    /// The source address.
    #[inline]
    pub fn src(&self) -> IpAddr {
        self.family.address(self.src)
    }

    /// The destination address.
    #[inline]
    pub fn dst(&self) -> IpAddr {
        self.family.address(self.dst)
    }

    /// The IP protocol; for IPv6, the one after the extension headers.
    #[inline]
    pub fn proto(&self) -> u8 {
        self.proto
    }

    /// The source port.
    #[inline]
    pub fn src_port(&self) -> Option<u16> {
        self.if_present(HAS_PORTS, self.src_port)
    }

    /// The destination port.
    #[inline]
    pub fn dst_port(&self) -> Option<u16> {
        self.if_present(HAS_PORTS, self.dst_port)
    }

    /// The TCP flags, FIN in the lowest bit.
    #[inline]
    pub fn tcp_flags(&self) -> Option<u8> {
        self.if_present(HAS_TCP_FLAGS, self.tcp_flags)
    }

    /// The ICMP or ICMPv6 type.
    #[inline]
    pub fn icmp_type(&self) -> Option<u8> {
        self.if_present(HAS_ICMP, self.icmp_type)
    }

    /// The ICMP or ICMPv6 code.
    #[inline]
    pub fn icmp_code(&self) -> Option<u8> {
        self.if_present(HAS_ICMP, self.icmp_code)
    }

    /// The differentiated services code point.
    #[inline]
    pub fn dscp(&self) -> u8 {
        self.dscp
    }

    /// The identifier in the outermost VLAN tag.
    #[inline]
    pub fn vlan(&self) -> Option<u16> {
        self.if_present(HAS_VLAN, self.vlan)
    }

    /// Which part of its datagram the packet is.
    #[inline]
    pub fn fragment(&self) -> Fragment {
        self.fragment
    }

    /// Any field as a number, or `None` if the packet lacks it.
    #[inline]
    pub fn get(&self, field: Field) -> Option<u128> {
        match field {
            Field::Src => Some(self.src),
            Field::Dst => Some(self.dst),
            Field::Proto => Some(self.proto.into()),
            Field::SrcPort => self.src_port().map(Into::into),
            Field::DstPort => self.dst_port().map(Into::into),
            Field::TcpFlags => self.tcp_flags().map(Into::into),
            Field::IcmpType => self.icmp_type().map(Into::into),
            Field::IcmpCode => self.icmp_code().map(Into::into),
            Field::Dscp => Some(self.dscp.into()),
            Field::Vlan => self.vlan().map(Into::into),
            Field::Fragment => Some(self.fragment as u128),
        }
    }

    /// Whether the protocol and the kind of fragment allow `field`.
    #[inline(always)]
    fn can_have(&self, field: Field) -> bool {
        let lacks_transport = field.is_transport() && self.fragment == Fragment::Later;
        // A slice's `contains` would call `memchr` for these one or two bytes.
        #[expect(clippy::manual_contains)]
        let is_listed = |protocols: &[u8]| protocols.iter().any(|&proto| proto == self.proto);
        !lacks_transport && field.protocols().is_none_or(is_listed)
    }

    #[inline]
    fn if_present<T>(&self, bit: u8, value: T) -> Option<T> {
        (self.present & bit != 0).then_some(value)
    }
}
