//! ClassBench traces.

use insta::assert_snapshot;
use matchline_capture::Packet;
use matchline_rules::Header;

use crate::build::{bytes, v4, v6};
use crate::compression::{gzip, zstd};
use crate::outcome::read;

const CLEAN: &str =
    "# Caf\u{e9}\n167772161 167772162 4000 22 6\n\n10.0.0.1 10.0.0.2 0 65535 1 17\n";

#[test]
fn every_dialect() {
    let lines = [
        "167772161 167772162 4000 22 6",
        "167772161\t167772162\t4000\t22\t6\t33559040\t82990",
        "0x0a000001 0X0A000002 0xfa0 22 0x06 4294967295",
        "10.0.0.1 10.0.0.2 4000 022 6 # ssh",
        "10.0.0.1 167772162 4000 22 6# ssh",
    ];
    for line in lines {
        assert_eq!(read(line).clean(), [Packet::from(v4(6).with_ports(4000, 22))], "{line}");
    }
    let line = "2001:0DB8:0000:0000:0000:0000:0000:0001 2001:db8::2 1 2 17 0";
    assert_eq!(read(line).headers(), [Ok(v6(17).with_ports(1, 2))]);
}

#[test]
fn a_line_has_ports_whatever_its_protocol_and_no_time_or_frame() {
    let outcome = read("4294967295 0 65535 0 255\n");
    assert_eq!(outcome.frames, []);
    let [packet] = outcome.clean()[..] else { panic!("one packet") };
    assert_eq!(packet.header(), Ok(&Header::v4(u32::MAX, 0, 255).with_ports(65535, 0)));
    assert_eq!((packet.length(), packet.timestamp()), (60, None));
}

#[test]
fn every_way_of_saving_reads_the_same() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    let windows = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
    let saved = [
        windows.clone().into_bytes(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.replace('\n', "\r").into_bytes(),
        CLEAN.replace(' ', "\t").into_bytes(),
        CLEAN.replace(' ', "  ").replace('\n', " \n\t ").into_bytes(),
        CLEAN.replace("\n\n", "\n\u{feff}").into_bytes(),
        CLEAN.trim_end().into(),
        gzip(CLEAN.as_bytes()),
        zstd(CLEAN.as_bytes()),
        gzip(&utf16(&windows, u16::to_le_bytes)),
    ];
    let expected = [Ok(v4(6).with_ports(4000, 22)), Ok(v4(1).with_ports(0, 65535))];
    for (n, bytes) in saved.iter().enumerate() {
        assert_eq!(read(bytes).headers(), expected, "way {n}");
    }
}

#[test]
fn what_terminals_and_spreadsheets_add_is_known_not_to_matter() {
    let forms = [
        "\x1b[32m# a comment\x1b[0m\n\x1b[01;31m\x1b[K10.0.0.1\x1b[m\x1b[K 10.0.0.2 4000 22 6\n",
        "10.0.0.1\u{a0}10.0.0.2 4000 22 6\n\x1a",
        "src_ip,dst_ip,src_port,dst_port,proto\n10.0.0.1, 10.0.0.2, 4000, 22, 6\n,,,,\n",
        "\"Source\";\"Destination\";\"Source port\";\"Destination port\";\"Protocol\"\n\"10.0.0.1\";\"10.0.0.2\";4000;22;6\n",
        "sip dip sport dport proto rule\n10.0.0.1 10.0.0.2 4000.0 22.00 6.0 1.0\n",
        "```text\n10.0.0.1 10.0.0.2 4000 22 6\n```\n",
    ];
    for form in forms {
        assert_eq!(read(form).headers(), [Ok(v4(6).with_ports(4000, 22))], "{form}");
    }
}

#[test]
fn grouped_digits_are_not_taken_for_columns_or_decimals() {
    for line in ["1 2 55,984 22 6", "167,772,161 167,772,162 4 2 6", "1;2;55.000;22;6"] {
        let error = read(format!("1 2 3 4 5\n{line}\n")).error_after(1);
        assert!(error.starts_with("line 2: expected"), "{error}");
    }
}

