//! Files that were joined, padded or cut.

use insta::assert_snapshot;
use matchline_capture::Skip;

use crate::build::{File, MICROSECONDS, NANOSECONDS, bytes, frame, header, pcap_of, pcapng_of};
use crate::compression::{gzip, zstd};
use crate::outcome::read;

const NOW: u32 = 1_700_000_000;

/// A file of one packet in each format, byte order and resolution, on two kinds of link.
fn plain_files() -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for big_endian in [false, true] {
        let empty = || File::default().big_endian(big_endian);
        files.push(empty().pcap_header(MICROSECONDS, 65535, 1).record(NOW, 1, &frame()));
        files.push(empty().pcap_header(NANOSECONDS, 96, 101).record(NOW, 2, &frame()[14..]));
        files.push(empty().section().interface(1, 0).enhanced(0, 3, &frame()));
    }
    files.into_iter().map(|file| file.bytes).collect()
}

#[test]
fn any_capture_can_follow_any_other() {
    let mut files = plain_files();
    files.extend([gzip(&files[0]), zstd(&files[5])]);
    for first in &files {
        for second in &files {
            let expected = [first, second, first].map(|file| read(file).clean()).concat();
            assert_eq!(read(bytes![first, second, first]).clean(), expected);
        }
    }
}

#[test]
fn the_reserved_fields_and_minor_version_of_a_later_header_may_be_anything() {
    let reserved = [[0, 0], [3600, 0], [-3600i32 as u32, 6], [42, 42], [0x2a00_0000, 0x2a00_0000]];
    for first in plain_files() {
        for big_endian in [false, true] {
            for (zone_and_figures, minor) in reserved.into_iter().zip([2, 3, 4, 4, 4]) {
                let start = File::default().big_endian(big_endian).words(&[MICROSECONDS]);
                let second = start.halves([2, minor]).words(&zone_and_figures).words(&[0, 1]);
                let joined = bytes![first, second.record(NOW, 0, &frame())];
                assert_eq!(read(joined).headers(), [Ok(header()); 2]);
            }
        }
    }
}

#[test]
fn a_time_that_equals_a_magic_number_starts_no_file() {
    let times = [MICROSECONDS, NANOSECONDS.swap_bytes(), 0x0a0d_0d0a, 0x0008_8b1f, 0xfd2f_b528];
    let file = times.iter().fold(File::pcap(1), |file, &time| file.record(time, 7, &frame()));
    assert_eq!(read(file).headers(), [Ok(header()); 5]);
}

#[test]
fn zeros_between_files_are_passed_with_a_warning() {
    for first in plain_files() {
        for second in plain_files() {
            let expected = read(bytes![first, second]).clean();
            for zeros in [1, 2, 3, 4, 8, 15, 16, 35] {
                let outcome = read(bytes![first, vec![0; zeros], second]);
                assert_eq!(outcome.packets, expected, "{zeros} zeros");
                let place = format!("at byte offset {}: a run of zeros", first.len());
                assert!(outcome.warning_after(2).starts_with(&place));
            }
        }
    }
}

#[test]
fn a_header_that_was_found_after_zeros_stays_one_while_its_rest_arrives() {
    // With so high a minor version, its first 16 bytes would also pass for a sound record's.
    let start = File::default().words(&[NANOSECONDS]).halves([2, 80]).words(&[22_026, 0x9e_0000]);
    let second = start.words(&[0, 1]).record(NOW, 0, &frame());
    let outcome = read(bytes![File::default().pcap_header(NANOSECONDS, 0, 1), [0], second]);
    assert!(outcome.warning_after(1).starts_with("at byte offset 24: a run of zeros"));
}

#[test]
fn zeros_at_the_end_are_not_packets() {
    for file in plain_files() {
        for zeros in [16, 17, 31, 32, 1000, 1 << 20] {
            assert!(read(bytes![file, vec![0; zeros]]).warning_after(1).contains("run of zeros"));
        }
        // So few may be the start of a record.
        let outcome = read(bytes![file, [0; 3]]);
        assert_eq!(outcome.cut_short.map(|cut| cut.packets()), Some(1));
    }
}

