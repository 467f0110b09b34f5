//! IP and the transport fields.

use matchline_capture::{LinkType, Skip, decode, synthesize};
use matchline_rules::{Fragment, Header};
use proptest::prelude::*;

use crate::build::{TCP, UDP, bytes, ethernet, ipv4, ipv6, v4, v6};
use crate::case::Case;
use crate::strategies::{real_header, seeded};

/// Decodes a datagram on its own and over Ethernet, which must agree.
#[track_caller]
fn ip(datagram: &[u8]) -> Result<Header, Skip> {
    let raw = decode(LinkType::RAW, datagram);
    let kind = if datagram.first().is_some_and(|first| first >> 4 == 6) { 0x86dd } else { 0x0800 };
    assert_eq!(decode(LinkType::ETHERNET, &ethernet(kind, datagram)), raw);
    raw
}

fn with(mut datagram: Vec<u8>, at: usize, bytes: &[u8]) -> Vec<u8> {
    datagram[at..at + bytes.len()].copy_from_slice(bytes);
    datagram
}

fn syn(header: Header) -> Header {
    header.with_ports(4000, 9).with_tcp_flags(2)
}

#[test]
fn five_protocols_have_ports() {
    for proto in 0..=255 {
        let ports = ip(&ipv4(proto, &TCP)).map(|header| header.src_port().zip(header.dst_port()));
        assert_eq!(ports, Ok([6, 17, 33, 132, 136].contains(&proto).then_some((4000, 9))));
    }
}

#[test]
fn transport_fields_appear_as_their_bytes_do() {
    for (datagram, bare) in [(ipv4(6, &TCP), v4(6)), (ipv6(6, &TCP), v6(6))] {
        let start = datagram.len() - TCP.len();
        for end in 0..=datagram.len() {
            let expected = match end.checked_sub(start) {
                None => Err(Skip::Truncated),
                Some(..4) => Ok(bare),
                Some(..14) => Ok(bare.with_ports(4000, 9)),
                Some(_) => Ok(syn(bare)),
            };
            assert_eq!(ip(&datagram[..end]), expected, "at {end}");
        }
    }
    assert_eq!(ip(&ipv4(1, &[3])), Ok(v4(1)));
    assert_eq!(ip(&ipv4(1, &[3, 4])), Ok(v4(1).with_icmp(3, 4)));
    assert_eq!(ip(&ipv6(58, &[135, 0])), Ok(v6(58).with_icmp(135, 0)));
}

#[test]
fn dscp_leaves_out_the_congestion_bits() {
    assert_eq!(ip(&with(ipv4(6, &TCP), 1, &[0xbb])), Ok(syn(v4(6)).with_dscp(46)));
    assert_eq!(ip(&with(ipv6(6, &TCP), 0, &[0x6b, 0xbf])), Ok(syn(v6(6)).with_dscp(46)));
}

#[test]
fn ipv4_options_belong_to_the_header() {
    let datagram = with(ipv4(6, &bytes![[1; 40], TCP]), 0, &[0x4f]);
    assert_eq!(ip(&datagram), Ok(syn(v4(6))));
    assert_eq!(ip(&datagram[..60]), Ok(v4(6)));
    assert_eq!(ip(&datagram[..59]), Err(Skip::Truncated));
}

#[test]
fn padding_after_the_ip_length_is_not_read() {
    assert_eq!(ip(&bytes![ipv4(17, &[]), TCP]), Ok(v4(17)));
    assert_eq!(ip(&bytes![ipv4(6, &TCP[..13]), [0xff; 20]]), Ok(v4(6).with_ports(4000, 9)));
    assert_eq!(ip(&bytes![ipv6(17, &UDP[..3]), TCP]), Ok(v6(17)));
}

#[test]
fn a_length_of_zero_means_the_rest_of_the_frame() {
    assert_eq!(ip(&with(ipv4(6, &TCP), 2, &[0, 0])), Ok(syn(v4(6))));
    assert_eq!(ip(&with(ipv6(6, &TCP), 4, &[0, 0])), Ok(syn(v6(6))));
    let jumbogram = ipv6(0, &bytes![[6, 0, 0xc2, 4, 0, 1, 0, 28], TCP]);
    assert_eq!(ip(&with(jumbogram, 4, &[0, 0])), Ok(syn(v6(6))));
}

#[test]
fn impossible_headers_are_malformed() {
    for (at, bytes) in [(0, &[0x44][..]), (0, &[0x55]), (0, &[0x05]), (2, &[0, 19])] {
        assert_eq!(ip(&with(ipv4(6, &TCP), at, bytes)), Err(Skip::Malformed));
    }
    let mislabelled = ethernet(0x86dd, &ipv4(6, &[0; 40]));
    assert_eq!(decode(LinkType::ETHERNET, &mislabelled), Err(Skip::Malformed));
}

