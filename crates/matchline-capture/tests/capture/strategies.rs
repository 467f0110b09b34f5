//! Random values for property tests.

use matchline_rules::{Fragment, Header};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(7);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

prop_compose! {
    /// A header that a whole packet can have.
    pub(crate) fn real_header()(
        (is_v6, src, dst) in any::<(bool, u128, u128)>(),
        proto in prop_oneof![3 => select(&[1, 6, 17, 33, 58, 132, 136][..]), 1 => any::<u8>()],
        (src_port, dst_port, flags, kind, code, dscp) in any::<(u16, u16, u8, u8, u8, u8)>(),
        vlan in any::<Option<u16>>(),
        part in select(&[Fragment::None, Fragment::None, Fragment::First, Fragment::Later][..]),
    ) -> Header {
        // An IPv6 extension header is never a packet's protocol.
        let mut header = match is_v6 && !matches!(proto, 0 | 43 | 44 | 51 | 60) {
            true => Header::v6(src, dst, proto),
            false => Header::v4(src as u32, dst as u32, proto),
        };
        if matches!(proto, 6 | 17 | 33 | 132 | 136) {
            header = header.with_ports(src_port, dst_port);
        }
        header = header.with_tcp_flags(flags).with_icmp(kind, code).with_dscp(dscp);
        vlan.map_or(header, |vlan| header.with_vlan(vlan)).with_fragment(part)
    }
}
