//! Tests of `replay`, and of `completions`.

use std::fs::File;
use std::io::Write;
use std::process::Command;

use flate2::write::GzEncoder;
use matchline::tcam::Isa;
use serde_json::{Value, json};

use crate::run::{CAPTURE, RULES, Run, Scratch, capture, matchline};

/// A summary without what depends on the host.
fn reproducible(run: Run) -> Value {
    let mut summary = run.json();
    summary.as_object_mut().unwrap().remove("run").unwrap();
    summary
}

/// One field of every record of a run.
fn column(scratch: &Scratch, arguments: &str, field: &str) -> Value {
    scratch.run(&format!("replay -r r.toml {arguments} --records out.jsonl")).exits(0);
    scratch.records("out.jsonl").iter().map(|record| record[field].clone()).collect()
}

#[test]
fn the_screen() {
    let run = Scratch::with_inputs()
        .run("replay -r r.toml in.pcap --clock-mhz 500 --search-cycles 3 --pps 250M --queue 2")
        .exits(0);
    assert_eq!(run.stderr, "");
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn the_summary_counts_every_match() {
    let summary = Scratch::with_inputs().run("replay -r r.toml in.pcap --json").json();
    assert_eq!([&summary["schema"], &summary["rules"]["entries"]], [1, 5]);
    let packets = ["read", "matched", "unmatched"].map(|name| &summary["packets"][name]);
    assert_eq!(packets, [10, 8, 2]);
    assert_eq!(summary["verdicts"], json!({"permit": 2, "deny": 2}));
    let rule_hits = json!([
        {"rule": 1, "name": "ssh", "packets": 2, "first": 2},
        {"rule": 2, "name": "low, or nearly", "packets": 6, "first": 4},
        {"rule": 3, "name": "tcp", "packets": 8, "first": 2},
    ]);
    assert_eq!(summary["rule_hits"], rule_hits);
}

#[test]
fn a_capture_is_the_same_from_a_pipe_compressed_or_in_parts() {
    let scratch = Scratch::with_inputs();
    let plain = reproducible(scratch.run("replay -r r.toml in.pcap --pps 1M --json"));

    let mut gzip = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&capture(10)).unwrap();
    scratch.file("no-suffix", gzip.finish().unwrap());
    scratch.file("half.pcap", capture(5));
    scratch.file("long.pcap", capture(50));
    for (inputs, stdin) in [
        ("-", "in.pcap"),
        ("-", "no-suffix"),
        ("no-suffix", "r.toml"),
        ("half.pcap long.pcap -c 10", "r.toml"),
        ("half.pcap -", "half.pcap"),
    ] {
        let mut command = scratch.command(&format!("replay -r r.toml {inputs} --pps 1M --json"));
        let run = command.stdin(File::open(scratch.path(stdin)).unwrap()).output().unwrap();
        let mut summary = reproducible(run.into());
        // Where a second input starts, its timestamps start again.
        summary["packets"]["steps_back"] = 0.into();
        assert_eq!(summary, plain, "{inputs}");
    }
}

