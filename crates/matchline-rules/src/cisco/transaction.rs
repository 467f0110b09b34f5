//! The commands that keep or take back the changes made so far, on IOS XR, NX-OS and EOS.

use super::outcomes::Outcomes;
use super::script::{Statement, View};
use super::words::{self, Words};
use crate::collector::Outcome;
use crate::fault::{Fault, Parsed};

/// What a line does to the changes before it.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Those so far are on the device, and any that follow are pending.
    Keep,
    /// The pending ones are dropped.
    Discard,
    /// The pending ones become the whole configuration.
    Replace,
    /// The device goes back to a configuration that the file does not show.
    RollBack,
    /// A configuration ends, or configuration mode does.
    End,
}

impl Step {
    /// The step that `command` is, if any. `clear` is one only while IOS XR is being configured.
    pub(super) fn of(mut command: Words<'_>, may_configure_xr: bool) -> Option<Self> {
        let line = command.rest();
        let is = |keyword| line.eq_ignore_ascii_case(keyword);
        if is("abort") || is("clear") && may_configure_xr {
            Some(Self::Discard)
        } else if is("end") {
            Some(Self::End)
        } else if line.starts_with("Uncommitted changes found") {
            Self::of_answer(line)
        } else if command.eat_short("configure", 4) {
            Some(if command.eat("replace") { Self::RollBack } else { Self::Keep })
        } else if command.eat("commit") {
            Some(if command.eat_short("replace", 3) { Self::Replace } else { Self::Keep })
        } else {
            let targets = ["configuration", "running-config", "clean-config"];
            let rolls_back = command.eat("rollback") && command.one_of_short(&targets).is_some();
            rolls_back.then_some(Self::RollBack)
        }
    }

    /// The step of a line like `Uncommitted changes found, commit them ...? [cancel]:no`.
    fn of_answer(line: &str) -> Option<Self> {
        let (_, after_bracket) = line.rsplit_once('[')?;
        let (default, typed) = after_bracket.split_once(']')?;
        let typed = typed.trim_start_matches([':', ' ']);
        let answer = if typed.is_empty() { default } else { typed };
        match words::expand(answer, ["yes", "no"])? {
            "yes" => Some(Self::Keep),
            _ => Some(Self::Discard),
        }
    }
}

#[derive(Default)]
pub(super) struct Transaction {
    /// How many statements come before the pending changes, if the file shows where those began.
    committed: Option<usize>,
    /// An `end` has come after some statement.
    has_ended: bool,
}

impl Transaction {
    /// Carries out the `step` that `line` is on the `statements` before it.
    pub(super) fn take<'a>(
        &mut self,
        step: Step,
        line: &'a str,
        statements: &mut Vec<Statement<'a>>,
        outcomes: &mut Outcomes<'a>,
    ) -> Parsed<'a, ()> {
        let is_in_doubt = match (step, self.committed) {
            (Step::End, _) => {
                self.has_ended |= !statements.is_empty();
                return Ok(());
            }
            (Step::Keep, _) => false,
            (Step::Discard, Some(committed)) => {
                discard(line, committed, statements, outcomes);
                false
            }
            (Step::Replace, committed) => {
                let has_committed = committed.is_some_and(|count| count > 0);
                has_committed || self.has_ended || statements.iter().any(is_listed)
            }
            (Step::Discard | Step::RollBack, _) => !statements.is_empty(),
        };
        if is_in_doubt {
            let message = "this takes back earlier changes, and the file does not show which";
            let help = "paste the output of `show running-config` in place of the session";
            return Err(Fault::new(line, message).help(help));
        }
        self.committed = Some(statements.len());
        Ok(())
    }
}

/// Whether a statement shows what is on the device, and so is no pending change.
fn is_listed(statement: &Statement<'_>) -> bool {
    matches!(statement.origin.view, View::Listing(_))
}

/// Drops the changes after the first `committed` statements, because of `line`.
fn discard<'a>(
    line: &'a str,
    committed: usize,
    statements: &mut Vec<Statement<'a>>,
    outcomes: &mut Outcomes<'a>,
) {
    let (listed, pending): (Vec<_>, Vec<_>) = statements.drain(committed..).partition(is_listed);
    statements.extend(listed);
    if let Some(first) = pending.first() {
        let message = format!("this takes back the changes from line {} on", first.line);
        outcomes.warn(Fault::new(line, message).help("delete them, or this line"));
    }
    for dropped in pending {
        outcomes.settle(dropped.line, Outcome::Irrelevant);
    }
}
