//! What an EtherType announces, tags included.

use pnet_packet::ethernet::{EtherType, EtherTypes};
use pnet_packet::vlan::VlanPacket;

use super::{Layer, Peeled, after, typed};
use crate::Skip;

/// Up to here the field is an IEEE 802.3 length.
const MAX_LENGTH: u16 = 1500;
const JUMBO_LLC: EtherType = EtherType(0x8870);
/// IEEE 802.1ah provider backbone bridging.
const I_TAG: EtherType = EtherType(0x88e7);
/// IEEE 802.1BR port extension.
const E_TAG: EtherType = EtherType(0x893f);
const VN_TAG: EtherType = EtherType(0x8926);
const FABRIC_PATH: EtherType = EtherType(0x8903);
const MACSEC: EtherType = EtherType(0x88e5);

/// Also sets `vlan`, if this is the frame's first VLAN tag.
#[inline]
pub(super) fn peel<'a>(kind: EtherType, bytes: &'a [u8], vlan: &mut Option<u16>) -> Peeled<'a> {
    match kind {
        // Some drivers label IPv6 as IPv4, and Wireshark too goes by the version.
        EtherTypes::Ipv4 => Ok(Layer::Ip(bytes)),
        EtherTypes::Ipv6 => Ok(Layer::Ipv6(bytes)),
        EtherTypes::Vlan | EtherTypes::PBridge | EtherTypes::QinQ => {
            let tag = VlanPacket::new(bytes).ok_or(Skip::Truncated)?;
            vlan.get_or_insert(tag.get_vlan_identifier());
            Ok(Layer::Typed(tag.get_ethertype(), &bytes[4..]))
        }
        EtherTypes::Mpls | EtherTypes::MplsMcast => Ok(Layer::Mpls(bytes)),
        EtherTypes::PppoeSession => Ok(Layer::Pppoe(bytes)),
        EtherType(..=MAX_LENGTH) | JUMBO_LLC => Ok(Layer::Llc(bytes)),
        VN_TAG => typed(after(4, bytes)?),
        E_TAG => typed(after(6, bytes)?),
        I_TAG => after(4, bytes).map(Layer::Ethernet),
        FABRIC_PATH => after(2, bytes).map(Layer::Ethernet),
        MACSEC => Err(Skip::Encrypted),
        _ => Err(Skip::NotIp),
    }
}
