//! Every way for a link layer to carry IP, or not to.

use matchline_capture::{LinkType, Skip, decode};
use matchline_rules::Header;

use crate::build::{File, MACS, UDP, bytes, ethernet, frame, header, ipv4, ipv6, v6};
use crate::case::{Case, table};
use crate::encapsulations;

const SNAP4: [u8; 8] = [0xaa, 0xaa, 3, 0, 0, 0, 8, 0];
const LABEL: [u8; 4] = [0, 1, 0, 64];
const LAST_LABEL: [u8; 4] = [0, 2, 1, 64];

fn wifi(kind: u8, flags: u8, rest: &[u8]) -> Vec<u8> {
    bytes![[kind, flags, 0, 0], MACS, MACS[..6], [0x10, 0], rest]
}

fn cooked(device: u16, protocol: u16, rest: &[u8]) -> Vec<u8> {
    bytes![[0, 0], device.to_be_bytes(), [0, 6], MACS[..8], protocol.to_be_bytes(), rest]
}

fn cooked2(protocol: u16, rest: &[u8]) -> Vec<u8> {
    bytes![protocol.to_be_bytes(), [0, 0, 0, 0, 0, 1, 0, 1, 0, 6], MACS[..8], rest]
}

/// Frames that Wireshark reads the same way.
#[rustfmt::skip]
pub(crate) fn cases() -> Vec<Case> {
    let (ip4, ip6) = (ipv4(17, &UDP), ipv6(17, &UDP));
    let (four, six) = (Ok(header()), Ok(v6(17).with_ports(4000, 9)));
    let (tagged, not_ip) = (Ok(header().with_vlan(5)), Err(Skip::NotIp));
    let snap = bytes![SNAP4, ip4];
    let session = |ppp: &[u8]| bytes![[0x11, 0, 0, 1, 0, ppp.len() as u8], ppp];
    let radiotap = |flags: u8| [0, 0, 9, 0, 2, 0, 0, 0, flags];
    table(vec![
        ("Ethernet", 1, frame(), four),
        ("Ethernet, IPv6", 1, ethernet(0x86dd, &ip6), six),
        ("IPv6 labelled as IPv4", 1, ethernet(0x0800, &ip6), six),
        ("ARP", 1, ethernet(0x0806, &[0; 28]), not_ip),
        ("VLAN", 1, ethernet(0x8100, &bytes![[0xe0, 5, 8, 0], ip4]), tagged),
        ("priority tag", 1, ethernet(0x8100, &bytes![[0xe0, 0, 8, 0], ip4]), Ok(header().with_vlan(0))),
        ("802.1ad", 1, ethernet(0x88a8, &bytes![[0, 5, 0x81, 0, 0, 6, 8, 0], ip4]), tagged),
        ("0x9100", 1, ethernet(0x9100, &bytes![[0, 5, 0x81, 0, 0, 6, 0x81, 0, 0, 7, 8, 0], ip4]), tagged),
        ("VN-Tag", 1, ethernet(0x8926, &bytes![[0, 0, 0, 1, 0x81, 0, 0, 5, 8, 0], ip4]), tagged),
        ("E-Tag", 1, ethernet(0x893f, &bytes![[0, 0, 0, 1, 0, 0, 8, 0], ip4]), four),
        ("802.1ah", 1, ethernet(0x88e7, &bytes![[0, 0, 0, 1], frame()]), four),
        ("SNAP", 1, ethernet(36, &snap), four),
        ("SNAP in a VLAN", 1, ethernet(0x8100, &bytes![[0, 5, 0, 36], snap]), tagged),
        ("SNAP of a vendor", 1, ethernet(36, &bytes![[0xaa, 0xaa, 3, 1, 2, 3, 8, 0], ip4]), Err(Skip::UnsupportedEncapsulation)),
        ("CDP", 1, ethernet(12, &[0xaa, 0xaa, 3, 0, 0, 0x0c, 0x20, 0, 2, 180, 0, 0]), not_ip),
        ("IP over LLC", 1, ethernet(31, &bytes![[6, 6, 3], ip4]), four),
        ("spanning tree", 1, ethernet(38, &bytes![[0x42, 0x42, 3], [0; 35]]), not_ip),
        ("MPLS", 1, ethernet(0x8847, &bytes![LABEL, LABEL, LAST_LABEL, ip4]), four),
        ("MPLS multicast", 1, ethernet(0x8848, &bytes![LAST_LABEL, ip6]), six),
        ("pseudowire", 1, ethernet(0x8847, &bytes![LAST_LABEL, [0, 0, 0, 9], frame()]), four),
        ("associated channel", 1, ethernet(0x8847, &bytes![LAST_LABEL, [0x10, 0, 0, 0x21], ip4]), four),
        ("PPPoE", 1, ethernet(0x8864, &session(&bytes![[0, 0x21], ip4])), four),
        ("PPPoE, compressed", 1, ethernet(0x8864, &session(&bytes![[0x57], ip6])), six),
        ("PPPoE, LCP", 1, ethernet(0x8864, &session(&[0xc0, 0x21, 9, 1, 0, 4])), not_ip),
        ("PPPoE discovery", 1, ethernet(0x8863, &[0x11, 9, 0, 0, 0, 0]), not_ip),
        ("bare PPPoE", 51, session(&bytes![[0, 0x21], ip4]), four),
        ("PPP", 9, bytes![[0xff, 3, 0, 0x21], ip4], four),
        ("PPP, no address", 9, bytes![[0, 0x57], ip6], six),
        ("PPP, compressed", 9, bytes![[0x21], ip4], four),
        ("PPP, MPLS", 9, bytes![[0xff, 3, 2, 0x81], LAST_LABEL, ip4], four),
        ("PPP, serial", 50, bytes![[0xff, 3, 0, 0x21], ip4], four),
        ("Cisco HDLC as PPP", 50, bytes![[0x0f, 0, 8, 0], ip4], four),
        ("Cisco HDLC", 104, bytes![[0x8f, 0, 0x86, 0xdd], ip6], six),
        ("Cisco keepalive", 104, bytes![[0x8f, 0, 0x80, 0x35], [0; 18]], not_ip),
        ("cooked", 113, cooked(1, 0x0800, &ip4), four),
        ("cooked, VLAN", 113, cooked(1, 0x8100, &bytes![[0, 5, 8, 0], ip4]), tagged),
        ("cooked, SNAP", 113, cooked(1, 4, &snap), four),
        ("cooked, CAN", 113, cooked(280, 12, &snap), not_ip),
        ("cooked, netlink", 113, cooked(824, 4, &snap), not_ip),
        ("cooked v2", 276, cooked2(0x86dd, &ip6), six),
        ("raw", 101, ip4.clone(), four),
        ("raw, IPv6", 101, ip6.clone(), six),
        ("raw as 12", 12, ip4.clone(), four),
        ("raw as 14", 14, ip4.clone(), four),
        ("raw IPv4", 228, ip4.clone(), four),
        ("raw IPv6", 229, ip6.clone(), six),
        ("loopback", 0, bytes![[2, 0, 0, 0], ip4], four),
        ("loopback, big-endian", 0, bytes![[0, 0, 0, 2], ip4], four),
        ("loopback, NetBSD", 0, bytes![[24, 0, 0, 0], ip6], six),
        ("loopback, FreeBSD", 0, bytes![[0, 0, 0, 28], ip6], six),
        ("loopback, macOS", 0, bytes![[30, 0, 0, 0], ip6], six),
        ("loopback, EtherType", 0, bytes![[0x0f, 0, 8, 0], ip4], four),
        ("loopback, PPP", 0, bytes![[0xff, 3, 0, 0x21], ip4], four),
        ("loopback, OSI", 0, bytes![[7, 0, 0, 0], [0; 20]], not_ip),
        ("OpenBSD loopback", 108, bytes![[0, 0, 0, 24], ip6], six),
        ("802.11", 105, wifi(0x08, 1, &snap), four),
        ("802.11, ordered", 105, wifi(0x08, 0x81, &snap), four),
        ("802.11, four addresses", 105, wifi(0x08, 3, &bytes![MACS[..6], snap]), four),
        ("802.11, QoS", 105, wifi(0x88, 2, &bytes![[0, 0], snap]), four),
        ("802.11, HT control", 105, wifi(0x88, 0x81, &bytes![[0; 6], snap]), four),
        ("802.11, A-MSDU", 105, wifi(0x88, 1, &bytes![[0x80, 0], MACS, [0, 36], snap]), four),
        ("802.11, mesh", 105, wifi(0x88, 3, &bytes![MACS[..6], [0, 1], [0, 31, 1, 0, 0, 0], snap]), four),
        ("802.11, protected", 105, wifi(0x08, 0x41, &[7; 60]), Err(Skip::Encrypted)),
        ("802.11, null data", 105, wifi(0x48, 1, &[]), not_ip),
        ("802.11, beacon", 105, wifi(0x80, 0, &snap), not_ip),
        ("802.11, ACK", 105, bytes![[0xd4, 0, 0, 0], MACS[..6]], not_ip),
        ("radiotap", 127, bytes![[0, 0, 8, 0, 0, 0, 0, 0], wifi(0x08, 1, &snap)], four),
        ("radiotap, FCS", 127, bytes![radiotap(0x10), wifi(0x08, 1, &snap), [1, 2, 3, 4]], four),
        ("radiotap, padded", 127, bytes![radiotap(0x20), wifi(0x88, 1, &bytes![[0; 4], snap])], four),
        ("radiotap, timer and two words", 127,
            bytes![[0, 0, 25, 0, 3, 0, 0, 0x80], [0; 16], [0x20], wifi(0x88, 1, &bytes![[0; 4], snap])], four),
        ("NFLOG", 239, bytes![[2, 0, 0, 0], [5, 0, 10, 0, 0, 0, 0, 0], [32, 0, 9, 0], ip4], four),
        ("NFLOG, netdev", 239, bytes![[5, 0, 0, 0], [8, 0, 1, 0, 0x86, 0xdd, 0, 0], [52, 0, 9, 0], ip6], six),
        ("NFLOG, ARP", 239, bytes![[3, 0, 0, 0], [8, 0, 1, 0, 8, 6, 0, 0], [32, 0, 9, 0], [0; 28]], not_ip),
        ("loopback, IPX", 0, bytes![[23, 0, 0, 0, 0xff, 0xff], [0; 28]], not_ip),
        ("pflog", 117, bytes![[61, 2], [0; 62], ip4], four),
        ("pflog, IPv6", 117, bytes![[100, 24], [0; 98], ip6], six),
        ("IPsec interface", 109, bytes![[2, 0, 0, 0], [0; 8], ip4], four),
        ("PKTAP", 258, bytes![[108, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0], [0; 96], frame()], four),
        ("Prism", 119, bytes![[0x44, 0, 0, 0, 144, 0, 0, 0], [0; 136], wifi(0x08, 1, &snap)], four),
        ("AVS", 163, bytes![[0x80, 0x21, 0x10, 1, 0, 0, 0, 64], [0; 56], wifi(0x08, 1, &snap)], four),
        ("PPI", 192, bytes![[0, 0, 8, 0, 105, 0, 0, 0], wifi(0x08, 1, &snap)], four),
        ("PPI, Ethernet", 192, bytes![[0, 0, 8, 0, 1, 0, 0, 0], frame()], four),
        ("Token Ring", 6, bytes![[0x10, 0x40], MACS, snap], four),
        ("Token Ring, routed", 6, bytes![[0x10, 0x40], MACS[..6], [0x82], MACS[7..], [4, 0x30, 0, 0x11], snap], four),
        ("FDDI", 10, bytes![[0x50], MACS, snap], four),
        ("InfiniBand", 242, bytes![[0; 40], [8, 0, 0, 0], ip4], four),
        ("Frame Relay", 107, bytes![[0x18, 0x61, 3, 0xcc], ip4], four),
        ("Frame Relay, SNAP", 107, bytes![[0x18, 0x61, 3, 0, 0x80, 0, 0, 0, 0x86, 0xdd], ip6], six),
        ("Frame Relay, Cisco", 107, bytes![[0x18, 0x61, 8, 0], ip4], four),
        ("ATM", 100, snap.clone(), four),
        ("classical IP over ATM", 106, ip4.clone(), four),
        ("ERF", 197, bytes![[0; 8], [2, 0, 0, 60, 0, 0, 0, 42], [0, 0], frame()], four),
        ("ERF, extension", 197, bytes![[0; 8], [0x96, 0, 0, 52, 0, 0, 0, 28], [3], [0; 7], ip4], four),
        ("Juniper", 178, bytes![b"MGC", [0x80, 0, 3, 3, 1, 1], frame()], four),
        ("Juniper, no link header", 178, bytes![b"MGC", [0x02, 2, 0, 0, 0], ip4], four),
        ("netANALYZER", 240, bytes![[0, 4, 0, 0], frame(), [0; 4]], four),
    ])
}

