//! The command's own errors, each of which says what to do next.

use std::io;

/// What is wrong, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Problem {
    message: String,
    help: String,
    is_usage: bool,
}

impl Problem {
    /// Bad input, or a failed write.
    pub(crate) fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { message: message.into(), help: help.into(), is_usage: false }
    }

    /// Arguments that could not work with any input.
    pub(crate) fn usage(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { is_usage: true, ..Self::new(message, help) }
    }

    pub(crate) fn help(&self) -> &str {
        &self.help
    }

    pub(crate) fn is_usage(&self) -> bool {
        self.is_usage
    }
}

/// The reader of standard output has gone, as with `| head`, and nothing else is being written.
/// It stops the command, but is no failure.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("standard output is closed")]
pub(crate) struct StdoutClosed;

impl StdoutClosed {
    /// Whether this is why a write failed.
    pub(crate) fn caused(error: &io::Error) -> bool {
        error.get_ref().is_some_and(|cause| cause.is::<Self>())
    }
}
