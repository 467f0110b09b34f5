//! The classic format.

use insta::assert_snapshot;
use matchline_capture::{MAX_PACKET, Skip};

use crate::build::{File, MICROSECONDS, NANOSECONDS, bytes, frame, header, pcap_of};
use crate::outcome::read;

#[test]
fn either_byte_order_and_either_resolution() {
    for big_endian in [false, true] {
        for (magic, nanos) in [(MICROSECONDS, 123_456_000), (NANOSECONDS, 123_456)] {
            let file = File::default().big_endian(big_endian).pcap_header(magic, 65535, 1);
            let file = file.record(1_700_000_000, 123_456, &frame());
            assert_eq!(read(&file).times(), [Some((1_700_000_000, nanos))]);
            assert_eq!(read(&file).headers(), [Ok(header())]);
        }
    }
}

#[test]
fn dates_after_2038() {
    let packets = read(File::pcap(1).record(u32::MAX, 0, &frame())).clean();
    assert_eq!(packets[0].timestamp().unwrap().to_string(), "2106-02-07T06:28:15.000000000Z");
}

#[test]
fn time_running_backwards_is_kept() {
    let file = File::pcap(1).record(9, 0, &frame()).record(3, 0, &frame());
    assert_eq!(read(file).times(), [Some((9, 0)), Some((3, 0))]);
}

#[test]
fn a_fraction_of_over_a_second_is_carried() {
    let file = File::pcap(1).record(1, 1_000_000, &frame()).record(1, u32::MAX, &frame());
    assert_eq!(read(file).times(), [Some((2, 0)), Some((4295, 967_295_000))]);
}

#[test]
fn the_modified_format_has_longer_record_headers() {
    for big_endian in [false, true] {
        let record = |file: File| file.words(&[1, 2, 42, 42, 7, 0x0800]).raw(&frame());
        let file = File::default().big_endian(big_endian).pcap_header(0xa1b2_cd34, 65535, 1);
        assert_eq!(read(record(record(file))).headers(), [Ok(header()); 2]);
    }
}

#[test]
fn old_versions_may_swap_the_lengths() {
    let file = File::pcap(1).patch(4, 2 << 16 | 2).words(&[0, 0, 1500, 42]).raw(&frame());
    assert_eq!(read(file).clean()[0].length(), 1500);
}

#[test]
fn no_packets_at_all() {
    assert_eq!(read(File::pcap(1)).clean(), []);
}

#[test]
fn a_wire_length_above_the_snap_length() {
    let file = File::default().pcap_header(MICROSECONDS, 42, 1);
    let packets = read(file.words(&[0, 0, 42, 9000]).raw(&frame())).clean();
    assert_eq!((packets[0].header(), packets[0].length()), (Ok(&header()), 9000));
}

#[test]
fn a_packet_longer_than_the_snap_length_or_its_own_wire_length() {
    let file = File::default().pcap_header(MICROSECONDS, 20, 1).record(0, 0, &frame());
    assert_eq!(read(file.words(&[0, 0, 42, 38]).raw(&frame())).headers(), [Ok(header()); 2]);
}

#[test]
fn a_packet_of_no_bytes_is_skipped() {
    let file = File::pcap(1).record(0, 0, &[]).record(0, 0, &frame());
    assert_eq!(read(file).headers(), [Err(Skip::Truncated), Ok(header())]);
}

#[test]
fn frame_check_bits_in_the_link_type() {
    let file = File::pcap(0x2400_0001).record(0, 0, &bytes![frame(), [1, 2, 3, 4]]);
    assert_eq!(read(&file).headers(), [Ok(header())]);
}

#[test]
fn a_cut_at_any_byte_keeps_the_whole_packets() {
    let file = pcap_of(3).bytes;
    for end in 24..file.len() {
        let (outcome, whole) = (read(&file[..end]), (end - 24) / 58);
        assert_eq!((outcome.packets.len(), outcome.error), (whole, None));
        let expected = ((end - 24) % 58 != 0).then_some((24 + 58 * whole as u64, whole as u64));
        assert_eq!(outcome.cut_short.map(|cut| (cut.offset(), cut.packets())), expected);
    }
    assert_snapshot!(read(&file[..100]).cut_short.unwrap(), @"cut short at byte offset 82, after 1 whole packet");
    assert_snapshot!(read(&file[..23]).error_after(0), @"damaged at byte offset 0: the capture ends inside its file header");
}

#[test]
fn the_largest_packet_is_read_and_one_byte_more_is_not() {
    let mut large = frame();
    large.resize(MAX_PACKET, 0);
    let file = pcap_of(1).record(0, 0, &large).record(0, 0, &frame());
    assert_eq!(read(file).headers(), [Ok(header()); 3]);
    let claim = |size| read(pcap_of(2).words(&[0, 0, size, size])).error_after(2);
    assert_snapshot!(claim(MAX_PACKET as u32 + 1), @"at byte offset 140: a record claims 16777217 bytes, over the limit of 16 MiB a packet");
    assert_snapshot!(claim(u32::MAX), @"at byte offset 140: a record claims 4294967295 bytes, over the limit of 16 MiB a packet");
}

#[test]
fn a_damaged_length_does_not_pass_for_a_cut() {
    let damage = |captured| pcap_of(5).patch(140 + 8, captured);
    assert_snapshot!(read(damage(5000)).error_after(2), @"damaged at byte offset 140: a record claims 5000 bytes of a 42-byte packet");
    assert_snapshot!(read(damage(1 << 20)).error_after(2), @"damaged at byte offset 140: a record claims 1048576 bytes of a 42-byte packet");
    assert_snapshot!(read(damage(1 << 20).patch(140 + 12, 1 << 20)).error_after(2), @"damaged at byte offset 140: a record claims 1048576 bytes, more than the file holds");
}

#[test]
fn unknown_versions_and_link_types_are_named() {
    assert_snapshot!(read(File::pcap(1).patch(4, 3)).error_after(0), @"damaged at byte offset 4: pcap version 3.0 is unknown");
    assert_snapshot!(read(File::pcap(7).record(0, 0, &frame())).error_after(0), @"link type 7 (ARCNET) is not supported");
    assert_snapshot!(read(File::pcap(9999)).error_after(0), @"link type 9999 is not supported");
}

#[test]
fn files_joined_end_to_end_are_read_in_turn() {
    let second = File::default().big_endian(true).pcap_header(NANOSECONDS, 65535, 101);
    let joined = bytes![pcap_of(1), pcap_of(0), second.record(5, 6, &frame()[14..]), pcap_of(1)];
    assert_eq!(read(&joined).headers(), [Ok(header()); 3]);
    assert_eq!(read(&joined).times(), [Some((0, 0)), Some((5, 6)), Some((0, 0))]);
}
