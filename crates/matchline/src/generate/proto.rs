//! IP protocol numbers, and what a packet of each can hold.

use matchline_rules::Family;

pub(super) const TCP: u8 = 6;
pub(super) const UDP: u8 = 17;
pub(super) const GRE: u8 = 47;

pub(super) fn icmp(family: Family) -> u8 {
    match family {
        Family::V4 => 1,
        Family::V6 => 58,
    }
}

/// TCP, UDP, DCCP, SCTP and UDP-Lite.
pub(super) fn has_ports(proto: u8) -> bool {
    matches!(proto, TCP | UDP | 33 | 132 | 136)
}

/// Whether the number is that of an IPv6 extension header, which is never a packet's protocol.
pub(super) fn is_extension(family: Family, proto: u8) -> bool {
    family == Family::V6 && matches!(proto, 0 | 43 | 44 | 51 | 60)
}