#[test]
fn threads_and_instruction_sets_change_nothing() {
    let scratch = Scratch::new();
    let records = scratch.path("out.jsonl");
    let replay = |more: &[&str]| {
        let usual = ["replay", "-r", RULES, CAPTURE, CAPTURE, "--line-rate", "400G", "--json"];
        matchline([&usual[..], &["--records", &records], more].concat())
    };
    let one = reproducible(replay(&["--threads", "1", "--isa", "portable"]));
    let one_records = scratch.read("out.jsonl");
    assert!(one["packets"]["dropped"].as_u64() > Some(0));
    for isa in Isa::ALL {
        let run = replay(&["--threads", "5", "--isa", &isa.to_string()]);
        if !isa.is_supported() {
            assert!(run.exits(1).stderr.contains(&isa.to_string()));
            continue;
        }
        assert!(run.stdout.contains(&format!(r#""threads":5,"isa":"{isa}""#)));
        assert_eq!(reproducible(run), one);
        assert!(scratch.read("out.jsonl") == one_records, "{isa}");
    }
}

#[test]
fn timing_flags_reach_the_model() {
    let scratch = Scratch::with_inputs();
    let cycles = |flags: &str| {
        column(
            &scratch,
            &format!("in.pcap -c 5 --clock-mhz 500 --search-cycles 3 {flags}"),
            "cycles",
        )
    };
    // The packets fire 2, 3, 2, 1 and 0 lines.
    assert_eq!(cycles(""), json!([6, 7, 6, 5, 4]));
    assert_eq!(cycles("--stage pipelined"), json!([7, 8, 7, 6, 5]));
    assert_eq!(cycles("--max-matches 2"), json!([5, 5, 5, 5, 4]));
    // A 60-byte frame takes 672 bits of wire, so either way one comes every two cycles.
    assert_eq!(cycles("--pps 250M"), json!([6, 8, 9, 9, 9]));
    assert_eq!(cycles("--line-rate 168G --queue 2"), json!([6, 8, null, 6, null]));
}

#[test]
fn flags_override_a_device_file() {
    let scratch = Scratch::with_inputs();
    scratch.file("d.toml", "\u{feff}clock-mhz = 250\r\nsearch-cycles = 3\r\nqueue = 7\r\n");
    let summary = scratch.run("replay -r r.toml in.pcap --device d.toml --queue 9 --json").json();
    assert_eq!(summary["device"]["period_ns"], json!({"value": 4.0, "source": "given"}));
    assert_eq!([&summary["device"]["queue"], &summary["latency_ns"]["min"]], [9, 16]);
}

#[test]
fn records_on_standard_output_move_the_summary_aside() {
    let scratch = Scratch::with_inputs();
    let to_file = scratch.run("replay -r r.toml in.pcap --records out.jsonl").exits(0);
    let piped = scratch.run("replay -r r.toml in.pcap --records -").exits(0);
    assert_eq!(piped.stdout.as_bytes(), scratch.read("out.jsonl"));
    assert_eq!(piped.stderr, to_file.stdout);
}

#[test]
fn records_replace_earlier_records_whole() {
    let scratch = Scratch::with_inputs();
    scratch.file("out.CSV", "pcap_cnt,old\n".repeat(1000));
    scratch.run("replay -r r.toml in.pcap -c 2 --records out.CSV").exits(0);
    let text = String::from_utf8(scratch.read("out.CSV")).unwrap();
    let matches: Vec<_> = text.lines().map(|row| row.split(',').nth(10).unwrap()).collect();
    assert_eq!(matches, ["matches", "2 3", "1 2 3"]);

    scratch.file("out.jsonl", "{\"pcap_cnt\":1}\n");
    scratch.file("none.pcap", capture(0));
    assert_eq!(column(&scratch, "none.pcap", "pcap_cnt"), json!([]));
}

#[test]
fn only_narrows_the_packets_that_are_written() {
    let scratch = Scratch::with_inputs();
    for (only, ports) in [
        ("", json!([21, 22, 23, 24])),
        ("--only ssh", json!([22])),
        ("--only 1,2", json!([21, 22, 23])),
        ("--only 'low, or nearly'", json!([21, 22, 23])),
        ("--only 3 --max-matches 1", json!([24])),
    ] {
        scratch.run(&format!("replay -r r.toml in.pcap -c 5 -w out.pcap {only}")).exits(0);
        assert_eq!(column(&scratch, "out.pcap", "dest_port"), ports, "{only}");
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_sees_the_packets_that_matched_unchanged() {
    let scratch = Scratch::with_inputs();
    scratch.run("replay -r r.toml in.pcap -w out.pcapng --only ssh").exits(0);
    let frames = |file: &str, filter: &str| {
        let mut tshark = Command::new("tshark");
        tshark.args(["-r", &scratch.path(file), "-Y", filter, "-T", "fields"]);
        tshark.args(["-o", "frame.generate_md5_hash:TRUE"]);
        tshark.args(["-e", "frame.time_epoch", "-e", "frame.len", "-e", "frame.md5_hash"]);
        Run::from(tshark.output().unwrap()).exits(0).stdout
    };
    let written = frames("out.pcapng", "frame");
    assert_eq!(written.lines().count(), 2);
    assert_eq!(written, frames("in.pcap", "tcp.dstport == 22"));
}

#[test]
fn logs_go_to_standard_error() {
    let scratch = Scratch::with_inputs();
    let run = scratch.run("replay -r r.toml in.pcap -vv").exits(0);
    assert!(run.stderr.contains("compiled") && run.stderr.contains("classify"), "{}", run.stderr);
    assert_eq!(run.stdout, scratch.run("replay -r r.toml in.pcap").stdout);
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = matchline(["completions", shell]).exits(0).stdout;
        assert!(script.contains("explain") && script.contains("line-rate"), "{shell}");
    }
}
