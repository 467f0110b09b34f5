//! A command's warnings. Each is shown on standard error once, and is also in its JSON.

use matchline::RuleSet;

use crate::terminal::console;

/// The warnings that have been shown, each as one line.
#[derive(Debug, Default)]
pub(crate) struct Warnings(Vec<String>);

impl Warnings {
    /// Shows the warnings about `rules`, with the lines that they are about.
    pub(crate) fn show_for_rules(&mut self, rules: &RuleSet) {
        for warning in rules.warnings() {
            console::notice(warning);
            self.0.push(match warning.location() {
                Some(location) => format!("{location}: {}", warning.message()),
                None => warning.message().to_owned(),
            });
        }
    }

    pub(crate) fn show(&mut self, warning: String) {
        console::warning(&warning);
        self.0.push(warning);
    }

    /// Shows the warnings that a run has `reported`, and gives back all of the command's.
    pub(crate) fn complete(mut self, reported: Vec<String>) -> Vec<String> {
        for warning in reported {
            self.show(warning);
        }
        self.0
    }

    pub(crate) fn into_lines(self) -> Vec<String> {
        self.0
    }
}
