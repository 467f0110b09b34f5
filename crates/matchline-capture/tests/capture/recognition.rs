//! Telling what an input is.

use std::io::Cursor;

use insta::assert_snapshot;
use matchline_capture::{Format, Reader};

use crate::build::{pcap_of, pcapng_of};
use crate::compression::gzip;
use crate::outcome::{read, read_from};

#[test]
fn formats_are_told_by_content() {
    let format = |bytes: Vec<u8>| Reader::new(Cursor::new(bytes)).unwrap().format();
    assert_eq!(format(pcap_of(0).bytes), Format::Pcap);
    assert_eq!(format(gzip(&pcapng_of(0).bytes)), Format::Pcapng);
    assert_eq!(format(b"# comment\n1 2 3 4 5".to_vec()), Format::Trace);
}

#[test]
fn nothing_is_not_a_capture() {
    for empty in [&b""[..], b"\n", b" \r\n\t\n", b"\xef\xbb\xbf", b"\xff\xfe", &gzip(b"")] {
        assert_eq!(read(empty).error_after(0), "the input is empty");
    }
}

#[test]
fn other_files_are_refused_with_a_hint_where_there_is_one() {
    let error = |bytes: &[u8]| read(bytes).error_after(0);
    for unknown in
        [&b"Dear reader,\n"[..], b"\x7fELF\x02\x01", b"\xd4\xc3", b"2025 was a year\n", &[0; 99]]
    {
        assert_eq!(error(unknown), "not a pcap or pcapng capture, nor a ClassBench trace");
    }
    let rules = [
        "@10.0.0.0/8\t0.0.0.0/0\t0 : 65535\t22 : 22\t0x06/0xFF\n",
        "10.0.0.0/8\t0.0.0.0/0\t0 : 65535\t22 : 22\t0x06/0xFF\n",
        "# Campus\n\n[[rule]]\nproto = 6\n",
        "alert tcp any any -> any 22 (sid:1;)\n",
        "access-list 1 permit 10.0.0.0 0.0.0.255\n",
    ];
    for rules in rules {
        assert!(error(rules.as_bytes()).ends_with("; it looks like a rule file"), "{rules}");
    }
    assert_snapshot!(error(b"\xfd7zXZ\0\0"), @"not a pcap or pcapng capture, nor a ClassBench trace; it looks like xz data, which must be decompressed first");
    assert_snapshot!(error(&gzip(&gzip(&gzip(b"x")))), @"not a pcap or pcapng capture, nor a ClassBench trace; it looks like data compressed more than twice");
}

#[test]
fn an_endless_line_is_refused() {
    assert_snapshot!(read_from(std::io::repeat(0)).error_after(0), @"not a pcap or pcapng capture, nor a ClassBench trace");
    assert!(read_from(std::io::repeat(b'7')).error_after(0).contains("1 MiB a line"));
    assert!(read_from(std::io::repeat(b'#')).error_after(0).contains("1 MiB a line"));
}
