//! Agreement with other readers: pcap-parser and tshark.

use matchline_capture::{LinkType, Timestamp, Writer, synthesize};
use matchline_rules::{Family, Fragment};
use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, PcapBlockOwned, PcapError};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::build::{File, MICROSECONDS, UDP, frame, ipv4};
use crate::outcome::{Saved, read};
use crate::strategies::{real_header, seeded};
use crate::tools::tshark;
use crate::writing::{saved, time, write};

/// The Ethernet frames of a file with one interface, whose clock ticks `per_second` times a second.
fn by_pcap_parser(file: &[u8], per_second: u64) -> Vec<Saved> {
    let mut reader = pcap_parser::create_reader(1 << 16, file).unwrap();
    let mut frames = Vec::new();
    let mut save = |(seconds, ticks): (u32, u32), length, bytes: &[u8]| {
        let time = Timestamp::new(seconds.into(), ticks * (1_000_000_000 / per_second) as u32);
        frames.push((LinkType::ETHERNET, time, length, bytes.to_vec()));
    };
    loop {
        let size = match reader.next() {
            Ok((size, PcapBlockOwned::Legacy(p))) => {
                save((p.ts_sec, p.ts_usec), p.origlen, p.data);
                size
            }
            Ok((size, PcapBlockOwned::NG(Block::EnhancedPacket(p)))) => {
                save(p.decode_ts(0, per_second), p.origlen, p.packet_data());
                size
            }
            Ok((size, _)) => size,
            Err(PcapError::Incomplete(_)) => {
                reader.refill().unwrap();
                continue;
            }
            Err(PcapError::Eof) => return frames,
            Err(error) => panic!("{error}"),
        };
        reader.consume(size);
    }
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn pcap_parser_finds_the_same_frames(
        big_endian in any::<bool>(),
        packets in vec((any::<u32>(), 0..1_000_000u32, vec(any::<u8>(), 0..70)), 1..10),
    ) {
        let empty = File::default().big_endian(big_endian);
        let mut pcap = empty.clone().pcap_header(MICROSECONDS, 65535, 1);
        let mut pcapng = empty.section().interface(1, 0);
        for (seconds, micros, bytes) in &packets {
            pcap = pcap.record(*seconds, *micros, bytes);
            let ticks = u64::from(*seconds) * 1_000_000 + u64::from(*micros);
            pcapng = pcapng.enhanced(0, ticks, bytes).block(0x777, |body| body.raw(bytes));
        }
        for file in [pcap, pcapng] {
            prop_assert_eq!(read(&file).frames, by_pcap_parser(&file.bytes, 1_000_000));
        }
    }

    #[test]
    fn pcap_parser_reads_what_is_written(
        frames in vec(saved(Just(LinkType::ETHERNET), time(0..1 << 32)), 0..10),
    ) {
        for writer in [Writer::new(Vec::new()), Writer::pcap(Vec::new())] {
            prop_assert_eq!(&by_pcap_parser(&write(writer, &frames)?, 1_000_000_000), &frames);
        }
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_the_same_header_under_every_link_layer() {
    let mut cases = crate::links::cases();
    cases.extend(crate::encapsulations::cases());
    cases.extend(crate::ip::extension_cases());
    let mut file = File::default().section();
    for (case, id) in cases.iter().zip(0..) {
        file = file.interface(case.link, 0).enhanced(id, 0, &case.frame);
    }
    let lines = tshark(&file.bytes, "ip.src ip.dst ipv6.src ipv6.dst udp.srcport udp.dstport");
    assert_eq!(lines.len(), cases.len());
    let differing =
        cases.iter().zip(&lines).zip(read(&file).headers()).filter(|((_, line), ours)| {
            let ours = ours.map(|h| {
                format!(
                    "{} {} {} {}",
                    h.src(),
                    h.dst(),
                    h.src_port().unwrap(),
                    h.dst_port().unwrap()
                )
            });
            **line != ours.unwrap_or_default()
        });
    let differing: Vec<_> = differing.map(|((case, line), _)| (case.name, line)).collect();
    assert!(differing.is_empty(), "{differing:?}");
}

#[test]
#[ignore = "needs tshark"]
fn tshark_opens_what_is_written() {
    let fields = "frame.time_epoch frame.len frame.cap_len udp.dstport";
    let mut frames = vec![(LinkType::ETHERNET, Timestamp::new(4_000_000_000, 1), 1500, frame())];
    let pcap = write(Writer::pcap(Vec::new()), &frames).unwrap();
    assert_eq!(tshark(&pcap, fields), ["4000000000.000000001 1500 42 9"]);

    frames.push((LinkType::RAW, Timestamp::new(7, 0), 28, ipv4(17, &UDP)));
    frames.push((LinkType::ETHERNET, None, 42, frame()));
    frames.push((LinkType::RAW, None, 99, ipv4(17, &UDP)));
    frames.push((LinkType::ETHERNET, Timestamp::new(8, 0), 42, frame()));
    let pcapng = write(Writer::new(Vec::new()), &frames).unwrap();
    let expected = [
        "4000000000.000000001 1500 42 9",
        "7.000000000 28 28 9",
        "42 42 9",
        "0.000000000 99 28 9",
        "8.000000000 42 42 9",
    ];
    assert_eq!(tshark(&pcapng, fields), expected);

    for empty in [Writer::new(Vec::new()), Writer::pcap(Vec::new())] {
        assert!(tshark(&empty.finish().unwrap(), fields).is_empty());
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_synthesized_checksums_good() {
    let drawn = vec((real_header(), 0..300u32), 1000).new_tree(&mut TestRunner::new(seeded(1)));
    let (mut file, mut expected, mut bytes) = (File::pcap(1), Vec::new(), Vec::new());
    for (header, length) in drawn.unwrap().current() {
        // An ICMP error would have to quote a packet.
        let header = header.with_icmp(if header.proto() == 1 { 8 } else { 128 }, 0);
        let has_checksum = header.src_port().is_some() || header.icmp_type().is_some();
        let is_v4 = header.family() == Family::V4;
        if has_checksum && header.fragment() == Fragment::None && !(is_v4 && header.proto() == 58) {
            synthesize(&header, length, &mut bytes);
            file = file.record(0, 0, &bytes);
            expected.push(if is_v4 { "1 1" } else { "1" });
        }
    }
    let fields = ["ip", "tcp", "udp", "dccp", "sctp", "icmp", "icmpv6"];
    let fields = fields.map(|protocol| format!("{protocol}.checksum.status")).join(" ");
    assert!(expected.len() > 200);
    assert_eq!(tshark(&file.bytes, &fields), expected);
}
