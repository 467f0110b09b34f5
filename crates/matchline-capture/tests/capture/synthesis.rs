//! Frames built from headers.

use matchline_capture::{LinkType, MAX_PACKET, decode, synthesize};
use matchline_rules::Header;
use proptest::prelude::*;

use crate::build::{v4, v6};
use crate::strategies::{real_header, seeded};

fn rebuilt(header: Header, length: u32) -> (Header, usize) {
    let mut frame = vec![0xff; 7];
    synthesize(&header, length, &mut frame);
    (decode(LinkType::ETHERNET, &frame).unwrap(), frame.len())
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_real_header_comes_back(
        header in real_header(),
        length in prop_oneof![9 => 0..200u32, 1 => 65_500..65_700u32],
    ) {
        let shortest = rebuilt(header, 0).1;
        prop_assert_eq!(rebuilt(header, length), (header, shortest.max(length as usize)));
    }
}

#[test]
fn any_other_gets_the_nearest_packet() {
    assert_eq!(
        rebuilt(v4(6).with_ports(1, 2), 0),
        (v4(6).with_ports(1, 2).with_tcp_flags(0x10), 54)
    );
    assert_eq!(rebuilt(v4(17), 0), (v4(17).with_ports(0, 0), 42));
    assert_eq!(rebuilt(v4(1).with_ports(1, 2), 60), (v4(1).with_icmp(8, 0), 60));
    assert_eq!(rebuilt(v6(0), 0).0, v6(59));
    assert_eq!(rebuilt(v4(47), u32::MAX), (v4(47), MAX_PACKET));
}
