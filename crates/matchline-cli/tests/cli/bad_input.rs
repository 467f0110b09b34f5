//! Bad input gets a clear message and the right status, and loses nothing.
#![cfg(unix)]

use std::fs;

use insta::assert_snapshot;
use serde_json::Value;

use crate::run::{FILE_HEADER, RECORD, Run, Scratch, capture, damaged_capture, refusals};

fn summary(run: &Run) -> Value {
    serde_json::from_str(&run.stdout).unwrap()
}

const BAD_RULES: &str = "\
[[rule]]
dst_port = 70000

[[rule]]
dst_port = 22

[[rule]]
src = '10.0.0.0/33'

[[rule]]
dest_port = 22
";

#[test]
fn bad_rules() {
    let scratch = Scratch::with_inputs();
    scratch.file("bad.toml", BAD_RULES);
    scratch.file("bad.rules", "alert tcp $NOWHERE any -> any 22 (sid:1;)\n");
    scratch.file("device.toml", "queue = 8\ncolumns = 5\n");
    assert_snapshot!(refusals(
        &scratch,
        1,
        &[
            "matchline replay --rules bad.toml in.pcap",
            "matchline replay --rules bad.rules --var HOME_NET=any in.pcap",
            "matchline replay --rules r.toml in.pcap --device device.toml",
            "matchline replay --rules r.toml in.pcap -w out.pcapng --only ssh,nothing",
        ]
    ));
}

#[test]
fn skipped_rules_keep_the_numbering() {
    let scratch = Scratch::with_inputs();
    scratch.file("bad.toml", BAD_RULES);
    let run = scratch.run("replay --rules bad.toml in.pcap --skip-bad-rules --json").exits(0);
    let summary = summary(&run);
    assert_eq!([&summary["rules"]["count"], &summary["rules"]["skipped"]], [4, 3]);
    assert_eq!(summary["rule_hits"].as_array().unwrap().len(), 1);
    assert_eq!([&summary["rule_hits"][0]["rule"], &summary["rule_hits"][0]["packets"]], [2, 2]);
    assert_snapshot!(run.stderr);
}

#[test]
fn a_warning_about_rules_is_shown_once_and_is_in_the_json() {
    let scratch = Scratch::with_inputs();
    scratch.file("bad.toml", "[[rule]]\ndst_port = 70000\n[[rule]]\n");
    for line in [
        "replay -r bad.toml in.pcap",
        "explain -r bad.toml in.pcap --packet 1",
        "inspect -r bad.toml",
        "sweep in.pcap --vary rules=r.toml,bad.toml",
        "compare -r r.toml --against bad.toml in.pcap",
        "generate traffic -r bad.toml -c 1 -o out.pcap",
    ] {
        let run = scratch.run(&format!("{line} --skip-bad-rules --json"));
        assert_eq!(run.stderr.matches("rule 1 is skipped").count(), 1, "{line}");
        let warning = run.json()["warnings"][0].to_string();
        assert!(warning.contains("bad.toml:2: rule 1 is skipped"), "{line}: {warning}");
    }
}

#[test]
fn files_that_cannot_be_read() {
    let scratch = Scratch::with_inputs();
    fs::create_dir(scratch.path("folder")).unwrap();
    scratch.file("empty", "");
    let mut bluetooth = capture(3);
    bluetooth[20] = 201;
    scratch.file("bluetooth.pcap", bluetooth);
    assert_snapshot!(refusals(
        &scratch,
        1,
        &[
            "matchline replay --rules missing.toml in.pcap",
            "matchline replay --rules folder in.pcap",
            "matchline replay --rules in.pcap r.toml",
            "matchline replay --rules r.toml in.pcap missing.pcap",
            "matchline replay --rules r.toml in.pcap r.toml",
            "matchline sweep --rules r.toml in.pcap empty --vary queue=1",
            "matchline replay --rules r.toml folder",
            "matchline replay --rules r.toml r.toml",
            "matchline replay --rules r.toml empty",
            "matchline replay --rules r.toml - < empty",
            "matchline replay --rules r.toml bluetooth.pcap",
            "matchline replay --rules r.toml in.pcap --device missing.toml",
            "matchline replay --rules r.toml in.pcap --device in.pcap",
        ]
    ));
}

