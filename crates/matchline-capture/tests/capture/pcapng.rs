//! The pcapng format.

use std::io::{Cursor, Read, repeat};

use insta::assert_snapshot;
use matchline_capture::{MAX_PACKET, Skip};

use crate::build::{File, UDP, frame, header, ipv4, pcapng_of};
use crate::outcome::{read, read_from};

/// Where the third packet of [`pcapng_of`] starts.
const THIRD: usize = 48 + 2 * 76;

#[test]
fn resolutions_and_offsets_in_either_byte_order() {
    let cases = [
        (6, 0, 1_700_000_000_123_456, Some((1_700_000_000, 123_456_000))),
        (9, 0, 1_700_000_000_123_456_789, Some((1_700_000_000, 123_456_789))),
        (0, 0, 5_000_000_000, Some((5_000_000_000, 0))),
        (3, 0, 1999, Some((1, 999_000_000))),
        (12, 0, 2_000_000_001_999, Some((2, 1))),
        (19, 0, u64::MAX, Some((1, 844_674_407))),
        (127, 0, u64::MAX, Some((0, 0))),
        (0x80, 0, 7, Some((7, 0))),
        (0x80 | 10, 0, 1025, Some((1, 976_562))),
        (0x80 | 32, 0, 3 << 31, Some((1, 500_000_000))),
        (0x80 | 64, 0, 1 << 62, Some((0, 250_000_000))),
        (0xff, 0, u64::MAX, Some((0, 0))),
        (6, 1_700_000_000, 1_500_000, Some((1_700_000_001, 500_000_000))),
        (6, -10, 1_500_000, Some((-9, 500_000_000))),
        (0, 0, 253_402_300_799, Some((253_402_300_799, 0))),
        (0, 0, 253_402_300_800, None),
        (6, 0, u64::MAX, None),
        (0, i64::MAX, u64::MAX, None),
        (9, i64::MIN, 0, None),
    ];
    for big_endian in [false, true] {
        // One file, so each packet must also go by its own interface.
        let mut file = File::default().big_endian(big_endian).section();
        file = cases.iter().fold(file, |file, case| file.clock(case.0, case.1));
        file = cases
            .iter()
            .zip(0..)
            .fold(file, |file, (case, id)| file.enhanced(id, case.2, &frame()));
        let mut outcome = read(file);
        let warnings = std::mem::take(&mut outcome.warnings);
        assert!(warnings[0].contains("and in 3 more places: a packet is dated outside the years"));
        assert_eq!(outcome.times(), cases.map(|case| case.3));
    }
}

#[test]
fn sections_have_their_own_interfaces_and_byte_order() {
    let raw = ipv4(17, &UDP);
    let first = File::pcapng(1).interface(101, 0).enhanced(1, 0, &raw).enhanced(0, 0, &frame());
    let both = first.big_endian(true).section().interface(101, 0).enhanced(0, 0, &raw);
    assert_eq!(read(&both).headers(), [Ok(header()); 3]);
    assert_snapshot!(read(both.enhanced(1, 0, &raw)).error_after(3), @"damaged at byte offset 312: a packet is from interface 1, which is not declared");
}

#[test]
fn simple_blocks_have_no_time_and_are_cut_at_the_snap_length() {
    let file = File::default().section().interface(1, 37).simple(42, &frame()[..37]);
    let outcome = read(file.section().interface(1, 0).simple(42, &frame()));
    let seen: Vec<_> = outcome.frames.iter().map(|f| (f.1, f.2, f.3.len())).collect();
    assert_eq!(seen, [(None, 42, 37), (None, 42, 42)]);
    // The block's padding is not taken for the last byte of a port.
    assert_eq!(outcome.packets[0].header().unwrap().dst_port(), None);
}

#[test]
fn obsolete_packet_blocks() {
    let file = File::default().big_endian(true).section().interface(7, 0).interface(1, 0);
    let file = file.block(2, |body| body.halves([1, 9]).words(&[0, 5, 42, 42]).raw(&frame()));
    assert_eq!(read(&file).headers(), [Ok(header())]);
    assert_eq!(read(&file).times(), [Some((0, 5000))]);
}

#[test]
fn other_blocks_and_options_are_not_packets() {
    let mut file = pcapng_of(1);
    for kind in [4, 5, 9, 10, 0xbad, 0x4000_0bad, 0x8000_0001] {
        file = file.block(kind, |body| body.raw(&frame())).block(kind, |body| body);
    }
    let file = file.block(6, |body| {
        body.words(&[0, 0, 0, 42, 42]).raw(&frame()).raw(&[0; 2]).option(1, b"a comment")
    });
    assert_eq!(read(file).headers(), [Ok(header()); 2]);
}

#[test]
fn blocks_of_unknown_types_get_one_warning_however_many() {
    let file = (0x1000..0x1400).fold(pcapng_of(1), |file, kind| file.block(kind, |body| body));
    assert_snapshot!(read(file.enhanced(0, 0, &frame())).warning_after(2), @"at byte offset 124 and in 1023 more places: a block of type 0x1000 was not read, and may hold packets; if Wireshark shows them, save them from there");
}

#[test]
fn a_length_that_leaves_out_the_padding() {
    let file = pcapng_of(4).patch(THIRD + 4, 74).patch(THIRD + 72, 74);
    assert_eq!(read(file).headers(), [Ok(header()); 4]);
}

#[test]
fn no_packets_or_no_interfaces() {
    assert_eq!(read(File::pcapng(1)).clean(), []);
    assert_eq!(read(File::default().section()).clean(), []);
}

