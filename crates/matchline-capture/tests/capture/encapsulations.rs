//! Tags and shims between Ethernet and IP, and frames that may hold IP but cannot be read.

use matchline_capture::{LinkType, Skip, decode};
use matchline_rules::Header;
use proptest::prelude::*;

use crate::build::{MACS, TCP, UDP, bytes, ethernet, frame, header, ipv4, ipv6, v6};
use crate::case::{Case, table};
use crate::strategies::seeded;

const LAST_LABEL: [u8; 4] = [0, 2, 1, 64];

/// Frames that Wireshark reads the same way.
#[rustfmt::skip]
pub(crate) fn cases() -> Vec<Case> {
    let ip4 = ipv4(17, &UDP);
    let ip6 = ipv6(17, &UDP);
    let four = Ok(header());
    let six = Ok(v6(17).with_ports(4000, 9));
    let typed = bytes![[8, 0], ip4];
    let macsec = |tag: &[u8]| ethernet(0x88e5, &bytes![tag, typed, [0x11; 16]]);
    let nsh = |words: u8, next: u8, rest: &[u8]| ethernet(0x894f, &bytes![[0x0f, 0xc0 | words, 2, next, 0, 0, 1, 0xff], rest]);
    let batman = |start: [u8; 2], length: usize| ethernet(0x4305, &bytes![start, vec![0; length - 2], frame()]);
    let isl = |first: u8| bytes![[first, 0, 0x0c, 0, 0, 0], MACS[6..], [0, 58, 0xaa, 0xaa, 3, 0, 0, 0x0c, 0, 10, 0, 0, 0, 0], frame(), [0; 4]];
    table(vec![
        ("Arista, 64 bits", 1, ethernet(0xd28b, &bytes![[0, 1, 0, 0x10], [1; 8], typed]), four),
        ("Arista, 48 bits of UTC", 1, ethernet(0xd28b, &bytes![[0, 1, 1, 0x20], [1; 6], typed]), four),
        ("Cisco MetaData", 1, ethernet(0x8909, &bytes![[1, 1, 0, 1, 0, 7], typed]), four),
        ("Cisco MetaData, VLAN", 1, ethernet(0x8909, &bytes![[1, 1, 0, 1, 0, 7, 0x81, 0, 0, 5], typed]), Ok(header().with_vlan(5))),
        ("ISL", 1, isl(0x01), Ok(header().with_vlan(5))),
        ("ISL, other address", 1, isl(0x0c), Ok(header().with_vlan(5))),
        ("HSR", 1, ethernet(0x892f, &bytes![[0, 34, 0, 1], typed]), four),
        ("PRP trailer", 1, bytes![frame(), [0, 1, 0xa0, 34, 0x88, 0xfb]], four),
        ("802.1CB", 1, ethernet(0xf1c1, &bytes![[0, 0, 0, 1], typed]), four),
        ("TRILL", 1, ethernet(0x22f3, &bytes![[0, 9, 0, 1, 0, 2], frame()]), four),
        ("TRILL, options", 1, ethernet(0x22f3, &bytes![[0, 0x89, 0, 1, 0, 2], [0; 8], frame()]), four),
        ("NSH", 1, nsh(2, 1, &ip4), four),
        ("NSH, context", 1, nsh(6, 2, &bytes![[0; 16], ip6]), six),
        ("NSH, Ethernet", 1, nsh(2, 3, &frame()), four),
        ("NSH, NSH", 1, nsh(2, 4, &nsh(2, 1, &ip4)[14..]), four),
        ("NSH, MPLS", 1, nsh(2, 5, &bytes![LAST_LABEL, ip4]), four),
        ("MACsec", 1, macsec(&[0, 30, 0, 0, 0, 1]), four),
        ("MACsec, channel", 1, macsec(&bytes![[0x20, 30, 0, 0, 0, 1], MACS[..8]]), four),
        ("MACsec, encrypted", 1, macsec(&[0x0c, 30, 0, 0, 0, 1]), Err(Skip::Encrypted)),
        ("batman", 1, batman([0x40, 15], 10), four),
        ("batman, four addresses", 1, batman([0x42, 15], 18), four),
        ("batman, broadcast", 1, batman([0x01, 15], 14), four),
        ("batman 14", 1, batman([0x03, 14], 10), four),
        ("batman 13, broadcast", 1, batman([0x04, 13], 13), four),
        ("batman, routing", 1, ethernet(0x4305, &bytes![[0, 15], [0; 22]]), Err(Skip::NotIp)),
        ("Gigamon", 1, ethernet(0x22e5, &bytes![[4, 0, 0, 0], typed]), four),
        ("Extreme", 1, ethernet(0xe555, &bytes![[0; 38], frame()]), four),
        ("VMware Lab Manager", 1, ethernet(0x88de, &bytes![[0; 10], frame()]), four),
        ("HomePlug backbone", 1, ethernet(0x8988, &bytes![[0; 6], typed]), four),
        ("bridged Ethernet", 1, ethernet(0x6558, &frame()), four),
        ("6LoWPAN, uncompressed", 1, ethernet(0xa0ed, &bytes![[0x41], ip6]), six),
        ("SNAP, bridged", 1, ethernet(52, &bytes![[0xaa, 0xaa, 3, 0, 0x80, 0xc2, 0, 7, 0, 0], frame()]), four),
        ("LLC, numbered", 1, ethernet(32, &bytes![[6, 6, 0, 0], ip4]), four),
        ("LLC, NLPID", 1, ethernet(52, &bytes![[0xfe, 0xfe, 3, 0x8e], ip6]), six),
        ("PPP, bridged", 9, bytes![[0xff, 3, 0, 0x31, 0, 1], frame()], four),
        ("PPP, EtherType", 9, bytes![[0xff, 3, 0x86, 0xdd], ip6], six),
        ("PPP, LLC", 9, bytes![[0xff, 3, 0, 0x4b, 6, 6, 3], ip4], four),
        ("PPP, multilink", 9, bytes![[0xff, 3, 0, 0x3d, 0xc0, 0, 0, 1, 0, 0x21], ip4], four),
        ("an unknown type", 1, ethernet(0x88b5, &[0x5a; 100]), Err(Skip::NotIp)),
    ])
}

