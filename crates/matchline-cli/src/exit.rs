//! Turns an error into a message, a word on what to do next, and an exit status.

use std::io;
use std::process::ExitCode;

use matchline::inert::escape;
use matchline::rules::LoadError;
use matchline::{Error, encoder};

use crate::advice;
use crate::problem::{Problem, StdoutClosed};
use crate::terminal::console;

const FAILURE: u8 = 1;
const BAD_USAGE: u8 = 2;

/// Shows the error that ended the command, and gives the status to exit with.
pub(crate) fn report(error: &anyhow::Error) -> ExitCode {
    if find::<StdoutClosed>(error).is_some() {
        return ExitCode::SUCCESS;
    }
    show(error);
    let is_usage = find::<Problem>(error).is_some_and(Problem::is_usage)
        || error.is::<encoder::Error>()
        || matches!(error.downcast_ref(), Some(Error::Encoder(_)));
    ExitCode::from(if is_usage { BAD_USAGE } else { FAILURE })
}

/// Shows what the parser of the arguments has to say: the help, the version, or an error.
pub(crate) fn report_arguments(error: &clap::Error) -> ExitCode {
    if error.use_stderr() {
        // The message quotes what was typed, so it is escaped like any other.
        console::notice(error.render());
        return ExitCode::from(BAD_USAGE);
    }
    match console::forgive_closed_stdout(error.print()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => report(&error.into()),
    }
}

/// Shows an error, and what to do about it.
pub(crate) fn show(error: &anyhow::Error) {
    match (error.downcast_ref::<LoadError>(), error.downcast_ref::<Error>()) {
        // A report on rules has its own headings.
        (Some(report), _) | (_, Some(Error::Rules(report))) => {
            console::notice(report);
            if let Some(help) = advice::for_rules(report) {
                console::help(help);
            }
        }
        // A message may take several lines, but the name in it must not start one.
        (_, Some(Error::Input { name, error: cause, .. })) => {
            console::headed("error: ", &format!("{}: {cause}", escape(name)));
            console::help(advice::for_input(cause));
        }
        _ => {
            console::headed("error: ", &format!("{error:#}"));
            console::help(help(error));
        }
    }
}

fn help(error: &anyhow::Error) -> &str {
    if let Some(problem) = find::<Problem>(error) {
        problem.help()
    } else if let Some(error) = error.downcast_ref::<Error>() {
        advice::for_library(error)
    } else if let Some(error) = error.downcast_ref::<encoder::Error>() {
        advice::for_encoder(error)
    } else {
        advice::LAST_RESORT
    }
}

/// The `E` that `error` is. One that a write gave has travelled inside an [`io::Error`].
fn find<E: std::error::Error + Send + Sync + 'static>(error: &anyhow::Error) -> Option<&E> {
    let carrier = match error.downcast_ref::<Error>() {
        Some(Error::Output(carrier)) => Some(carrier),
        _ => error.downcast_ref::<io::Error>(),
    };
    match carrier {
        Some(carrier) => carrier.get_ref()?.downcast_ref(),
        None => error.downcast_ref(),
    }
}