/// Frames that Wireshark reads only with a hint or more of their file, or not at all.
#[rustfmt::skip]
fn further_cases() -> Vec<Case> {
    let (ip4, four) = (ipv4(17, &UDP), Ok(header()));
    let pseudowire = |mac: [u8; 2]| ethernet(0x8847, &bytes![LAST_LABEL, mac, frame()[2..]]);
    let mut lookalike = ip4.clone();
    lookalike[12..14].copy_from_slice(&[0x81, 0]);
    table(vec![
        ("pseudowire, no control word", 1, pseudowire([0xa4, 1]), four),
        ("pseudowire, MAC like a control word", 1, pseudowire([0, 0]), four),
        ("pseudowire, MAC like IPv4", 1, pseudowire([0x45, 0]), four),
        ("pseudowire, MAC like IPv6", 1, pseudowire([0x60, 0]), four),
        ("MPLS, address like a tag", 219, bytes![LAST_LABEL, lookalike],
            Ok(Header::v4([0x81, 0, 0, 1], [10, 0, 0, 2], 17).with_ports(4000, 9))),
        ("bare MPLS", 219, bytes![LAST_LABEL, ip4], four),
        ("FabricPath", 1, ethernet(0x8903, &bytes![[0, 0x60], frame()]), four),
        ("PPP with direction", 204, bytes![[1, 0xff, 3, 0, 0x21], ip4], four),
        ("Cisco HDLC with direction", 205, bytes![[0, 0x0f, 0, 8, 0], ip4], four),
        ("NFLOG, big-endian", 239, bytes![[2, 0, 0, 0], [0, 5, 0, 10, 0, 0, 0, 0], [0, 32, 0, 9], ip4], four),
        ("NFLOG, bridge", 239, bytes![[7, 0, 0, 0], [8, 0, 1, 0, 8, 0, 0, 0], [32, 0, 9, 0], ip4], four),
        ("NFLOG, attribute of no length", 239, vec![2, 0, 0, 0, 0, 0, 1, 0], Err(Skip::Malformed)),
        ("radiotap shorter than itself", 127, vec![0, 0, 4, 0, 0, 0, 0, 0], Err(Skip::Malformed)),
        ("ARCNET", 7, frame(), Err(Skip::UnsupportedLink)),
        ("PPI, ARCNET", 192, bytes![[0, 0, 8, 0, 7, 0, 0, 0], frame()], Err(Skip::UnsupportedLink)),
        ("802.11, later fragment", 105, bytes![wifi(0x08, 1, &[])[..22], [0x11, 0], [7; 30]], Err(Skip::UnsupportedEncapsulation)),
        ("Broadcom tag", 281, bytes![MACS, [0, 0, 0x20, 1, 8, 0], ip4], four),
        ("Broadcom tag first", 282, bytes![[0, 0, 0x20, 1], frame()], four),
        ("Marvell DSA", 284, bytes![MACS, [0xe0, 8, 0, 5, 8, 0], ip4], Ok(header().with_vlan(5))),
        ("Marvell EDSA", 285, bytes![MACS, [0xda, 0xda, 0, 0, 0xc0, 8, 0, 5, 8, 0], ip4], four),
        ("netANALYZER, preamble", 241, bytes![[0, 4, 0, 0], [0x55; 7], [0xd5], frame(), [0; 4]], four),
        ("mPacket", 274, bytes![[0x55; 7], [0xd5], frame(), [0x54, 0x54, 0x54, 0x54]], four),
        ("ipnet", 226, bytes![[1, 2], [0; 22], ip4], four),
        ("pppd", 166, bytes![[1, 3, 0, 0x21], ip4], four),
        ("classical IP over ATM, LLC", 106, bytes![SNAP4, ip4], four),
        ("NFLOG, inet without a protocol", 239, bytes![[1, 0, 0, 0], [32, 0, 9, 0], ip4], four),
    ])
}

