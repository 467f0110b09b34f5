//! Tests of `explain`.

use insta::assert_snapshot;
use serde_json::json;

use crate::run::{CAPTURE, FILE_HEADER, RECORD, RULES, Run, Scratch, capture, matchline};

const SSH: &str = "--header 'tcp 10.0.0.1:4000 > 10.0.0.2:22'";

fn explain(flags: &str) -> Run {
    let line = format!("explain -r r.toml --clock-mhz 500 --search-cycles 3 {flags}");
    Scratch::with_inputs().run(&line).exits(0)
}

/// The steps from the encoder on.
fn ending(flags: &str) -> String {
    let story = explain(flags).stdout;
    story[story.find("3. The encoder").unwrap()..].to_owned()
}

#[test]
fn a_header() {
    assert_snapshot!(explain(SSH).stdout);
}

#[test]
fn no_hits() {
    assert_snapshot!(explain("--header 'icmpv6 2001:db8::1 > 2001:db8::2'").stdout);
}

#[test]
fn other_hardware() {
    let flags = ["--max-matches 2", "--stage pipelined", "--design serial"];
    assert_snapshot!(
        flags.map(|it| format!("{it}\n{}", ending(&format!("{SSH} {it}")))).join("\n")
    );
}

#[test]
fn json_has_each_cycle() {
    let expected = json!({
        "schema": 1,
        "header": "tcp 10.0.0.1:4000 > 10.0.0.2:22",
        "key": "00000011010000000000010110",
        "entries": [
            {"address": 4, "rules": [1], "cells": "xxxxxxxxx10000000000010110"},
            {"address": 3, "rules": [2], "cells": "xxxxxxxxx100000000000101xx"},
            {"address": 1, "rules": [3], "cells": "x0000011010000000000010xxx"},
        ],
        "encoder": [
            {"row": null, "column": null, "address": null, "left": 3},
            {"row": 1, "column": 0, "address": 4, "left": 2},
            {"row": 0, "column": 3, "address": 3, "left": 1},
            {"row": 0, "column": 1, "address": 1, "left": 0},
            {"row": null, "column": null, "address": null, "left": 0},
        ],
        "addresses": [4, 3, 1],
        "matches": [1, 2, 3],
        "hits": 3,
        "verdict": "permit",
        "cycles": 8,
        "latency_ns": 16.0,
        "warnings": [],
    });
    assert_eq!(explain(&format!("{SSH} --stage pipelined --json")).json(), expected);
}

#[test]
fn a_packet_waits_behind_those_before_it() {
    let flags = |number: u32| format!("in.pcap --packet {number} --pps 250M --queue 2");
    let story = |number| explain(&flags(number)).stdout;
    assert!(story(2).contains("waited 1 cycle behind other packets, and took 16 ns.\n"));
    assert!(story(3).contains("the queue was full, and the device dropped it.\n"));
    let replayed = |number| explain(&(flags(number) + " --json")).json()["replay"].take();
    assert_eq!(
        replayed(2),
        json!({"pcap_cnt": 2, "dropped": false, "cycles": 8, "latency_ns": 16.0})
    );
    assert_eq!(replayed(3), json!({"pcap_cnt": 3, "dropped": true}));
}

#[test]
fn sample_packets_get_the_answers_of_their_records() {
    let scratch = Scratch::new();
    matchline(["replay", "-r", RULES, CAPTURE, "--records", &scratch.path("out.jsonl")]).exits(0);
    let records = scratch.records("out.jsonl");
    for record in records.iter().filter(|record| record["skipped"].is_null()).step_by(600) {
        let number = record["pcap_cnt"].to_string();
        let told =
            matchline(["explain", "-r", RULES, CAPTURE, "--packet", &number, "--json"]).json();
        for field in ["addresses", "matches", "hits", "verdict"] {
            assert_eq!(told[field], record[field], "{field} of packet {number}");
        }
        assert_eq!(told["replay"]["latency_ns"], record["latency_ns"]);
    }
}

#[test]
fn a_waveform_has_the_addresses_at_the_clock() {
    let vcd = explain(&format!("{SSH} --vcd -")).stdout;
    let mut time = "";
    let addresses = vcd.lines().filter_map(|line| {
        time = line.strip_prefix('#').unwrap_or(time);
        let bits = line.strip_prefix('b')?.split(' ').next()?;
        Some((time, u32::from_str_radix(bits, 2).ok()?))
    });
    assert_eq!(addresses.collect::<Vec<_>>(), [("2000", 4), ("4000", 3), ("6000", 1)]);

    let scratch = Scratch::with_inputs();
    let run = scratch.run(&format!("explain -r r.toml --clock-mhz 500 {SSH} --vcd out.vcd"));
    assert!(run.exits(0).stdout.starts_with("The packet matches"));
    assert_eq!(scratch.read("out.vcd"), vcd.as_bytes());
}

#[test]
fn packets_that_cannot_be_explained() {
    let scratch = Scratch::with_inputs();
    let mut bytes = capture(3);
    bytes[FILE_HEADER + 16 + 12..][..2].copy_from_slice(&[0x08, 0x06]);
    scratch.file("odd.pcap", &bytes[..FILE_HEADER + 3 * RECORD - 1]);
    let message = |number: u32| {
        scratch.run(&format!("explain -r r.toml odd.pcap --packet {number}")).exits(1).stderr
    };
    assert_snapshot!([1, 3].map(message).concat());
}

#[test]
fn no_rules() {
    let scratch = Scratch::new();
    scratch.file("none.toml", "# Nothing yet.\n");
    let told = scratch.run(&format!("explain -r none.toml {SSH} --json")).json();
    assert_eq!([&told["entries"], &told["matches"]], [&json!([]); 2]);
}