#[test]
fn holes_between_records_are_counted() {
    let record = File::default().record(NOW & !0xff, 0, &frame());
    let holed = bytes![File::pcap(1), record, [0; 64], record, [0; 32], record, [0; 48]];
    assert_snapshot!(read(holed).warning_after(3), @"at byte offset 82 and in 2 more places: a run of zeros was passed over as padding; if the file was not padded on purpose, packets were lost there");
    let big_endian = File::default().big_endian(true).section().interface(1, 0);
    read(big_endian.raw(&[0; 40]).enhanced(0, 0, &frame())).warning_after(1);
}

#[test]
fn a_cut_in_a_later_file_header_keeps_the_packets_before_it() {
    for first in plain_files() {
        for second in plain_files() {
            for end in [1, 4, 12, 16, 23] {
                let outcome = read(bytes![first, second[..end]]);
                assert_eq!((outcome.packets.len(), outcome.error), (1, None));
                assert_eq!(outcome.cut_short.unwrap().offset(), first.len() as u64);
            }
        }
    }
}

#[test]
fn a_file_joined_to_one_that_was_cut_is_reported() {
    let pcap = (0..5).fold(File::pcap(1), |file, n| file.record(NOW, n, &frame())).bytes;
    for (file, record_size) in [(pcap, 58), (pcapng_of(5).bytes, 76)] {
        // A pcap header that just fills the cut packet is damage within that packet's own bytes.
        for lost in (1..record_size).filter(|&lost| lost != 24) {
            let outcome = read(bytes![file[..file.len() - lost], file]);
            let is_warned = outcome.cut_short.is_some() || !outcome.warnings.is_empty();
            assert!(is_warned || outcome.error.is_some(), "{lost} bytes lost");
        }
    }
}

#[test]
fn a_file_that_understates_every_length_can_still_be_cut() {
    for stated in [0, 38] {
        let record = |file: File| file.words(&[NOW, 0, 42, stated]).raw(&frame());
        let file = record(record(File::pcap(1))).bytes;
        for end in 83..file.len() {
            let outcome = read(&file[..end]);
            assert_eq!((outcome.error, outcome.cut_short.unwrap().packets()), (None, 1));
        }
    }
}

#[test]
fn a_link_that_cannot_be_read_is_skipped_beside_a_pcap_file() {
    let usb = File::pcapng(189).enhanced(0, 0, &[0; 64]);
    let skipped = Err(Skip::UnsupportedLink);
    assert_eq!(read(bytes![pcap_of(1), usb]).headers(), [Ok(header()), skipped]);
    assert_eq!(read(bytes![usb, pcap_of(1)]).headers(), [skipped, Ok(header())]);
}

#[test]
fn other_bytes_after_compressed_data_get_a_warning() {
    let file = pcap_of(3).bytes;
    for compressed in [gzip(&file), zstd(&file), gzip(&zstd(&file))] {
        assert_eq!(read(bytes![compressed, [0; 99]]).clean().len(), 3);
        for trailing in [&b"\n"[..], b"-----BEGIN SIGNATURE-----", b"\x1fa"] {
            let warning = read(bytes![compressed, trailing]).warning_after(3);
            let place = format!("at byte offset {} of the compressed input:", compressed.len());
            assert!(warning.starts_with(&place), "{warning}");
        }
        let next_member_cut = read(bytes![compressed, compressed[..2]]);
        assert_eq!(next_member_cut.cut_short.unwrap().packets(), 3);
    }
    read(gzip(&bytes![gzip(&file), b"text"])).warning_after(3);
    read(bytes![gzip(b"1 2 3 4 5\n1 2 3 4 5"), b"text"]).warning_after(2);
}

#[test]
fn changes_to_compression_are_limited() {
    let pair = bytes![pcap_of(1), gzip(&pcap_of(1).bytes)];
    assert_snapshot!(read(pair.repeat(3)).error_after(5), @"at byte offset 410: compressed data again, over the limit of 2 layers of compression, or 2 changes to it in joined files");
}
