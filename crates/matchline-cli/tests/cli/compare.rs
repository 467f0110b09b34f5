//! Tests of `compare`.

use std::collections::BTreeSet;
use std::fs::{self, File};

use serde_json::{Value, json};

use crate::run::{CAPTURE, RULES, Run, Scratch, command, matchline, root};

const NEXT: &str = "rules/campus-next.toml";

fn compare(old: &str, new: &str, flags: &[&str]) -> Value {
    let args = ["compare", "--rules", old, "--against", new, CAPTURE, "--json"];
    matchline(args.iter().chain(flags)).json()
}

fn numbers(changes: &Value) -> Value {
    changes.as_array().unwrap().iter().map(|it| json!([it["old"], it["new"]])).collect()
}

#[test]
fn each_side_equals_its_replay() {
    let flags = ["--pps", "90M", "--max-matches", "3", "--lines", "segmented"];
    let comparison = compare(RULES, NEXT, &flags);
    for (side, rules) in [("old", RULES), ("new", NEXT)] {
        let replay =
            matchline(["replay", "--rules", rules, CAPTURE, "--json"].iter().chain(&flags)).json();
        for (name, figure) in comparison[side].as_object().unwrap() {
            assert_eq!(figure, &replay[name], "{side} {name}");
        }
    }
    assert_ne!(comparison["old"]["verdicts"], comparison["new"]["verdicts"]);
}

#[test]
fn changed_packets_are_those_whose_records_differ() {
    // Every rule of the samples has a name of its own, which is its identity.
    let answers = |path: &str| -> Vec<(Value, Vec<String>)> {
        let rules = matchline::Classifier::from_path(root().join(path)).unwrap();
        let name =
            |id: &Value| rules.rules().label(serde_json::from_value(id.clone()).unwrap()).into();
        let records =
            matchline(["replay", "--rules", path, CAPTURE, "--records", "-"]).exits(0).stdout;
        let records = records.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let answer = |it: Value| {
            Some((it["verdict"].clone(), it["matches"].as_array()?.iter().map(name).collect()))
        };
        records.filter_map(answer).collect()
    };
    let (old, new) = (answers(RULES), answers(NEXT));
    let pairs = || old.iter().zip(&new);
    let same_set = |a: &[String], b: &[String]| BTreeSet::from_iter(a) == BTreeSet::from_iter(b);
    let packets = &compare(RULES, NEXT, &[])["packets"];
    for (name, expected) in [
        ("compared", old.len()),
        ("changed", pairs().filter(|(a, b)| a != b).count()),
        ("verdict_changed", pairs().filter(|(a, b)| a.0 != b.0).count()),
        ("matches_changed", pairs().filter(|(a, b)| !same_set(&a.1, &b.1)).count()),
        ("order_changed", pairs().filter(|(a, b)| a.1 != b.1 && same_set(&a.1, &b.1)).count()),
    ] {
        assert!(expected > 0, "the samples should show every kind: {name}");
        assert_eq!(packets[name], expected, "{name}");
    }
}

#[test]
fn an_inserted_rule_changes_no_other() {
    let (scratch, old) = (Scratch::new(), "rules/campus.classbench");
    let idle = "@203.0.113.77/32\t203.0.113.78/32\t1 : 1\t1 : 1\t0x06/0xFF\n";
    let new = scratch.file("new", idle.to_owned() + &fs::read_to_string(root().join(old)).unwrap());
    let comparison = compare(old, &new, &[]);
    assert_eq!(numbers(&comparison["rules"]["added"]), json!([[null, 1]]));
    assert_eq!(comparison["rules"]["unchanged"], comparison["old"]["rules"]["count"]);
    assert_eq!(comparison["packets"]["changed"], 0);
}

#[test]
fn every_kind_of_change_is_told_with_an_example() {
    let scratch = Scratch::new();
    let old = scratch.file(
        "old.toml",
        r#"rule = [
        { name = "gone", dst_port = 1, action = "deny" },
        { name = "web", dst_port = 80, action = "permit" },
        { name = "dns", dst_port = 53, action = "permit" },
        { name = "ntp", dst_port = 123, action = "permit" },
        { name = "low", dst_port = "50-60", action = "deny" }]"#,
    );
    let new = scratch.file(
        "new.toml",
        r#"rule = [
        { name = "low", dst_port = "50-60", action = "deny" },
        { name = "web", dst_port = [80, 443], action = "permit" },
        { name = "dns", dst_port = 53, action = "permit" },
        { name = "\u001b[2J", dst_port = 80 },
        { name = "ntp", dst_port = 123, action = "permit" }]"#,
    );
    let trace = [1, 80, 443, 53, 123, 443].map(|port| format!("1\t2\t9\t{port}\t6\t0\n")).concat();
    let args = ["compare", "--rules", &old, "--against", &new, &scratch.file("trace", trace)];
    let comparison = matchline(args.iter().chain(&["--json"])).json();

    let (rules, packets) = (&comparison["rules"], &comparison["packets"]);
    let lists = ["added", "removed", "changed", "moved"].map(|kind| numbers(&rules[kind]));
    assert_eq!(json!(lists), json!([[[null, 4]], [[1, null]], [[2, 2]], [[5, 1]]]));
    assert_eq!(
        (&rules["changed"][0]["parts"], &rules["changed"][0]["gained"]),
        (&json!(["condition"]), &json!(2))
    );
    assert_eq!(packets["verdicts"][0], json!({"old": null, "new": "permit", "packets": 2}));
    let examples = packets["examples"].as_array().unwrap().iter();
    let examples: Value =
        examples.map(|it| json!([it["pcap_cnt"], it["gained"], it["lost"]])).collect();
    assert_eq!(examples, json!([[1, [], [1]], [3, [2], []], [4, [], []], [2, [4], []]]));

    let screen = matchline(args).exits(0).stdout;
    assert!(
        screen.contains(r"\u{1b}[2J") && screen.contains("5 of 6 changed: 4 in verdict"),
        "{screen}"
    );
}

#[test]
fn two_lists_of_one_router_are_compared_from_standard_input() {
    let scratch = Scratch::new();
    let lists = "access-list 1 permit any\naccess-list 2 permit 10.0.0.0 0.255.255.255\n";
    let router = scratch.file("router.cfg", lists);
    let mut piped =
        command(["compare", "--rules", &router, "--acl", "1", "--against-acl", "2", "-", "--json"]);
    piped.stdin(File::open(root().join(CAPTURE)).unwrap());
    let comparison = Run::from(piped.output().unwrap()).json();
    let permits = |side: &str| comparison[side]["verdicts"]["permit"].as_u64().unwrap();
    let denied =
        json!([{"old": "permit", "new": "deny", "packets": permits("old") - permits("new")}]);
    assert_eq!(comparison["packets"]["verdicts"], denied);
    matchline(["compare", "--rules", RULES, CAPTURE]).exits(2);
}