#[test]
fn titles_in_another_order_are_refused() {
    for titles in ["# src sport dst dport proto", "destination,source,sport,dport,protocol"] {
        let error = read(format!("{titles}\n1 2 3 4 5\n")).error_after(0);
        assert!(error.starts_with("line 1: put the columns in the order source, dest"), "{error}");
    }
}

#[test]
fn text_above_the_first_header_gets_a_warning_and_below_it_an_error() {
    assert_snapshot!(read("\n$ cat monday.trace\nMonday\n1 2 3 4 5\n").warning_after(1), @"line 2 and in 1 more place: text before the first header was passed over; start it with `#` if it is a comment");
    assert!(read("1 2 3 4 5\nMonday\n").error_after(1).starts_with("line 2: expected"));
    let prose = format!("{}1 2 3 4 5\n", "words\n".repeat(9));
    assert!(read(prose).error_after(0).starts_with("not a pcap"));
}

#[test]
fn joined_cut_and_padded_traces_get_a_warning() {
    let joined = read("1 2 3 4 6\n1 2 3 4 61 2 3 4 6\n").warning_after(2);
    assert!(joined.starts_with("line 2: there are columns for two headers"), "{joined}");
    let cut = read("1 2 3 4 17 0\n1 2 3 4 1").warning_after(2);
    assert!(cut.starts_with("line 2: the last line is unfinished"), "{cut}");
    let padded = read(bytes![b"1 2 3 4 6\n", vec![0; 2 << 20], b"1 2 3 4 6\n"]).warning_after(2);
    assert!(padded.starts_with("at byte offset 10: a run of zeros"), "{padded}");
    assert_eq!(read("1 2 3 4 5 6 7 8 9\n".repeat(2)).clean().len(), 2);
}

#[test]
fn only_comments_is_a_trace_of_nothing() {
    assert_eq!(read("# nothing yet\n").clean(), []);
}

#[test]
fn a_bad_line_is_quoted_after_the_good_ones() {
    let error =
        |line: &str| read(format!("1 2 3 4 5\r\n\r\n{line}\r\n1 2 3 4 5\r\n")).error_after(1);
    assert_snapshot!(error("1 2 3 65536 6"), @r"
    line 3: expected a destination port from 0 to 65535, found `65536`
        1 2 3 65536 6
    ");
    assert_snapshot!(error("4294967296\t2\t3\t4\t6"), @r"
    line 3: expected a source address, found `4294967296`
        4294967296 2 3 4 6
    ");
    assert_snapshot!(error("1 2 3 4"), @r"
    line 3: expected a protocol number from 0 to 255, found the end of the line
        1 2 3 4
    ");
    assert_snapshot!(error("1 ::2 3 4 6"), @r"
    line 3: one address is IPv4 and the other IPv6
        1 ::2 3 4 6
    ");
    assert_snapshot!(error("1 2 \x1b[2J 4 6"), @r"
    line 3: expected a source port from 0 to 65535, found `\u{1b}[2J`
        1 2 \u{1b}[2J 4 6
    ");
    for bad in ["1 2 3 4 256", "1 2 -3 4 6", "1 2 +3 4 6", "0x 2 3 4 6", "1 2.0.0 3 4 6"] {
        assert!(error(bad).starts_with("line 3: expected"), "{bad}");
    }
}

#[test]
fn a_bad_first_line_is_still_a_line_of_a_trace() {
    assert!(read("1 2 99999 4 6\n").error_after(0).starts_with("line 1: expected a source port"));
}

#[test]
fn lines_are_limited() {
    let line = |length: usize| bytes![b"1 2 3 4 5\n1 2 3 4 5 ", vec![b'x'; length - 10], b"\n"];
    assert_eq!(read(line(1 << 20)).clean().len(), 2);
    let error = read(line((1 << 20) + 1)).error_after(1);
    assert!(error.starts_with("line 2: longer than the limit of 1 MiB a line\n    1 2 3 4 5 xxx"));
    assert!(error.len() < 200);
}
