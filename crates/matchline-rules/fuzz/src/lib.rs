//! What must hold of any load, whatever the input.

use matchline_rules::{Condition, Loader};

/// Loads with and without skipping bad rules, and checks that the two agree.
pub fn check(loader: Loader) {
    let strict = loader.load();
    let lenient = loader.skip_bad_rules(true).load();
    match (&strict, &lenient) {
        (Ok(strict), Ok(lenient)) => assert!(strict.iter().eq(lenient.iter())),
        (Err(error), Ok(lenient)) => assert_eq!(error.count(), lenient.skipped()),
        (Err(error), Err(_)) => assert!(!error.is_skippable()),
        (Ok(_), Err(error)) => panic!("only skipping fails: {error}"),
    }
    if let Err(error) = strict {
        assert_printable(&error.to_string());
    }
    let Ok(rules) = lenient else { return };
    rules.warnings().iter().for_each(|warning| assert_printable(&warning.to_string()));
    for (id, rule) in rules.iter() {
        assert!(rules.location(id).is_some());
        let condition = rule.condition();
        assert_printable(&condition.to_string());
        assert_eq!(&Condition::any_of(condition.terms().to_vec()), condition);
    }
}

/// Checks that `text` cannot steer a terminal.
pub fn assert_printable(text: &str) {
    assert!(!text.is_empty() && text.chars().all(|c| c == '\n' || !c.is_control()), "{text:?}");
}
