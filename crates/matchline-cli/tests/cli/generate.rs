//! Tests of `generate`.

use std::fs;

use serde_json::Value;

use crate::run::{RULES, Run, Scratch, command, matchline};

/// Runs a command line in a scratch folder.
fn run(scratch: &Scratch, line: &str) -> Run {
    command(line.split_whitespace()).current_dir(scratch.path("")).output().unwrap().into()
}

fn records(scratch: &Scratch, arguments: &str) -> Vec<Value> {
    let run = run(scratch, &format!("replay --records - {arguments}")).exits(0);
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn three_commands_lead_from_nothing_to_a_report() {
    let scratch = Scratch::new();
    for (flags, rules, traffic) in [
        ("--kind firewall", "fw.rules", "fw.pcap"),
        ("--kind chain --ipv6", "chain.toml", "chain.trace"),
    ] {
        run(&scratch, &format!("generate rules {flags} --count 200 -o {rules}")).exits(0);
        run(&scratch, &format!("generate traffic -r {rules} -c 500 -o {traffic}")).exits(0);
        let summary = run(&scratch, &format!("replay -r {rules} {traffic} --json")).json();
        assert_eq!(summary["rules"]["count"], 200);
        assert_eq!(summary["packets"]["matched"], 500);
    }
    assert!(fs::read_to_string(scratch.path("chain.toml")).unwrap().starts_with("[[rule]]"));
    assert_eq!(fs::read_to_string(scratch.path("chain.trace")).unwrap().lines().count(), 500);
}

#[test]
fn standard_output_holds_only_what_was_generated() {
    let rules = matchline(["generate", "rules", "-c", "7", "--json"]).exits(0);
    assert_eq!(rules.stdout.lines().filter(|line| line.starts_with('@')).count(), 7);
    assert_eq!(serde_json::from_str::<Value>(&rules.stderr).unwrap()["rules"], 7);
    assert_ne!(matchline(["generate", "rules", "-c", "7", "--seed", "2"]).stdout, rules.stdout);

    let pcap = command(["generate", "traffic", "-r", RULES, "-c", "3", "--length", "200"]).output();
    assert_eq!(pcap.unwrap().stdout.len(), 24 + 3 * (16 + 200));
}

#[test]
fn the_worst_case_has_the_most_hits_back_to_back() {
    let scratch = Scratch::new();
    scratch.file(
        "r.toml",
        "rule = [{ dst_port = 22 }, { proto = 17 }, { src = '10.0.0.0/8' }, { proto = 6 }]",
    );
    let line = "generate traffic -r r.toml --worst-case --line-rate 1G -c 2 -o w.pcap --json";
    assert_eq!(run(&scratch, line).json()["most_hits"]["hits"], 3);
    let records = records(&scratch, "-r r.toml w.pcap");
    assert!(records.iter().all(|record| record["hits"] == 3 && record["length"] == 60));
    assert_eq!(records[1]["timestamp"], "2025-01-01T00:00:00.000000672Z");
}

#[test]
fn flows_rates_and_bursts_reach_the_capture() {
    let scratch = Scratch::new();
    scratch.file("r.toml", "[[rule]]\nproto = 17\nsrc = '10.0.0.0/8'");
    let line = "generate traffic -r r.toml -c 3 --flows 1 --zipf 1 --pps 1k --burst 2 -o t.pcap";
    run(&scratch, line).exits(0);
    let records = records(&scratch, "-r r.toml t.pcap");
    assert!(records.iter().all(|record| record["src_ip"] == records[0]["src_ip"]));
    assert_eq!(records[1]["timestamp"], "2025-01-01T00:00:00.000000006Z");
    assert_eq!(records[2]["timestamp"], "2025-01-01T00:00:00.002000000Z");
}

#[test]
fn rules_out_of_reach_are_reported() {
    let scratch = Scratch::new();
    scratch.file("one.toml", "rule = [{ vlan = 7 }, { proto = 6 }]");
    let some = run(&scratch, "generate traffic -r one.toml -c 1 --to trace").exits(0);
    assert_eq!(some.stderr, "warning: no line of a trace can match 1 rule of the 2\n");
    scratch.file("all.toml", "rule = [{ vlan = 7 }]");
    let all = run(&scratch, "generate traffic -r all.toml --to trace").exits(1);
    assert!(all.stderr.contains("a pcap can (--to pcap"), "{all:?}");
}

#[test]
fn a_refused_run_leaves_files_as_they_were() {
    let scratch = Scratch::new();
    scratch.file("r.toml", "[[rule]]");
    run(&scratch, "generate traffic -r r.toml -c 1 -o traffic").exits(0);
    run(&scratch, "generate rules -c 1 -o rules").exits(0);
    let before = scratch.contents();
    for (line, status) in [
        ("generate traffic -r r.toml -o ./r.toml", 1),
        ("generate traffic -r missing.toml -o traffic", 1),
        ("generate traffic -r r.toml --random 2 -o traffic", 2),
        ("generate traffic -r r.toml --pps 1G -o traffic", 2),
        ("generate traffic -r r.toml --pps 1k --to trace -o traffic", 2),
        ("generate rules --overlap 3 -o rules", 2),
        ("generate rules --count 2000001 -o rules", 2),
    ] {
        assert!(run(&scratch, line).exits(status).stderr.contains("= help: "), "{line}");
        assert!(scratch.contents() == before, "{line}");
    }
}
