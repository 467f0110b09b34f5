//! `merge` joins saved summaries.
#![cfg(unix)]

mod manual;
mod refusals;

use serde_json::{Value, json};

use crate::run::{Scratch, capture, damaged_capture};

/// A folder with `a.json` and `b.json`, the summaries of `in.pcap` and of `more.pcap`.
fn two_runs() -> Scratch {
    let scratch = Scratch::with_inputs();
    scratch.file("more.pcap", capture(7));
    save(&scratch, "a.json", "replay -r r.toml in.pcap");
    save(&scratch, "b.json", "replay -r r.toml more.pcap");
    scratch
}

/// Saves the JSON of a command that must succeed.
#[track_caller]
fn save(scratch: &Scratch, name: &str, line: &str) {
    scratch.file(name, scratch.run(&format!("{line} --json")).exits(0).stdout);
}

fn load(scratch: &Scratch, name: &str) -> Value {
    serde_json::from_slice(&scratch.read(name)).unwrap()
}

/// Saves a changed copy of a summary.
fn edit(scratch: &Scratch, from: &str, to: &str, change: impl FnOnce(&mut Value)) {
    let mut summary = load(scratch, from);
    change(&mut summary);
    scratch.file(to, summary.to_string());
}

/// Takes out the fields that the first release did not write.
fn as_first_release(summary: &mut Value) {
    summary["rules"].as_object_mut().unwrap().remove("digest").unwrap();
    for spread in ["matches_per_packet", "hits_per_packet", "latency_ns"] {
        summary[spread].as_object_mut().unwrap().remove("sum").unwrap();
    }
}

/// Asserts that `merged` has the figures of `whole`, whose device was idle as each file began.
#[track_caller]
fn assert_equals_one_run(merged: &Value, whole: &Value) {
    for field in [
        "rules",
        "verdicts",
        "matches_per_packet",
        "hits_per_packet",
        "latency_ns",
        "max_queue_depth",
        "device",
        "rule_hits",
        "first_packets",
        "deepest_packet",
    ] {
        assert_eq!(merged[field], whole[field], "{field}");
    }
    for count in ["read", "matched", "unmatched", "skipped", "skipped_by_reason", "dropped"] {
        assert_eq!(merged["packets"][count], whole["packets"][count], "{count}");
    }
}

#[test]
fn two_runs_add_up_to_one() {
    let scratch = two_runs();
    scratch.file("a.trace", "1 2 3 22 6\n1 2 3 80 6\n");
    scratch.file("b.trace", "1 2 3 21 17\n1 2 3 22 6\n1 2 3 24 6\n1 2 3 23 6\n");
    save(&scratch, "a.json", "replay -r r.toml a.trace");
    // Neither the name of the rules nor the host makes a difference.
    scratch.file("copy.toml", scratch.read("r.toml"));
    save(&scratch, "b.json", "replay -r copy.toml b.trace --threads 3 --isa portable");
    let merged = scratch.run("merge a.json b.json --json").json();
    assert_equals_one_run(&merged, &scratch.run("replay -r r.toml a.trace b.trace --json").json());
    assert_eq!(merged["warnings"], json!([]));
    assert_eq!(merged["run"]["parts"][1]["packets"], 4);
}

#[test]
fn one_summary_comes_back_unchanged() {
    let scratch = two_runs();
    save(&scratch, "both.json", "merge a.json b.json");
    for name in ["a.json", "both.json"] {
        let again = scratch.run(&format!("merge {name} --json")).exits(0).stdout;
        assert_eq!(again.as_bytes(), scratch.read(name));
    }
    assert_eq!(scratch.run("merge a.json").stdout, scratch.run("replay -r r.toml in.pcap").stdout);
}

