//! Any bytes decode on every link type, and a frame built from the result has the same addresses.
#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use matchline_capture::{Chunk, Frame, LinkType, Packet, decode, synthesize};

static LINKS: LazyLock<Vec<LinkType>> =
    LazyLock::new(|| (0..=u16::MAX).map(LinkType::new).filter(|l| l.is_supported()).collect());

fuzz_target!(|frame: &[u8]| {
    let mut rebuilt = Vec::new();
    for &link in LINKS.iter() {
        let packet = Packet::from(Frame::new(link, None, frame.len() as u32, frame));
        let Ok(header) = packet.header() else { continue };
        synthesize(header, frame.len() as u32, &mut rebuilt);
        let again = decode(LinkType::ETHERNET, &rebuilt).unwrap();
        assert_eq!((again.src(), again.dst()), (header.src(), header.dst()));
        assert_eq!((again.proto(), again.fragment()), (header.proto(), header.fragment()));
    }
    let mut chunk = Chunk::default();
    chunk.push(Frame::new(LinkType::ETHERNET, None, frame.len() as u32, frame));
    chunk.for_each_plain_v4(0..1, |_, header| {
        assert!(header.is_none_or(|header| decode(LinkType::ETHERNET, frame) == Ok(header)));
    });
    // A service tag keeps a frame off the decoder's short cut, and must change nothing else. Only
    // ISL, which is told by its address, cannot have one.
    if let Some((addresses, rest)) = frame.split_at_checked(12)
        && addresses[1..5] != [0, 0x0c, 0, 0]
    {
        let tagged = [addresses, &[0x88, 0xa8, 0, 5], rest].concat();
        let expected = decode(LinkType::ETHERNET, frame).ok().map(|header| header.with_vlan(5));
        assert_eq!(decode(LinkType::ETHERNET, &tagged).ok(), expected);
    }
});
