//! The commands that keep or take back the changes made so far, on IOS XR, NX-OS and EOS.

use super::outcomes::Outcomes;
use super::script::Statement;
use super::words::Words;
use crate::collector::Outcome;
use crate::fault::{Fault, Parsed};

#[derive(Default)]
pub(super) struct Transaction {
    /// How many statements `abort` leaves, if the file shows where the changes began.
    committed: Option<usize>,
}

impl Transaction {
    /// Follows `command`, and tells whether it was an `abort`, which drops the latest `statements`.
    pub(super) fn read<'a>(
        &mut self,
        mut command: Words<'a>,
        statements: &mut Vec<Statement<'a>>,
        outcomes: &mut Outcomes<'a>,
    ) -> Parsed<'a, bool> {
        let line = command.rest();
        let aborts = line.eq_ignore_ascii_case("abort");
        if aborts && let Some(committed) = self.committed {
            if let Some(first) = statements.get(committed) {
                let message = format!("this takes back the changes from line {} on", first.line);
                outcomes.warn(Fault::new(line, message).help("delete them, or this line"));
            }
            for dropped in statements.drain(committed..) {
                outcomes.settle(dropped.line, Outcome::Irrelevant);
            }
            return Ok(true);
        }
        let configures = command.eat_short("configure", 4);
        let rolls_back = if configures {
            command.eat("replace")
        } else {
            let targets = ["configuration", "running-config", "clean-config"];
            command.eat("rollback") && command.one_of_short(&targets).is_some()
        };
        if (rolls_back || aborts) && !statements.is_empty() {
            let message = "this takes back earlier changes, and the file does not show which";
            let help = "paste the output of `show running-config` in place of the session";
            return Err(Fault::new(line, message).help(help));
        }
        if configures || command.eat("commit") {
            self.committed = Some(statements.len());
        }
        Ok(false)
    }
}