#[test]
fn an_unreadable_link_is_an_error_unless_another_is_readable() {
    let alone = File::pcapng(189).enhanced(0, 0, &[0; 64]).enhanced(0, 0, &[0; 64]);
    assert_snapshot!(read(&alone).error_after(0), @"link type 189 (Linux USB) is not supported");
    let skipped = Err(Skip::UnsupportedLink);
    let later = alone.clone().interface(1, 0).enhanced(1, 0, &frame());
    assert_eq!(read(later).headers(), [skipped, skipped, Ok(header())]);
    assert_eq!(read(alone.section().interface(1, 0)).headers(), [skipped; 2]);
}

#[test]
fn a_readable_interface_may_come_after_more_than_is_held_back() {
    let long = (0..100).fold(File::pcapng(189), |file, _| file.enhanced(0, 0, &[0; 60_000]));
    assert_eq!(read(&long).error.unwrap(), "link type 189 (Linux USB) is not supported");
    assert_eq!(read(long.interface(1, 0).enhanced(1, 0, &frame())).clean().len(), 101);
}

#[test]
fn a_cut_at_any_byte_keeps_the_whole_packets() {
    let file = pcapng_of(3).bytes;
    for end in 48..file.len() {
        let (outcome, whole) = (read(&file[..end]), (end - 48) / 76);
        assert_eq!((outcome.packets.len(), outcome.error), (whole, None));
        let expected = ((end - 48) % 76 != 0).then_some(48 + 76 * whole as u64);
        assert_eq!(outcome.cut_short.map(|cut| cut.offset()), expected);
    }
    assert_snapshot!(read(&file[..20]).error_after(0), @"damaged at byte offset 0: the capture ends inside its file header");
}

#[test]
fn damage_comes_after_the_good_packets() {
    let damage = |at, value| read(pcapng_of(5).patch(THIRD + at, value)).error_after(2);
    assert_snapshot!(damage(4, 0), @"damaged at byte offset 200: a block of type 0x6 cannot be 0 bytes long");
    assert_snapshot!(damage(4, 100_000), @"damaged at byte offset 200: a block's length is 100000 at its start but 76 at its end");
    assert_snapshot!(damage(72, 80), @"damaged at byte offset 200: a block's length is 76 at its start but 80 at its end");
    assert_snapshot!(damage(20, 45), @"damaged at byte offset 200: a packet claims 45 bytes of a block that holds 44");
    assert_snapshot!(damage(0, 0x0a0d_0d0a), @"damaged at byte offset 200: a section has no byte-order mark");
    assert_snapshot!(damage(4, !3), @"at byte offset 200: a block claims 4294967292 bytes, over the limit of 16 MiB a packet");
    assert_snapshot!(damage(20, !0), @"at byte offset 200: a packet claims 4294967295 bytes, over the limit of 16 MiB a packet");
}

#[test]
fn garbage_does_not_pass_for_a_cut() {
    let interface = pcapng_of(2).interface(1, 0).enhanced(1, 0, &frame()).patch(THIRD + 4, 4000);
    assert!(read(interface).error_after(2).ends_with("4000 at its start but 20 at its end"));
    let last = pcapng_of(3).patch(THIRD + 4, 4000);
    assert!(read(last).error_after(2).ends_with("4000 at its start but 76 at its end"));
    let file =
        pcapng_of(5).patch(THIRD, 0x6b6e_756a).patch(THIRD + 4, 0x0012_3457).patch(THIRD + 72, 0);
    assert_snapshot!(read(file).error_after(2), @"damaged at byte offset 200: a block of type 0x6b6e756a cannot be 1193047 bytes long");
}

#[test]
fn bad_sections_and_interfaces() {
    let option = |code, size| {
        let file =
            pcapng_of(0).block(1, |body| body.words(&[1, 0]).halves([code, size]).words(&[6]));
        read(file).error_after(0)
    };
    assert_snapshot!(option(9, 2), @"damaged at byte offset 48: option 9 of an interface cannot be 2 bytes");
    assert_snapshot!(option(2, 5), @"damaged at byte offset 48: option 2 of an interface cannot be 5 bytes");
    assert_snapshot!(read(pcapng_of(1).patch(12, 2)).error_after(0), @"damaged at byte offset 0: pcapng version 2.0 is unknown");
    assert_snapshot!(read(File::default().section().simple(42, &frame())).error_after(0), @"damaged at byte offset 28: a packet is from interface 0, which is not declared");
}

#[test]
fn the_largest_packet_is_read_and_one_byte_more_is_not() {
    let mut large = frame();
    large.resize(MAX_PACKET, 0);
    assert_eq!(read(pcapng_of(1).enhanced(0, 0, &large)).headers(), [Ok(header()); 2]);
    large.push(0);
    assert_snapshot!(read(pcapng_of(1).enhanced(0, 0, &large)).error_after(1), @"at byte offset 124: a packet claims 16777217 bytes, over the limit of 16 MiB a packet");
}

#[test]
fn a_huge_unknown_block_is_passed_over() {
    let size = 20 << 20;
    let before = Cursor::new(pcapng_of(1).words(&[0xbad, size + 12]));
    let after = Cursor::new(File::default().words(&[size + 12]).enhanced(0, 0, &frame()));
    let input = before.chain(repeat(0).take(size.into())).chain(after);
    assert_eq!(read_from(input).headers(), [Ok(header()); 2]);
    assert_snapshot!(read(pcapng_of(1).words(&[0xbad, !3, 0])).error_after(1), @"at byte offset 124: an unfinished block claims 4294967292 bytes, over the limit of 16 MiB a packet");
}

#[test]
fn interfaces_are_limited() {
    let interface = File::default().interface(1, 0).bytes;
    let full =
        File::default().section().raw(&interface.repeat(65_536)).enhanced(65_535, 0, &frame());
    assert_snapshot!(read(full.raw(&interface)).error_after(1), @"at byte offset 1310824: one more interface, over the limit of 65,536 interfaces a section");
}