#[test]
fn a_capture_cut_short_is_ordinary() {
    let scratch = Scratch::with_inputs();
    let whole = scratch.run("replay --rules r.toml in.pcap -c 9").exits(0);
    let mut warnings = String::new();
    // In the last packet's bytes, and in its record's header.
    for missing in [1, RECORD - 1] {
        scratch.file("cut.pcap", &capture(10)[..FILE_HEADER + 10 * RECORD - missing]);
        let run = scratch.run("replay --rules r.toml cut.pcap").exits(0);
        assert_eq!(run.stdout, whole.stdout);
        warnings += &run.stderr;
    }
    assert_snapshot!(warnings);
}

#[test]
fn damage_further_in_gives_the_results_so_far() {
    let scratch = Scratch::with_inputs();
    scratch.file("damaged.pcap", damaged_capture(8000));
    let run = scratch.run("replay --rules r.toml damaged.pcap --json --records out.jsonl").exits(1);
    assert_eq!(summary(&run)["packets"]["read"], 8000);
    assert_eq!(scratch.records("out.jsonl").len(), 8000);
    assert!(run.stderr.contains(&(FILE_HEADER + 8000 * RECORD).to_string()));
    assert_snapshot!(run.stderr);
}

#[test]
fn bad_usage() {
    let transcript = refusals(
        &Scratch::with_inputs(),
        2,
        &[
            "matchline replay --rules r.toml",
            "matchline replay --rules r.toml in.pcap --record out.jsonl",
            "matchline replay --rules r.toml in.pcap --pps 1M --line-rate 10G",
            "matchline replay --rules r.toml in.pcap --pps 0",
            "matchline replay --rules r.toml in.pcap --clock-mhz 500M",
            "matchline replay --rules r.toml in.pcap --queue 0",
            "matchline replay --rules r.toml in.pcap --threads 0",
            "matchline replay --rules r.toml in.pcap --design serial --columns 8",
            "matchline replay --rules r.toml in.pcap --only 1",
            "matchline replay --rules r.toml in.pcap --records - -w -",
            "matchline explain --rules r.toml in.pcap",
            "matchline explain --rules r.toml --header 'tcp 10.0.0.1 10.0.0.2'",
            "matchline explain --rules r.toml --header 'tcp 10.0.0.1 > 10.0.0.2' --pps 1",
            "matchline explain --rules r.toml in.pcap --packet 1 --json --vcd -",
        ],
    );
    let boilerplate = |line: &str| line.starts_with("Usage:") || line.starts_with("For more");
    let lines = transcript.lines().filter(|line| !line.is_empty() && !boilerplate(line));
    assert_snapshot!(lines.collect::<Vec<_>>().join("\n"));
}

#[test]
#[cfg(target_os = "linux")]
fn limits_are_refused_by_name_within_a_gigabyte() {
    let scratch = Scratch::with_inputs();
    let rule =
        |src: &str, ports: &str| format!("alert tcp {src} {ports} <> {src} {ports} (sid:1;)\n");
    let list =
        |item: fn(u32) -> String| format!("[{}]", (0..500).map(item).collect::<Vec<_>>().join(","));
    let addresses = list(|at| format!("10.{}.{}.1", at / 128, at % 128 * 2));
    let doubling: String = (0..64).map(|at| format!("var v{} [$v{at},$v{at}]\n", at + 1)).collect();
    scratch.file("many.toml", "[[rule]]\n".repeat(2_000_001));
    scratch.file("billions.rules", rule(&addresses, &list(|at| (2 * at).to_string())));
    scratch.file("long.rules", format!("#{}\n", "x".repeat(1 << 20)));
    scratch.file("doubling.rules", format!("var v0 10.0.0.1\n{doubling}{}", rule("$v64", "any")));
    let nested = format!("{}10.0.0.1{}", "[".repeat(33), "]".repeat(33));
    scratch.file("nested.rules", format!("alert ip {nested} any -> any any\n"));
    scratch.file("long.trace", format!("1 2 3 4 6{}\n", " 0".repeat(1 << 20)));
    let mut huge = capture(3);
    huge[FILE_HEADER + 8..][..8].fill(0xff);
    scratch.file("huge.pcap", huge);

    let scripts = [
        "--rules many.toml in.pcap",
        "--rules billions.rules --var A=any in.pcap",
        "--rules r.toml in.pcap --max-entries 2",
        "--rules long.rules in.pcap",
        "--rules doubling.rules in.pcap",
        "--rules nested.rules in.pcap",
        "--rules r.toml long.trace",
        "--rules r.toml huge.pcap",
    ]
    .map(|arguments| format!("ulimit -v 1000000; matchline replay {arguments}"));
    assert_snapshot!(refusals(&scratch, 1, &scripts.each_ref().map(String::as_str)));
}
