//! An output replaces only an earlier one of its own kind, and never an input.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;

use flate2::write::GzEncoder;
use insta::assert_snapshot;

use super::writers::WRITERS;
use crate::run::{CAPTURE, Scratch, capture, refusals, root};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The start of a pcapng file as a capture tool writes it, with its own name among the options.
fn pcapng_of_another_tool() -> Vec<u8> {
    let section =
        [0x0a0d_0d0a, 40, 0x1a2b_3c4d, 1, u32::MAX, u32::MAX, 0x4_0004, 0x6c6f_6f74, 0, 40];
    let interface = [1, 32, 1, 0, 0x1_0009, 9, 0, 32];
    let packet = [6, 36, 0, 0, 7, 4, 4, 0, 36];
    [&section[..], &interface, &packet].concat().into_iter().flat_map(u32::to_le_bytes).collect()
}

#[test]
fn nothing_that_a_user_brought_is_replaced() {
    let scratch = Scratch::with_inputs();
    let files = [
        b"notes".to_vec(),
        capture(3),
        // It has the very header that our own writer of pcap starts from.
        fs::read(root().join(CAPTURE)).unwrap(),
        pcapng_of_another_tool(),
        gzip(&capture(3)),
        zstd::encode_all(&capture(3)[..], 1).unwrap(),
        gzip(&capture(3))[..12].to_vec(),
        scratch.read("r.toml"),
        b"[[rule]]\naction = \"deny\"\ndst_port = 23\n".to_vec(),
        b"@10.0.0.0/8\t0.0.0.0/0\t0 : 65535\t22 : 22\t0x06/0xFF\t0x0000/0x0000\t\n".to_vec(),
        b"1\t2\t3\t4\t6\t17\n".to_vec(),
        // A line that we could have generated, and one added to it with no line end.
        b"1\t2\t3\t4\t6\n10.0.0.1 10.0.0.2 4000 22 6".to_vec(),
        b"{\"timestamp\":\"2025\",\"pcap_cnt\":1}\n".to_vec(),
        b"name,price\n".to_vec(),
    ];
    for writer in WRITERS {
        let name = format!("precious.{}", writer.ending);
        for (number, bytes) in files.iter().enumerate() {
            scratch.file(&name, bytes);
            let run = scratch.run(&format!("{} {name}", writer.line));
            let is_refused = run.status == Some(1) && run.stderr.contains("will not overwrite");
            assert!(is_refused && run.stdout.is_empty(), "{} on {number}: {run:?}", writer.line);
            assert!(scratch.read(&name) == *bytes);
        }
    }
}

#[test]
fn an_earlier_output_is_replaced_only_by_its_own_kind() {
    let scratch = Scratch::with_inputs();
    for earlier in WRITERS {
        let name = format!("{}.{}", earlier.kind, earlier.ending);
        scratch.run(&format!("{} {name}", earlier.line)).exits(0);
        let bytes = scratch.read(&name);
        for later in WRITERS {
            let status = if later.kind == earlier.kind { 0 } else { 1 };
            scratch.file("out", &bytes);
            let run = scratch.run(&format!("{} out", later.line));
            assert_eq!(run.status, Some(status), "{} on {name}: {run:?}", later.line);
            assert!(status == 0 || scratch.read("out") == bytes);
        }
    }
}

#[test]
fn every_command_can_be_run_again_or_on_an_empty_file() {
    for writer in WRITERS {
        for compression in ["", ".gz", ".zst"] {
            let scratch = Scratch::with_inputs();
            let name = format!("out.{}{compression}", writer.ending);
            scratch.file(&name, "");
            scratch.run(&format!("{} {name}", writer.line)).exits(0);
            let first = scratch.contents();
            assert!(!first[&name].is_empty());
            scratch.run(&format!("{} {name}", writer.line)).exits(0);
            assert!(scratch.contents().keys().eq(first.keys()), "{} {name}", writer.line);
        }
    }
}

