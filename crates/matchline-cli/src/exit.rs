//! Turns an error into a message and an exit status.

use std::process::ExitCode;
use std::{fmt, io};

use matchline::rules::LoadError;

use crate::terminal;

/// Flags that do not go together, found after parsing. The exit status is 2, as for any bad usage.
#[derive(Debug)]
pub(crate) struct Usage(pub(crate) String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Whether the reader of our output has gone, as with `| head`.
pub(crate) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let io = match cause.downcast_ref() {
            Some(matchline::Error::Output(error)) => Some(error),
            _ => cause.downcast_ref::<io::Error>(),
        };
        io.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    })
}

pub(crate) fn report(error: anyhow::Error) -> ExitCode {
    if is_closed_pipe(&error) {
        return ExitCode::SUCCESS;
    }
    match (error.downcast_ref::<LoadError>(), error.downcast_ref()) {
        // These are whole reports, with their own headings.
        (Some(report), _) | (_, Some(matchline::Error::Rules(report))) => terminal::notice(report),
        _ => terminal::notice(format_args!("error: {error:#}")),
    }
    let misused = error.is::<Usage>()
        || error.is::<matchline::encoder::Error>()
        || matches!(error.downcast_ref(), Some(matchline::Error::Encoder(_)));
    ExitCode::from(if misused { 2 } else { 1 })
}
