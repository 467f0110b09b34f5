//! The rule languages, as a user of the crate meets them.

mod cisco;
mod classbench;
mod configurations;
mod engines;
mod folder;
mod limits;
mod loading;
mod lua;
mod messages;
mod model;
mod native;
mod saved;
mod snort;
mod stray_lines;
mod yaml;

use std::path::{Path, PathBuf};

use matchline_rules::{Condition, Header, Loader, RuleId, RuleSet};

/// A file in the repository's `rules/`.
fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../rules").join(name)
}

/// A file in `data/`, beside the tests.
fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/rules/data").join(name)
}

fn loader(text: &str) -> Loader {
    Loader::new().text("test", text)
}

#[track_caller]
fn load(text: &str) -> RuleSet {
    loader(text).load().unwrap()
}

fn id(number: u32) -> RuleId {
    RuleId::new(number).unwrap()
}

/// The numbers of the rules that `header` matches.
#[track_caller]
fn matches(rules: &RuleSet, header: &str) -> Vec<u32> {
    rules.matches(&header.parse::<Header>().unwrap()).map(RuleId::get).collect()
}

fn conditions(rules: &RuleSet) -> Vec<Condition> {
    rules.iter().map(|(_, rule)| rule.condition().clone()).collect()
}

/// Each rule's condition in words.
fn described(rules: &RuleSet) -> Vec<String> {
    conditions(rules).iter().map(Condition::to_string).collect()
}

fn labels(rules: &RuleSet) -> Vec<String> {
    rules.iter().map(|(id, _)| rules.label(id).into_owned()).collect()
}

/// The report of a load that must fail.
#[track_caller]
fn report(loader: Loader) -> String {
    loader.load().map(|rules| rules.len()).unwrap_err().to_string()
}

#[track_caller]
fn assert_refused(loader: Loader, words: &str) {
    let report = report(loader);
    assert!(report.contains(words), "no `{words}` in:\n{report}");
}
