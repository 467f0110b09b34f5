//! Tests of `inspect`.

use serde_json::json;

use crate::run::{CAPTURE, RULES, Scratch, matchline};

/// Rule 3 lies under rules 1 and 2 together, and takes six entries.
const HALVES: &str = r#"
rule = [
    { action = "deny", src = "10.0.0.0/9" },
    { action = "permit", src = "10.128.0.0/9" },
    { action = "permit", src = "10.0.0.0/8", dst_port = "1024-65535", name = "\u001b[2Jhigh" },
]"#;

#[test]
fn json_has_the_size_the_shadowed_rules_and_the_deepest_header() {
    let scratch = Scratch::new();
    let rules = scratch.file("halves.toml", HALVES);
    let found = matchline(["inspect", "--rules", &rules, "--json", "--ranges", "dirpe:3"]).json();
    assert_eq!((&found["schema"], &found["rules"]["count"]), (&json!(1), &json!(3)));
    assert_eq!(found["shadowed"], json!([{"rule": 3, "by": [1, 2], "actions_differ": true}]));
    assert_eq!(found["undecided"], json!([]));
    let header = "tcp 10.0.0.0:0 > 0.0.0.0:1024";
    assert_eq!(found["deepest"], json!({"matches": 2, "upper_bound": 2, "header": header}));

    let encodings = found["encodings"].as_array().unwrap();
    let names: Vec<_> = encodings.iter().map(|it| it["ranges"].as_str().unwrap()).collect();
    assert_eq!(names, ["prefix", "gray", "dirpe:2", "dirpe:4", "dirpe:3"]);
    let prefix = json!({"ranges": "prefix", "chosen": false, "entries": 8, "key_bits": 50});
    assert_eq!(encodings[0], prefix);
    assert_eq!(encodings[4]["entries"], found["rules"]["entries"]);
}

#[test]
fn the_size_and_the_device_are_those_of_a_replay() {
    let inspected = matchline(["inspect", "--rules", RULES, "--json"]).json();
    let replayed = matchline(["replay", "--rules", RULES, CAPTURE, "--json", "-c", "1"]).json();
    for field in ["count", "entries", "key_bits", "shared", "skipped", "ranges"] {
        assert_eq!(inspected["rules"][field], replayed["rules"][field], "{field}");
    }
    assert_eq!(inspected["device"], replayed["device"]);
}

#[test]
fn explain_takes_each_witness_and_agrees_with_it() {
    let flags = ["--rules", RULES, "--ranges", "gray", "--json"];
    let found = matchline(["inspect"].iter().chain(&flags)).json();
    let explain = |search: &str| {
        let header = found[search]["header"].as_str().unwrap();
        matchline(["explain", "--header", header].iter().chain(&flags)).json()
    };
    assert_eq!(
        found["deepest"]["matches"],
        explain("deepest")["matches"].as_array().unwrap().len()
    );
    assert_eq!(found["most_hits"]["hits"], explain("most_hits")["hits"]);
}

#[test]
fn a_set_that_does_not_fit_exits_with_3() {
    let scratch = Scratch::new();
    let rules = scratch.file("halves.toml", HALVES);
    for (flags, status, says) in [
        ("--capacity 8x50", 0, "fit in 8x50, with 0 entries and 0 bits to spare"),
        ("--capacity 7x50", 3, "do not fit in 7x50, with 1 entry too many"),
        ("--capacity 8x49", 3, "do not fit in 8x49, with 1 bit too many"),
        ("--block 5x44", 0, "4 blocks of 5x44 (2 wide, 2 deep), with 2 entries and 38 bits"),
        ("--block 5x44 --capacity 5x88", 3, "4 blocks of 5x44 (2 wide, 2 deep), out of 2"),
        ("--capacity 7x50 --json", 3, r#""headroom":{"entries":-1,"bits":0}"#),
    ] {
        let run = matchline(["inspect", "--rules", &rules].into_iter().chain(flags.split(' ')));
        let stdout = run.exits(status).stdout;
        assert!(stdout.contains(says), "{flags}: {stdout}");
    }
}

#[test]
fn a_spent_budget_gives_bounds_and_a_warning() {
    let run = matchline(["inspect", "--rules", RULES, "--json", "--budget", "1k"]);
    assert!(run.stderr.contains("1,000 steps") && run.stderr.contains("--budget"));
    let (rough, exact) = (run.json(), matchline(["inspect", "--rules", RULES, "--json"]).json());
    assert!(!rough["undecided"].as_array().unwrap().is_empty());
    let bounds = rough["deepest"]["matches"].as_u64()..=rough["deepest"]["upper_bound"].as_u64();
    assert!(bounds.contains(&exact["deepest"]["matches"].as_u64()));
    assert_eq!(rough["worst_case"]["hits"], rough["most_hits"]["upper_bound"]);
}

#[test]
fn names_stay_text_and_long_lists_are_cut() {
    let scratch = Scratch::new();
    let (halves, twins) = (scratch.file("a.toml", HALVES), "[[rule]]\ndscp = 1\n".repeat(30));
    let twins = scratch.file("b.toml", twins);
    let screen = matchline(["inspect", "--rules", &halves, "--rules", &twins]).exits(0).stdout;
    assert!(screen.contains(r"\u{1b}[2Jhigh") && !screen.contains('\x1b'), "{screen}");
    assert!(screen.contains("30 rules can never be") && screen.contains("and 22 more"), "{screen}");
}

#[test]
fn a_bad_size_or_budget_is_bad_usage() {
    for (flag, value, says) in [
        ("--capacity", "4096", "ENTRIESxBITS"),
        ("--block", "0x44", "above 0"),
        ("--budget", "lots", "number of steps"),
    ] {
        let stderr = matchline(["inspect", "--rules", RULES, flag, value]).exits(2).stderr;
        assert!(stderr.contains(says), "{stderr}");
    }
}
