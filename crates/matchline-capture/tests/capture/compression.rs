//! gzip and zstd.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use insta::assert_snapshot;

use crate::build::{bytes, pcap_of, pcapng_of};
use crate::outcome::{read, read_from};

const ZSTD_MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn zstd(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.include_checksum(true).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// An unfinished zstd frame with a window of 2^`window` bytes, of raw blocks of 50 bytes.
fn open_zstd_frame(window: u8, bytes: &[u8]) -> Vec<u8> {
    let block = |part: &[u8]| bytes![((part.len() as u32) << 3).to_le_bytes()[..3], part];
    let blocks: Vec<u8> = bytes.chunks(50).flat_map(block).collect();
    bytes![ZSTD_MAGIC, [0, (window - 10) << 3], blocks]
}

#[test]
fn compression_changes_nothing() {
    for file in [pcap_of(10).bytes, pcapng_of(10).bytes] {
        let (plain, (front, back)) = (read(&file), file.split_at(101));
        let skippable = [0x5e, 0x2a, 0x4d, 0x18, 3, 0, 0, 0, 1, 2, 3];
        let forms = [
            gzip(&file),
            zstd(&file),
            gzip(&gzip(&file)),
            gzip(&zstd(&file)),
            bytes![gzip(front), gzip(&[]), gzip(back)],
            bytes![gzip(&file), [0; 700]],
            bytes![skippable, zstd(front), skippable, zstd(&[]), zstd(back), skippable],
        ];
        for (n, form) in forms.iter().enumerate() {
            assert_eq!(read(form), plain, "form {n}");
        }
    }
}

#[test]
fn a_cut_inside_compression_is_a_warning() {
    let file = pcap_of(20).bytes;
    let all = read(&file).packets;
    let last_block = bytes![open_zstd_frame(20, &file), [1, 0, 0]];
    for compressed in [gzip(&file), last_block] {
        let mut most = 0;
        for end in compressed.len() / 2..compressed.len() {
            let outcome = read_from(Cursor::new(compressed[..end].to_vec()));
            assert_eq!(outcome.error, None);
            assert!(all.starts_with(&outcome.packets) && outcome.packets.len() >= most);
            most = outcome.packets.len();
            assert_eq!(outcome.cut_short.unwrap().packets(), most as u64);
        }
        assert_eq!(most, 20);
    }
}

#[test]
fn a_cut_inside_a_compressed_zstd_block_keeps_the_blocks_before_it() {
    let compressed = zstd(&pcap_of(3000).bytes);
    let outcome = read(&compressed[..compressed.len() - 20]);
    // A block holds 128 KiB.
    assert_eq!((outcome.packets.len(), outcome.error), (((128 << 10) - 24) / 58, None));
    assert!(outcome.cut_short.is_some());
}

#[test]
fn a_cut_under_two_layers_gives_the_same_packets_in_any_pieces() {
    // The inner layer unpacks to more than one read, so still holds output when the outer one ends.
    let inner = gzip(&pcap_of(1).raw(&pcap_of(1).bytes[24..].repeat(900)).bytes);
    for end in (inner.len() / 2..inner.len()).step_by(29) {
        let twice = read(open_zstd_frame(20, &inner[..end]));
        assert_eq!(twice.packets, read_from(Cursor::new(inner[..end].to_vec())).packets);
    }
}

#[test]
fn a_trace_cut_inside_compression_loses_its_unfinished_line() {
    let outcome = read(open_zstd_frame(20, b"1 2 3 4 17\n1 2 3 4 1"));
    assert_eq!(outcome.packets.len(), 1);
    assert_eq!(outcome.cut_short.unwrap().offset(), 11);
}

#[test]
fn a_cut_before_any_packet_is_an_error() {
    assert_snapshot!(read(&gzip(&pcap_of(1).bytes)[..6]).error_after(0), @"damaged at byte offset 0: the compressed data ends before its first header");
    assert_snapshot!(read(ZSTD_MAGIC).error_after(0), @"damaged at byte offset 0: the compressed data ends before its first header");
}

#[test]
fn damage_comes_after_the_good_packets() {
    let file = pcap_of(20).bytes;
    let flip = |mut bytes: Vec<u8>, from_end: usize| {
        *bytes.iter_mut().nth_back(from_end).unwrap() ^= 1;
        read(bytes).error_after(20)
    };
    assert_snapshot!(flip(gzip(&file), 5), @"damaged at byte offset 1184: bad gzip data: the checksum does not match");
    assert_snapshot!(flip(zstd(&file), 0), @"damaged at byte offset 1184: bad zstd data: Restored data doesn't match checksum");
    let reserved_block = bytes![open_zstd_frame(20, &file), [6, 0, 0]];
    assert!(
        read(reserved_block).error_after(20).starts_with("damaged at byte offset 1184: bad zstd")
    );
}

#[test]
fn damage_in_the_middle_of_a_read_loses_nothing_before_it() {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&pcap_of(20).bytes).unwrap();
    encoder.flush().unwrap();
    let reserved_block = bytes![encoder.get_ref(), [6, 0, 0]];
    assert_snapshot!(read(reserved_block).error_after(20), @"damaged at byte offset 1184: bad gzip data: invalid block type");
}

#[test]
fn zstd_windows_are_limited() {
    let frame = |window| bytes![open_zstd_frame(window, &pcap_of(1).bytes), [1, 0, 0]];
    assert_eq!(read(frame(27)).clean().len(), 1);
    let single_segment = bytes![ZSTD_MAGIC, [0xa0], (1_u32 << 28).to_le_bytes(), [0; 20]];
    assert!(read(single_segment).error_after(0).contains("asks for 268435456 bytes"));
    assert_snapshot!(read(frame(31)).error_after(0), @"at byte offset 0: a zstd frame asks for 2147483648 bytes, over the limit of 128 MiB a zstd window");
}
