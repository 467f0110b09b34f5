//! An output's name decides its format and its compression.

use std::io::Read;

use flate2::read::GzDecoder;
use insta::assert_snapshot;

use super::writers::WRITERS;
use crate::run::{Scratch, refusals};

const PCAP: &[u8] = b"\x4d\x3c\xb2\xa1";
const PCAPNG: &[u8] = b"\x0a\x0d\x0d\x0a";

#[test]
fn the_ending_decides_the_format() {
    let scratch = Scratch::with_inputs();
    let cases: [(&str, &[u8]); 12] = [
        ("replay -r r.toml in.pcap --records a.CSV", b"pcap_cnt,"),
        ("replay -r r.toml in.pcap --records a.json", b"{"),
        ("replay -r r.toml in.pcap --records a.log", b"{"),
        ("replay -r r.toml in.pcap -w a.pcap", PCAP),
        ("replay -r r.toml in.pcap -w a.pcapng", PCAPNG),
        ("replay -r r.toml in.pcap -w a", PCAPNG),
        ("generate traffic -r r.toml -c 1 -o b", PCAP),
        ("generate traffic -r r.toml -c 1 -o b.pcapng", PCAPNG),
        ("generate traffic -r r.toml -c 1 --to pcapng -o b.cap", PCAPNG),
        ("generate rules -c 1 -o c.toml", b"[[rule]]"),
        ("generate rules -c 1 -o c.rules", b"@"),
        ("generate rules -c 1 --to native -o d.rules", b"[[rule]]"),
    ];
    for (line, start) in cases {
        scratch.run(line).exits(0);
        assert!(scratch.read(line.rsplit(' ').next().unwrap()).starts_with(start), "{line}");
    }
}

#[test]
fn a_compressed_output_holds_what_the_plain_one_does() {
    for writer in WRITERS {
        let scratch = Scratch::with_inputs();
        let [plain, gzip, zstd] = ["", ".GZ", ".zst"].map(|compression| {
            let name = format!("out.{}{compression}", writer.ending);
            scratch.run(&format!("{} {name}", writer.line)).exits(0);
            scratch.read(&name)
        });
        let mut unzipped = Vec::new();
        GzDecoder::new(&gzip[..]).read_to_end(&mut unzipped).unwrap();
        assert!(unzipped == plain, "{}", writer.line);
        assert!(zstd::decode_all(&zstd[..]).unwrap() == plain, "{}", writer.line);
    }
}

#[test]
fn a_promise_that_cannot_be_kept_is_refused() {
    let scratch = Scratch::with_inputs();
    let before = scratch.contents();
    for writer in WRITERS {
        let foreign = if writer.kind == "page" { "csv.gz" } else { "html" };
        for ending in [foreign, "xlsx", "tar.gz", "gz.zst", &format!("{}.xz", writer.ending)] {
            refusals(&scratch, 2, &[&format!("matchline {} out.{ending}", writer.line)]);
        }
    }
    let scripts = [
        "matchline replay -r r.toml in.pcap --records out.csv.bz2",
        "matchline generate traffic -r r.toml --to trace -o out.pcap",
    ];
    assert_snapshot!(refusals(&scratch, 2, &scripts));
    assert!(scratch.contents() == before);
}

#[test]
fn every_name_for_standard_output_means_a_dash() {
    let scratch = Scratch::with_inputs();
    scratch.shell("ln -s /dev/stdout link").exits(0);
    for writer in WRITERS {
        let line = format!("matchline {}", writer.line);
        let expected = scratch.shell(&format!("{line} - > dash")).exits(0).stderr;
        for target in ["/dev/stdout > out", "/dev/fd/1 | cat > out", "link > out", "out > out"] {
            let run = scratch.shell(&format!("{line} {target}")).exits(0);
            assert!(scratch.read("out") == scratch.read("dash"), "{line} {target}");
            assert_eq!(run.stderr, expected);
        }
    }
    refusals(&scratch, 2, &["matchline replay -r r.toml in.pcap -w /dev/stdout --records -"]);
}

#[test]
fn a_device_can_be_shared_and_standard_error_is_added_to() {
    let scratch = Scratch::with_inputs();
    let replay = "matchline replay -r r.toml in.pcap";
    let silent = scratch.shell(&format!("{replay} -w /dev/null --records /dev/null > /dev/null"));
    assert_eq!(silent.exits(0).stderr, "");
    scratch.shell(&format!("echo first > log; {replay} --records /dev/stderr 2>> log")).exits(0);
    assert!(scratch.read("log").starts_with(b"first\n{\"pcap_cnt\":1,"));
}