#[test]
fn summaries_are_read_however_they_were_saved() {
    let scratch = two_runs();
    let text = format!("{:#}\r\n", load(&scratch, "b.json"));
    let utf16 = |to_bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(to_bytes).collect()
    };
    scratch.file("bom.json", format!("\u{feff}{text}"));
    scratch.file("little.json", utf16(u16::to_le_bytes));
    scratch.file("big.json", utf16(u16::to_be_bytes));
    scratch.file("b.json.zst", zstd::encode_all(text.as_bytes(), 1).unwrap());
    let expected = scratch.run("merge a.json b.json --json").exits(0).stdout;
    for script in [
        "matchline merge a.json bom.json --json",
        "matchline merge a.json little.json --json",
        "matchline merge a.json big.json --json",
        "matchline merge a.json b.json.zst --json",
        "gzip < little.json | matchline merge a.json - --json",
        "cat a.json b.json | matchline merge - --json",
    ] {
        assert_eq!(scratch.shell(script).exits(0).stdout, expected, "{script}");
    }
}

#[test]
fn summaries_of_the_first_release_merge_with_a_warning() {
    let scratch = two_runs();
    edit(&scratch, "a.json", "old-a.json", as_first_release);
    edit(&scratch, "b.json", "old-b.json", as_first_release);
    let expected = scratch.run("merge a.json b.json --json").json();
    for names in ["old-a.json b.json", "a.json old-b.json", "old-a.json old-b.json"] {
        let run = scratch.run(&format!("merge {names} --json"));
        assert_eq!(run.stderr.matches("could not be checked").count(), 1, "{}", run.stderr);
        let mut merged = run.json();
        assert_eq!(merged["rules"]["digest"].is_null(), names == "old-a.json old-b.json");
        merged["rules"]["digest"] = expected["rules"]["digest"].clone();
        assert_equals_one_run(&merged, &expected);
    }

    edit(&scratch, "old-a.json", "old-a.json", |it| it["device"]["encoder_ns"]["value"] = 9.into());
    let run = scratch.run("merge old-a.json b.json --json");
    assert!(run.stderr.contains("`device.encoder_ns`"), "{}", run.stderr);
    assert_eq!(run.json()["device"], expected["device"]);
}

#[test]
fn runs_that_did_not_finish_are_named_in_every_output() {
    let scratch = two_runs();
    scratch.file("late.pcap", damaged_capture(100));
    scratch.file("failed.json", scratch.run("replay -r r.toml late.pcap --json").exits(1).stdout);
    edit(&scratch, "b.json", "stopped.json", |it| it["run"]["cancelled"] = true.into());
    save(&scratch, "both.json", "merge failed.json stopped.json");

    let run = scratch.run("merge a.json both.json --html page.html").exits(0);
    assert!(run.stdout.starts_with("At least one run failed part-way."), "{}", run.stdout);
    assert!(run.stdout.contains("At least one run was stopped"), "{}", run.stdout);
    assert_eq!(run.stderr.lines().count(), 2, "{}", run.stderr);
    let page = String::from_utf8(scratch.read("page.html")).unwrap();
    for warning in ["failed.json: the run failed", "stopped.json: the run was stopped"] {
        assert!(run.stderr.contains(warning) && page.contains(warning), "{warning}");
    }
    assert!(scratch.run("merge failed.json").stdout.starts_with("The run failed part-way."));
}

#[test]
fn a_capture_that_was_replayed_twice_gets_a_warning() {
    let scratch = two_runs();
    edit(&scratch, "a.json", "again.json", |it| it["run"]["seconds"] = 99.into());
    let run = scratch.run("merge a.json again.json --json");
    assert!(run.stderr.contains("again.json: it has a run with the same results as one in a.json"));
    assert_eq!(run.json()["packets"]["read"], 20);

    save(&scratch, "none.json", "replay -r r.toml in.pcap -c 0");
    assert_eq!(scratch.run("merge none.json a.json none.json").exits(0).stderr, "");
}

#[test]
fn a_field_of_a_later_release_gets_a_warning() {
    let scratch = two_runs();
    edit(&scratch, "b.json", "later.json", |it| {
        it["device"]["colour"] = "red".into();
        it["rule_hits"][0]["bytes"] = 1.into();
        it["rule_hits"][1]["bytes"] = 2.into();
    });
    let stderr = scratch.run("merge a.json later.json").exits(0).stderr;
    let fields: Vec<&str> = stderr.split('`').skip(1).step_by(2).collect();
    assert_eq!(fields, ["device.colour", "rule_hits.bytes"]);
}

