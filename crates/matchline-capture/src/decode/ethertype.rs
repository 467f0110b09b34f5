//! What an EtherType announces. A tag of a fixed size takes one line here.

use pnet_packet::ethernet::{EtherType, EtherTypes};
use pnet_packet::vlan::VlanPacket;

use super::shim;
use crate::layer::{Layer, Peeled, after, typed};
use crate::link::switch_tag;
use crate::skip::Skip;

/// Up to here the field is an IEEE 802.3 length.
const MAX_LENGTH: u16 = 1500;
const JUMBO_LLC: EtherType = EtherType(0x8870);
const BRIDGED_ETHERNET: EtherType = EtherType(0x6558);
const PPP: EtherType = EtherType(0x880b);

/// Outer tags from before 802.1ad. pnet names only the first, `0x9100`.
const QINQ_SECOND: EtherType = EtherType(0x9200);
const QINQ_THIRD: EtherType = EtherType(0x9300);

/// IEEE 802.1ah provider backbone bridging.
const I_TAG: EtherType = EtherType(0x88e7);
/// IEEE 802.1BR port extension.
const E_TAG: EtherType = EtherType(0x893f);
/// IEEE 802.1CB frame replication.
const R_TAG: EtherType = EtherType(0xf1c1);
/// IEC 62439-3 high-availability seamless redundancy.
const HSR: EtherType = EtherType(0x892f);
const MACSEC: EtherType = EtherType(0x88e5);
const TRILL: EtherType = EtherType(0x22f3);
const NSH: EtherType = EtherType(0x894f);
const BATMAN: EtherType = EtherType(0x4305);
const LOWPAN: EtherType = EtherType(0xa0ed);
/// Robust header compression.
const ROHC: EtherType = EtherType(0x22f1);

const ARISTA: EtherType = EtherType(0xd28b);
const CISCO_FABRIC_PATH: EtherType = EtherType(0x8903);
const CISCO_METADATA: EtherType = EtherType(0x8909);
const CISCO_VN_TAG: EtherType = EtherType(0x8926);
const EXTREME_CAPTURE: EtherType = EtherType(0xe555);
const GIGAMON: EtherType = EtherType(0x22e5);
const MARVELL_EDSA: EtherType = EtherType(0xdada);
/// The HomePlug backbone tag.
const HBBAK: EtherType = EtherType(0x8988);
const REALTEK: EtherType = EtherType(0x8899);
const VMWARE_LAB: EtherType = EtherType(0x88de);

/// Also sets `vlan`, if this is the frame's first VLAN tag.
#[inline]
pub(super) fn peel<'a>(kind: EtherType, bytes: &'a [u8], vlan: &mut Option<u16>) -> Peeled<'a> {
    match kind {
        // Some drivers label IPv6 as IPv4, and Wireshark too goes by the version.
        EtherTypes::Ipv4 => Ok(Layer::Ip(bytes)),
        EtherTypes::Ipv6 => Ok(Layer::Ipv6(bytes)),
        EtherTypes::Vlan | EtherTypes::PBridge | EtherTypes::QinQ | QINQ_SECOND | QINQ_THIRD => {
            let tag = VlanPacket::new(bytes).ok_or(Skip::Truncated)?;
            vlan.get_or_insert(tag.get_vlan_identifier());
            Ok(Layer::Typed(tag.get_ethertype(), &bytes[4..]))
        }
        EtherTypes::Mpls | EtherTypes::MplsMcast => Ok(Layer::Mpls(bytes)),
        EtherTypes::PppoeSession => Ok(Layer::Pppoe(bytes)),
        PPP => Ok(Layer::Ppp(bytes)),
        EtherType(..=MAX_LENGTH) | JUMBO_LLC => Ok(Layer::Llc(bytes)),

        // A tag, and then another EtherType.
        CISCO_VN_TAG | HSR | R_TAG => typed(after(4, bytes)?),
        CISCO_METADATA | E_TAG | HBBAK => typed(after(6, bytes)?),
        VMWARE_LAB => typed(after(22, bytes)?),

        // A header, and then a whole frame.
        BRIDGED_ETHERNET => Ok(Layer::Ethernet(bytes)),
        CISCO_FABRIC_PATH => after(2, bytes).map(Layer::Ethernet),
        I_TAG => after(4, bytes).map(Layer::Ethernet),
        EXTREME_CAPTURE => after(38, bytes).map(Layer::Ethernet),

        ARISTA => shim::arista(bytes),
        BATMAN => shim::batman(bytes),
        GIGAMON => shim::gigamon(bytes),
        LOWPAN => shim::lowpan(bytes),
        MACSEC => shim::macsec(bytes),
        MARVELL_EDSA => switch_tag::marvell(after(2, bytes)?),
        NSH => shim::nsh(bytes),
        REALTEK => shim::realtek(bytes),
        TRILL => shim::trill(bytes),

        ROHC => Err(Skip::UnsupportedEncapsulation),
        EtherTypes::Arp
        | EtherTypes::Rarp
        | EtherTypes::Lldp
        | EtherTypes::Ptp
        | EtherTypes::FlowControl
        | EtherTypes::PppoeDiscovery => Err(Skip::NotIp),
        _ => Ok(Layer::Unknown),
    }
}
