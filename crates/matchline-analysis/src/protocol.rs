//! IP protocol numbers, and what a packet of each can hold.

use matchline_rules::Family;

pub(crate) const ICMP: u8 = 1;
pub(crate) const TCP: u8 = 6;
pub(crate) const UDP: u8 = 17;
const DCCP: u8 = 33;
pub(crate) const GRE: u8 = 47;
pub(crate) const ICMPV6: u8 = 58;
const SCTP: u8 = 132;
const UDP_LITE: u8 = 136;

/// The protocols whose packets have ports, the most ordinary first.
pub(crate) const WITH_PORTS: [u8; 5] = [TCP, UDP, SCTP, UDP_LITE, DCCP];

/// The IPv6 extension headers that the decoder looks past: hop-by-hop options, routing, fragment,
/// authentication and destination options.
const IPV6_EXTENSIONS: [u8; 5] = [0, 43, 44, 51, 60];

/// The family's own ICMP.
pub(crate) fn icmp(family: Family) -> u8 {
    match family {
        Family::V4 => ICMP,
        Family::V6 => ICMPV6,
    }
}

pub(crate) fn has_ports(proto: u8) -> bool {
    WITH_PORTS.contains(&proto)
}

/// Whether the number is that of an extension header, and so is never a packet's protocol.
pub(crate) fn is_extension(family: Family, proto: u8) -> bool {
    family == Family::V6 && IPV6_EXTENSIONS.contains(&proto)
}

#[cfg(test)]
mod tests {
    use matchline_capture::{LinkType, decode, synthesize};
    use matchline_rules::Field;

    use super::*;
    use crate::fields::{PerField, header_from};

    #[test]
    fn the_decoder_agrees_about_every_protocol() {
        for family in Family::ALL {
            for proto in 0..=u8::MAX {
                let mut values = PerField::default();
                values[Field::Proto] = Some(proto.into());
                let mut frame = Vec::new();
                synthesize(&header_from(family, &values).with_ports(1, 2), 200, &mut frame);
                let decoded = decode(LinkType::ETHERNET, &frame).ok();

                let keeps_protocol = decoded.is_some_and(|header| header.proto() == proto);
                let keeps_ports = decoded.is_some_and(|header| header.dst_port() == Some(2));
                assert_eq!(keeps_ports, has_ports(proto), "{family:?} {proto}");
                assert_eq!(keeps_protocol, !is_extension(family, proto), "{family:?} {proto}");
            }
        }
    }
}