#[test]
fn only_the_first_fragment_has_ports() {
    let four = |field: u16| ip(&with(ipv4(6, &TCP), 6, &field.to_be_bytes()));
    assert_eq!(four(0x4000), Ok(syn(v4(6))));
    assert_eq!(four(0x2000), Ok(syn(v4(6)).with_fragment(Fragment::First)));
    assert_eq!(four(0x2001), Ok(v4(6).with_fragment(Fragment::Later)));
    assert_eq!(four(0x1000), Ok(v4(6).with_fragment(Fragment::Later)));

    let six =
        |next, field: u16| ip(&ipv6(44, &bytes![[next, 9], field.to_be_bytes(), [7; 4], TCP]));
    assert_eq!(six(6, 0), Ok(syn(v6(6))));
    assert_eq!(six(6, 1), Ok(syn(v6(6)).with_fragment(Fragment::First)));
    assert_eq!(six(6, 8), Ok(v6(6).with_fragment(Fragment::Later)));
    assert_eq!(six(60, 8), Ok(v6(60).with_fragment(Fragment::Later)));
}

#[test]
fn extension_headers_are_followed_to_the_protocol() {
    let hop_by_hop = bytes![[43, 1], [0; 14]];
    let routing = bytes![[44, 2], [0; 22]];
    let fragment = [51, 0, 0, 1, 0, 0, 0, 0];
    let authentication = bytes![[60, 4], [0; 22]];
    let options = [6, 0, 0, 0, 0, 0, 0, 0];
    let datagram = ipv6(0, &bytes![hop_by_hop, routing, fragment, authentication, options, TCP]);
    let first = v6(6).with_fragment(Fragment::First);
    assert_eq!(ip(&datagram), Ok(syn(first)));

    // Until the last of them has named it, the protocol is unknown.
    let named = datagram.len() - TCP.len() - 6;
    assert!((0..named).all(|end| ip(&datagram[..end]) == Err(Skip::Truncated)));
    assert_eq!(ip(&datagram[..named]), Ok(first));
}

#[test]
fn an_extension_header_longer_than_the_payload_is_malformed() {
    for kind in [0, 43, 51, 60, 140] {
        let overrun = ipv6(kind, &bytes![[6, 9], [0; 6], TCP]);
        assert_eq!(ip(&overrun), Err(Skip::Malformed), "{kind}");
        // Padding after the packet does not make room for it.
        assert_eq!(ip(&bytes![overrun, [0; 99]]), Err(Skip::Malformed), "{kind}");
        // If the payload has room, it is only the capture that ends.
        assert_eq!(ip(&with(overrun, 4, &[1, 0])), Ok(v6(6)), "{kind}");
    }
    assert_eq!(ip(&ipv6(44, &[6, 0, 0, 8])), Err(Skip::Malformed));
    assert_eq!(ip(&ipv6(0, &[60, 0, 0, 0, 0, 0, 0, 0])), Err(Skip::Malformed));
    assert_eq!(ip(&ipv6(0, &[59, 0, 0, 0, 0, 0, 0, 0])), Ok(v6(59)));
}

/// UDP after each extension header that is followed to the protocol.
pub(crate) fn extension_cases() -> Vec<Case> {
    let kinds = [
        ("hop-by-hop", 0),
        ("routing", 43),
        ("fragment", 44),
        ("AH", 51),
        ("options", 60),
        ("Shim6", 140),
    ];
    let case = |(name, kind)| Case {
        name,
        link: 101,
        frame: ipv6(kind, &bytes![[17], [0; 7], UDP]),
        expected: Ok(v6(17).with_ports(4000, 9)),
    };
    kinds.into_iter().map(case).collect()
}

#[test]
fn each_extension_header_is_followed_on_its_own() {
    for case in extension_cases() {
        assert_eq!(ip(&case.frame), case.expected, "{}", case.name);
    }
}

#[test]
fn shim6_is_the_protocol_only_of_its_own_messages() {
    assert_eq!(ip(&ipv6(140, &bytes![[6, 0, 0x80], [0; 5], TCP])), Ok(syn(v6(6))));
    assert_eq!(ip(&ipv6(140, &bytes![[59, 0, 1], [0; 5]])), Ok(v6(140)));
}

#[test]
fn tunnels_and_ipsec_are_not_opened() {
    assert_eq!(ip(&ipv4(41, &ipv6(6, &TCP))), Ok(v4(41)));
    assert_eq!(ip(&ipv6(4, &ipv4(6, &TCP))), Ok(v6(4)));
    assert_eq!(ip(&ipv4(51, &bytes![[6, 1], [0; 10], TCP])), Ok(v4(51)));
    for last in [50, 59, 135, 139, 253, 254] {
        assert_eq!(ip(&ipv6(last, &bytes![[6, 0], [0; 6], TCP])), Ok(v6(last)));
    }
}

proptest! {
    #![proptest_config(seeded(4000))]

    /// Only Ethernet has a short cut, so the same bytes after a Cisco HDLC header take the long way.
    #[test]
    fn the_short_cut_equals_the_general_decoder(
        header in real_header(),
        length in 0..100u32,
        changes in prop::collection::vec((12..42usize, prop_oneof![0..50u8, any::<u8>()]), 0..3),
        end in 40..130usize,
    ) {
        let mut frame = Vec::new();
        synthesize(&header, length, &mut frame);
        for (at, value) in changes {
            frame[at] = value;
        }
        frame.resize(end, 0xee);
        let general = decode(LinkType::CISCO_HDLC, &frame[10..]);
        prop_assert_eq!(decode(LinkType::ETHERNET, &frame), general);
    }
}