/// Frames that Wireshark 4.0 does not read through to IP, or reads only with their neighbours.
#[rustfmt::skip]
fn further_cases() -> Vec<Case> {
    let ip4 = ipv4(17, &UDP);
    let typed = bytes![[8, 0], ip4];
    let four = Ok(header());
    let tagged = Ok(header().with_vlan(5));
    let unread = Err(Skip::UnsupportedEncapsulation);
    table(vec![
        ("NSH shorter than itself", 1, ethernet(0x894f, &bytes![[0x0f, 0xc1, 2, 1], ip4]), Err(Skip::Malformed)),
        ("0x9200", 1, ethernet(0x9200, &bytes![[0, 5], typed]), tagged),
        ("0x9300", 1, ethernet(0x9300, &bytes![[0, 5], typed]), tagged),
        ("Marvell EDSA", 1, ethernet(0xdada, &bytes![[0, 0, 0xc0, 8, 0, 5], typed]), four),
        ("Marvell EDSA, tagged", 1, ethernet(0xdada, &bytes![[0, 0, 0xe0, 8, 0xe0, 5], typed]), tagged),
        ("Realtek, four bytes", 1, ethernet(0x8899, &bytes![[0xa0, 1], typed]), four),
        ("Realtek, eight bytes", 1, ethernet(0x8899, &bytes![[4, 0, 0, 0, 0, 1], typed]), four),
        ("Realtek, loop detection", 1, ethernet(0x8899, &bytes![[0x23], [0; 45]]), Err(Skip::NotIp)),
        ("multilink, first of several", 9, bytes![[0, 0x3d, 0x80, 0, 0, 1, 0x21], ip4], four),
        ("multilink, later", 9, bytes![[0, 0x3d, 0x40, 0, 0, 2], [7; 30]], unread),
        ("multilink, short header", 9, bytes![[0, 0x3d, 0xc0, 1, 0, 0x21], ip4], unread),
        ("compressed TCP", 9, vec![0, 0x2d, 0x40, 1, 2, 3], unread),
        ("compressed datagram", 9, bytes![[0, 0xfd], [7; 30]], unread),
        ("6LoWPAN, compressed", 1, ethernet(0xa0ed, &[0x7a, 0x33, 0x3a, 0x80]), unread),
        ("batman, fragment", 1, ethernet(0x4305, &bytes![[0x41, 15], [0; 40]]), unread),
        ("an unknown tag", 1, ethernet(0x88b5, &bytes![[1; 7], typed]), unread),
        ("an unknown header before IPv6", 1, ethernet(0x88b5, &bytes![[1; 7], ipv6(17, &UDP)]), unread),
        ("Arista, unknown version", 1, ethernet(0xd28b, &bytes![[0, 1, 0, 0x70], [1; 4], typed]), unread),
        ("BIER", 1, ethernet(0x8847, &bytes![LAST_LABEL, [0x50, 0x10], [0; 14], ip4]), unread),
    ])
}

#[test]
fn every_encapsulation() {
    for Case { name, link, frame, expected } in cases().into_iter().chain(further_cases()) {
        assert_eq!(decode(LinkType::new(link), &frame), expected, "{name}");
    }
}

/// A label stack over the first 90 bytes of `payload`, as a snap length leaves it.
fn cut_mpls(payload: &[u8]) -> Result<Header, Skip> {
    decode(LinkType::ETHERNET, &ethernet(0x8847, &bytes![LAST_LABEL, payload[..90]]))
}

fn long_segment() -> Vec<u8> {
    bytes![TCP, [0; 500]]
}

#[test]
fn a_cut_packet_under_mpls_is_ip_though_its_address_looks_like_an_ethertype() {
    for lookalike in
        [[0x81, 0], [0x88, 0xa8], [0x88, 0x47], [0x88, 0x64], [8, 6], [8, 0], [0x86, 0xdd]]
    {
        for next in [0x00, 0x45, 0x60] {
            for mut packet in [ipv4(6, &long_segment()), ipv6(6, &long_segment())] {
                packet[12..14].copy_from_slice(&lookalike);
                packet[14] = next;
                let expected = decode(LinkType::RAW, &packet).unwrap();
                assert_eq!(cut_mpls(&packet), Ok(expected), "{lookalike:x?} {next:x}");
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_cut_pseudowire_is_ethernet_whatever_its_addresses(
        mut addresses in any::<[u8; 12]>(),
        (has_control_word, is_tagged, is_v6) in any::<(bool, bool, bool)>(),
    ) {
        // A unicast address, since 0x45 would start a very likely IPv4 header.
        addresses[0] &= !1;
        let tag: &[u8] = if is_tagged { &[0x81, 0, 0, 5] } else { &[] };
        let packet = if is_v6 {
            bytes![[0x86, 0xdd], ipv6(6, &long_segment())]
        } else {
            bytes![[8, 0], ipv4(6, &long_segment())]
        };
        let inner = bytes![addresses, tag, packet];
        let control_word: &[u8] = if has_control_word { &[0, 0, 0, 9] } else { &[] };
        let expected = decode(LinkType::ETHERNET, &inner).unwrap();
        prop_assert_eq!(cut_mpls(&bytes![control_word, inner]), Ok(expected));
    }
}
