//! What the tests of pastes, edits and dialects ask of a load.

use matchline_rules::{Diagnostic, Header, RuleSet};

use crate::{conditions, labels, loader};

#[track_caller]
fn load(text: &str) -> RuleSet {
    loader(text).load().unwrap_or_else(|error| panic!("{text:?} is refused:\n{error}"))
}

pub(super) fn lines_of(diagnostics: &[Diagnostic]) -> Vec<u32> {
    diagnostics.iter().filter_map(|it| Some(it.location()?.line())).collect()
}

/// Checks that `text` has the rules of the `clean` list, with a warning on just the `warned` lines.
#[track_caller]
pub(super) fn assert_reads_as(text: &str, clean: &str, warned: &[u32]) {
    let rules = load(text);
    let expected = load(clean);
    let actions = |rules: &RuleSet| -> Vec<_> {
        rules.iter().map(|(_, rule)| rule.action().map(str::to_owned)).collect()
    };
    assert_eq!(conditions(&rules), conditions(&expected), "{text:?} gave {:?}", labels(&rules));
    assert_eq!(actions(&rules), actions(&expected), "{text:?}");
    assert_eq!(lines_of(rules.warnings()), warned, "{text:?} gave {:?}", rules.warnings());
}

/// Checks that the first error in `text` is on `line`, and has these `words`.
#[track_caller]
pub(super) fn assert_error(text: &str, line: u32, words: &str) {
    let Err(error) = loader(text).load() else { panic!("{text:?} loads") };
    assert_eq!(lines_of(error.diagnostics()).first(), Some(&line), "{text:?} gave {error}");
    assert!(error.to_string().contains(words), "{text:?} gave {error}");
}

#[track_caller]
pub(super) fn verdict(text: &str, header: &str) -> String {
    let rules = load(text);
    let header: Header = header.parse().unwrap();
    rules.verdict_on(&header, rules.matches(&header).next()).unwrap().to_owned()
}

#[track_caller]
pub(super) fn warned_lines(text: &str) -> Vec<u32> {
    lines_of(load(text).warnings())
}