#[test]
fn every_link_layer() {
    for Case { name, link, frame, expected } in cases().into_iter().chain(further_cases()) {
        assert_eq!(decode(LinkType::new(link), &frame), expected, "{name}");
    }
}

#[test]
fn every_systems_number_for_ipv6_on_loopback_in_either_byte_order() {
    for family in [10u32, 23, 24, 26, 28, 30] {
        for word in [family.to_le_bytes(), family.to_be_bytes()] {
            for link in [0, 108] {
                let decoded = decode(LinkType::new(link), &bytes![word, ipv6(17, &UDP)]);
                assert_eq!(decoded, Ok(v6(17).with_ports(4000, 9)), "{word:?}");
            }
        }
    }
}

#[test]
fn an_unknown_family_is_skipped_for_the_same_reason_in_either_byte_order() {
    // Most significant byte first, family 33 ends as PPP's number for IPv4 does.
    let lookalike = bytes![[0x45, 0, 0, 99], [1; 40]];
    let cases = [(lookalike, Skip::NotIp), (ipv4(17, &UDP), Skip::UnsupportedEncapsulation)];
    for (payload, reason) in cases {
        for family in [33u32.to_le_bytes(), 33u32.to_be_bytes()] {
            assert_eq!(decode(LinkType::NULL, &bytes![family, payload]), Err(reason));
        }
    }
}