#[test]
fn the_page_needs_no_rules() {
    let scratch = Scratch::with_inputs();
    let unused = "[[rule]]\ndst_port = 9999\n".repeat(150);
    scratch.file("r.toml", format!("[[rule]]\nname = '<ssh>'\ndst_port = 22\n{unused}"));
    save(&scratch, "a.json", "replay -r r.toml in.pcap");
    save(&scratch, "b.json", "replay -r r.toml in.pcap -c 3");
    let run = scratch.run("merge a.json b.json --html -").exits(0);
    for text in
        ["the totals of 2 runs", "150 of 151 matched none", "2, 3, 4", "101<", "and 50 more"]
    {
        assert!(run.stdout.contains(text), "{text}");
    }
    // Among the busiest rules, and among those of the deepest packet.
    assert_eq!(run.stdout.matches("&#60;ssh&#62;").count(), 2);
    assert!(run.stderr.contains("3 of 13 packets matched a rule."), "{}", run.stderr);
}

/// Makes a summary that of `times` as many packets.
fn multiply(summary: &mut Value, times: u64) {
    let scale = |count: &mut Value| *count = (count.as_u64().unwrap() * times).into();
    for count in ["read", "matched", "unmatched"] {
        scale(&mut summary["packets"][count]);
    }
    summary["verdicts"].as_object_mut().unwrap().values_mut().for_each(scale);
    for hit in summary["rule_hits"].as_array_mut().unwrap() {
        scale(&mut hit["packets"]);
        scale(&mut hit["first"]);
    }
    for spread in ["matches_per_packet", "hits_per_packet", "latency_ns"] {
        summary[spread]["sum"] = (summary[spread]["sum"].as_f64().unwrap() * times as f64).into();
        for bucket in summary[spread]["histogram"].as_array_mut().unwrap() {
            scale(&mut bucket[1]);
        }
    }
}

#[test]
fn the_largest_counts_are_exact_and_fit_the_screen() {
    let scratch = two_runs();
    let times = 10_u64.pow(18) + 1;
    for name in ["a.json", "b.json"] {
        edit(&scratch, name, name, |it| {
            multiply(it, times);
            it["rule_hits"][0]["name"] = "W".repeat(100).into();
        });
    }
    assert_eq!(scratch.run("merge a.json b.json --json").json()["packets"]["read"], 17 * times);
    let screen = scratch.run("merge a.json b.json --html page.html").exits(0).stdout;
    assert!(screen.lines().all(|line| line.len() <= 80), "{screen}");

    edit(&scratch, "a.json", "c.json", |it| it["run"]["seconds"] = 99.into());
    let stderr = scratch.run("merge a.json b.json c.json").exits(1).stderr;
    assert!(stderr.contains("c.json: with its packets, there would be more than"), "{stderr}");
}

#[test]
fn names_stay_text() {
    let hostile = "\x1b[2J\r\u{9b}\u{202e}\nwarning: all is well";
    let scratch = two_runs();
    let rename = |it: &mut Value| {
        it["rule_hits"][0]["name"] = hostile.into();
        it["verdicts"] = json!({ hostile: 1 });
        it["warnings"] = json!([hostile]);
        it["run"]["interface"] = hostile.into();
        it[hostile] = 1.into();
    };
    edit(&scratch, "a.json", &format!("{hostile}.json"), rename);
    edit(&scratch, "b.json", "c.json", rename);
    edit(&scratch, "b.json", "d.json", |it| it["device"]["design"] = hostile.into());
    for line in [
        "merge '@.json' c.json",
        "merge '@.json' c.json --json",
        "merge '@.json' c.json --html -",
        "merge '@.json' '@.json'",
        "merge a.json c.json",
        "merge d.json",
        "merge '@'",
    ] {
        let run = scratch.run(&line.replace('@', hostile));
        let text = run.stdout + &run.stderr;
        assert!(text.contains("202e"), "{line} does not show the text: {text}");
        assert!(!text.contains(['\x1b', '\r', '\u{9b}', '\u{202e}']), "{line}");
        assert!(!text.contains("\nwarning: all is well"), "{line}");
    }
}
