//! A stray line in a valid file leaves the answer as it was, or a diagnostic names that line.

use std::fs;

use matchline_rules::{LoadError, Loader, RuleSet};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::{data, sample};

/// What terminals, editors and people leave in files, and pieces of the languages themselves.
/// A lone address or port is not among them: within a list of several lines, it is an item.
#[rustfmt::skip]
const STRAYS: &[&str] = &[
    "--More--", "(END)", "sensor:~$ cat local.rules", "<<<<<<< HEAD", "=======", "...", "exit",
    "Dec 24 09:14:44 sensor kernel: eth0: link up", "\x1b[0m", "```", "TODO: check this", "Notes:",
    "10.0.0.0/8 -> any", "443 (https)", "-> any 80", "sid:99;)", "0 : 65535 0x06/0xFF", "[", "]", "}", ")",
    "ipvra HOME_NET any", "// off", "; off", "! off", "end", "- item",
];

/// Rules over several lines, in each way that the engines allow.
const LONG_RULES: &str = r#"portvar WEB [80,\
    8080]
alert tcp any any
    -> any $WEB
(
    msg:"as Snort 3 writes it";
    content:"x";
    sid:1;
)
alert udp any any -> any 53 (msg:"not closed"; sid:2;
alert udp any any -> any 54
alert udp any any -> any 55 ( \
    msg:"continued"; \
    sid:3;)
"#;

fn stray() -> impl Strategy<Value = String> {
    let text = prop_oneof![
        3 => proptest::sample::select(STRAYS).prop_map(String::from),
        1 => "[a-z]{2,8}( [a-z0-9.:/]{1,8}){0,3}",
    ];
    (0..3usize, text).prop_map(|(depth, text)| "    ".repeat(depth) + &text)
}

/// Whether the load's errors or warnings name `line` of the file `strayed`.
fn names(result: &Result<RuleSet, LoadError>, line: usize) -> bool {
    let told = match result {
        Ok(rules) => rules.warnings().iter().map(|warning| format!("{warning}\n")).collect(),
        Err(error) => format!("{error}\n"),
    };
    let place = format!("strayed:{line}");
    told.split(&place).skip(1).any(|after| !after.starts_with(|c: char| c.is_ascii_digit()))
}

/// Puts stray lines into `text`, which `loader` reads from the path that it is given.
fn check(text: &str, loader: impl Fn(&std::path::Path) -> Loader) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("strayed");
    let load = |text: &str| {
        fs::write(&path, text).unwrap();
        loader(&path).load()
    };
    let clean = load(text).unwrap();
    assert_eq!(clean.warnings(), []);
    let lines: Vec<&str> = text.lines().collect();
    let config = Config {
        cases: 150,
        rng_seed: RngSeed::Fixed(10),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&(0..=lines.len(), stray()), |(index, stray)| {
        let strayed = [&lines[..index], &[&stray], &lines[index..]].concat().join("\n");
        let result = load(&strayed);
        let is_same = result.as_ref().is_ok_and(|rules| rules.iter().eq(clean.iter()));
        prop_assert!(is_same || names(&result, index + 1), "{:?}", result.map(|rules| rules.len()));
        Ok(())
    });
    outcome.unwrap();
}

fn check_rules(text: &str) {
    check(text, |path| Loader::new().path(path).vars_file(sample("campus.conf")));
}

fn check_variables(text: &str) {
    check(text, |path| Loader::new().path(sample("campus.rules")).vars_file(path));
}

#[test]
fn native() {
    check_rules(&fs::read_to_string(sample("campus.toml")).unwrap());
    check_rules("[sets]\nweb = [\n  80,\n  443,\n]\n[[rule]]\ndst_port = [\n  '$web',\n  22\n]");
}

#[test]
fn classbench() {
    check_rules(&fs::read_to_string(sample("campus.classbench")).unwrap());
}

#[test]
fn snort_rules() {
    check_rules(&fs::read_to_string(sample("campus.rules")).unwrap());
    check_rules(LONG_RULES);
}

#[test]
fn snort_conf() {
    check_variables(&fs::read_to_string(sample("campus.conf")).unwrap());
}

#[test]
fn suricata_yaml() {
    check_variables(&fs::read_to_string(data("campus.yaml")).unwrap());
}

#[test]
fn snort_lua() {
    check_variables(&fs::read_to_string(data("campus.lua")).unwrap());
}