#[test]
fn every_family_of_nflog_in_either_byte_order() {
    for family in [0, 1, 2, 5, 7] {
        for big_endian in [false, true] {
            let start = File::default().big_endian(big_endian).raw(&[family, 0, 0, 0]);
            let frame = start
                .attribute(1, &[8, 0, 0, 0])
                .attribute(10, b"drop\0")
                .attribute(9, &ipv4(17, &UDP));
            assert_eq!(decode(LinkType::NFLOG, &frame.bytes), Ok(header()), "{family}");
        }
    }
}

#[test]
fn a_cut_at_any_byte_loses_fields_but_changes_none() {
    for Case { name, link, frame, expected } in cases().into_iter().chain(encapsulations::cases()) {
        let Ok(whole) = expected else { continue };
        let ports = frame.windows(UDP.len()).rposition(|window| window == UDP).unwrap();
        for end in 0..frame.len() {
            let cut = decode(LinkType::new(link), &frame[..end]);
            if end < ports {
                assert!(cut.is_err(), "{name} at {end}");
            } else if end < ports + 4 {
                let seen = cut.map(|cut| (cut.dst_port(), cut.with_ports(4000, 9)));
                assert_eq!(seen, Ok((None, whole)), "{name} at {end}");
            } else {
                assert_eq!(cut, expected, "{name} at {end}");
            }
        }
    }
}

#[test]
fn nesting_of_any_depth_takes_no_stack() {
    let level = ethernet(0x8847, &bytes![LAST_LABEL, [0; 4]]);
    let deep = bytes![level.repeat(100_000), frame()];
    assert_eq!(decode(LinkType::ETHERNET, &deep), Ok(header()));
}
