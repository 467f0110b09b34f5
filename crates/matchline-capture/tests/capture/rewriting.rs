//! tcpdump and tshark read what is written as they read the capture that it came from.

use std::io::Cursor;

use matchline_capture::{Chunk, Reader, Writer};

use crate::build::{File, MICROSECONDS, UDP, bytes, frame, ipv4};
use crate::tools::{tcpdump, tshark};

const NOW: u32 = 1_700_000_000;
const FIELDS: &str = "frame.time_epoch frame.len frame.cap_len frame.protocols udp.dstport eth.fcs";

/// The frames of `inputs`, written as pcapng and as pcap.
fn rewritten(inputs: &[File]) -> [Vec<u8>; 2] {
    [Writer::new(Vec::new()), Writer::pcap(Vec::new())].map(|mut writer| {
        let mut chunk = Chunk::default();
        for input in inputs {
            let mut reader = Reader::new(Cursor::new(input.bytes.clone())).unwrap();
            while reader.read(&mut chunk).unwrap() {
                for index in 0..chunk.len() {
                    writer.write(chunk.frame(index).unwrap()).unwrap();
                }
            }
        }
        writer.finish().unwrap()
    })
}

/// `filter` is for tcpdump, and passes every packet.
#[track_caller]
fn assert_read_alike(inputs: &[File], filter: &str) {
    let by_tshark: Vec<_> = inputs.iter().flat_map(|input| tshark(&input.bytes, FIELDS)).collect();
    let by_tcpdump: Vec<_> =
        inputs.iter().flat_map(|input| tcpdump(&input.bytes, filter)).collect();
    assert_eq!(by_tshark.len(), by_tcpdump.len());
    for output in rewritten(inputs) {
        assert_eq!(tshark(&output, FIELDS), by_tshark);
        assert_eq!(tcpdump(&output, filter), by_tcpdump);
    }
}

/// A capture of one IPv4 packet, after a link header in the byte order of the file.
fn from_host(big_endian: bool, link: u32, header: fn(File) -> File) -> File {
    let empty = File::default().big_endian(big_endian);
    let frame = bytes![header(empty.clone()), ipv4(17, &UDP)];
    empty.pcap_header(MICROSECONDS, 65535, link).record(NOW, 1, &frame)
}

#[test]
#[ignore = "needs tshark and tcpdump"]
fn headers_in_the_byte_order_of_their_host() {
    let nflog: fn(File) -> File =
        |file| file.raw(&[2, 0, 0, 0]).halves([8, 1]).raw(&[8, 0, 1, 0]).halves([32, 9]);
    let loopback: fn(File) -> File = |file| file.words(&[2]);
    let enc: fn(File) -> File = |file| file.words(&[2]).raw(&[0, 0, 1, 2]).words(&[0x0400]);
    let pflog: fn(File) -> File =
        |file| file.raw(&[61, 2]).raw(&[0; 42]).words(&[1000, 99, 0, 4321]).raw(&[1, 0, 0, 0]);
    for (link, header, filter) in
        [(239, nflog, ""), (0, loopback, "ip"), (109, enc, ""), (117, pflog, "")]
    {
        let little = from_host(false, link, header);
        let big = from_host(true, link, header);
        assert_read_alike(&[big.clone(), little.clone()], filter);
        assert_read_alike(&[little, big], filter);
    }
}

#[test]
#[ignore = "needs tshark and tcpdump"]
fn declared_check_sequences() {
    let file = File::pcap(0x2400_0001).record(NOW, 0, &bytes![frame(), [1, 2, 3, 4]]);
    assert!(tshark(&file.bytes, FIELDS)[0].ends_with("0x01020304"));
    assert_read_alike(&[file], "");
}

#[test]
#[ignore = "needs tshark and tcpdump"]
fn odd_lengths_and_times() {
    let mut file = File::pcap(1).record(0, 0, &frame()).record(i32::MAX as u32, 999_999, &frame());
    for (captured, length) in [(0, 42), (1, 42), (41, 42), (42, 38), (42, 0), (42, 1 << 20)] {
        file = file.words(&[NOW, 0, captured, length]).raw(&frame()[..captured as usize]);
    }
    assert_read_alike(&[file], "");
}

#[test]
#[ignore = "needs tshark and tcpdump"]
fn several_interfaces_and_snap_lengths_with_and_without_times() {
    let packet = ipv4(17, &bytes![UDP, [0; 40]]);
    let timed =
        File::pcapng(101).interface(101, 96).enhanced(1, 5, &packet).enhanced(0, 6, &packet);
    let untimed = |snap_length: usize| {
        let file = File::default().section().interface(101, snap_length as u32);
        file.simple(68, &packet[..snap_length])
    };
    for output in rewritten(&[untimed(28), timed, untimed(68), untimed(40)]) {
        let lengths = tshark(&output, "frame.len frame.cap_len udp.dstport");
        assert_eq!(lengths, ["68 28 9", "68 68 9", "68 68 9", "68 68 9", "68 40 9"]);
        assert_eq!(tcpdump(&output, "udp dst port 9").len(), 5);
    }
}

#[test]
#[ignore = "needs tshark and tcpdump"]
fn frames_longer_than_they_read() {
    let mut long = frame();
    long.resize(300_000, 0);
    let file =
        File::pcapng(1).enhanced(0, 1, &long).simple(300_000, &long).enhanced(0, 2, &frame());
    for output in rewritten(&[file]) {
        let lengths = tshark(&output, "frame.len frame.cap_len udp.dstport");
        assert_eq!(lengths, ["300000 262144 9", "300000 262144 9", "42 42 9"]);
        assert_eq!(tcpdump(&output, "udp dst port 9").len(), 3);
    }
}