#[test]
fn the_slips_that_a_wildcard_makes() {
    let scratch = Scratch::with_inputs();
    scratch.file("a.pcap", capture(1));
    scratch.file("b.pcap", capture(2));
    let scripts = [
        "matchline replay --rules r.toml --html ?.pcap",
        "matchline replay --rules r.toml -w ?.pcap",
        "matchline generate traffic --rules r.toml -o a.pcap",
        "matchline generate rules -o *.toml",
    ];
    assert_snapshot!(refusals(&scratch, 1, &scripts));
}

#[test]
fn an_input_is_never_replaced_even_if_it_is_an_earlier_output() {
    let scratch = Scratch::with_inputs();
    let setup =
        "matchline replay -r r.toml in.pcap -w own.pcap; ln own.pcap hard; ln -s own.pcap soft
        matchline generate rules -o own.toml; ln -s new dangling; mkdir ids; : > device.toml
        : > snort.conf; : > ids/a.rules; echo 'alert ip any any -> any any (sid:1;)' > ids/b.rules
        : > more.yaml; echo 'include: more.yaml' > suricata.yaml; mkfifo fifo";
    scratch.shell(setup).exits(0);
    let before = scratch.contents();
    let scripts = [
        "matchline replay -r r.toml own.pcap -w ./own.pcap",
        "matchline replay -r r.toml own.pcap -w hard",
        "matchline replay -r r.toml own.pcap -w soft",
        "matchline replay -r r.toml in.pcap soft -w own.pcap",
        "matchline replay -r r.toml - -w own.pcap < own.pcap",
        "matchline replay -r r.toml /dev/stdin -w own.pcap < own.pcap",
        "matchline replay -r r.toml own.pcap -w - >> own.pcap",
        "matchline replay -r r.toml fifo -w fifo",
        "matchline replay -r r.toml in.pcap --device device.toml --records device.toml",
        "matchline replay -r ids --vars snort.conf in.pcap --records snort.conf",
        "matchline replay -r ids --vars suricata.yaml in.pcap --records more.yaml",
        "matchline replay -r ids in.pcap --records ids/a.rules",
        "matchline explain -r r.toml in.pcap --packet 1 --device device.toml --vcd device.toml",
        "matchline inspect -r ids --vars snort.conf --html snort.conf",
        "matchline sweep -r r.toml in.pcap --vary device=device.toml --html device.toml",
        "matchline sweep in.pcap --vary rules=r.toml,ids --html ids/a.rules",
        "matchline compare -r r.toml --against own.toml in.pcap >> own.toml",
        "matchline device --entries 4 --key-bits 8 --device device.toml >> device.toml",
        "matchline generate traffic -r ids -o ids/a.rules",
    ];
    for script in scripts {
        let transcript = refusals(&scratch, 1, &[script]);
        assert!(transcript.contains(": will not overwrite an input"), "{transcript}");
    }
    for outputs in ["-w new --records ./new", "-w new --html dangling", "-w soft --records hard"] {
        let script = format!("matchline replay -r r.toml in.pcap {outputs}");
        assert!(refusals(&scratch, 1, &[&script]).contains("two outputs cannot go to the same"));
    }
    assert!(scratch.contents() == before);
}

#[test]
fn a_replaced_file_keeps_its_links_and_its_permissions() {
    let scratch = Scratch::with_inputs();
    for real_time in ["", "--loop 1"] {
        let replay = format!("matchline replay -r r.toml in.pcap {real_time}");
        let script = format!(
            "set -e; rm -f private soft shared hard
            {replay} --records private; chmod 600 private; ln -s private soft
            {replay} --records shared; ln shared hard
            {replay} -c 2 --records soft; {replay} -c 3 --records hard; test -L soft"
        );
        scratch.shell(&script).exits(0);
        assert_eq!([scratch.records("private").len(), scratch.records("shared").len()], [2, 3]);
        let mode = fs::metadata(scratch.path("private")).unwrap().permissions().mode();
        assert_eq!(mode & 0o777, 0o600);
    }
}
