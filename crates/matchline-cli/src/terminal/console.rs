//! Writes answers and messages to the standard streams.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};

use matchline::inert;
use serde::Serialize;

use super::layout;
use crate::advice;
use crate::problem::Problem;
use crate::stall::Watched;

/// What messages call standard output.
pub(crate) const STDOUT: &str = "standard output";

/// Where a command's answer goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channel {
    Stdout,
    Stderr,
}

impl Channel {
    pub(crate) fn print(self, text: impl Display) -> Result<(), Problem> {
        self.write_with(|out| write!(out, "{text}"))
    }

    /// Writes one JSON object, on one line.
    pub(crate) fn print_json(self, value: &impl Serialize) -> Result<(), Problem> {
        self.write_with(|out| {
            inert::write_json(value, &mut *out)?;
            writeln!(out)
        })
    }

    pub(crate) fn write_with(
        self,
        write: impl FnOnce(&mut BufWriter<Box<dyn Write>>) -> io::Result<()>,
    ) -> Result<(), Problem> {
        let stream: Box<dyn Write> = match self {
            Self::Stdout => Box::new(Watched(io::stdout())),
            Self::Stderr => Box::new(Watched(io::stderr())),
        };
        let mut out = BufWriter::new(stream);
        let written = write(&mut out).and_then(|()| out.flush());
        match self {
            Self::Stdout => forgive_closed_stdout(written),
            Self::Stderr => written.map_err(|error| write_failure("standard error", &error)),
        }
    }
}

/// Judges a write to standard output. A reader that has gone, as `head` does, is no failure.
pub(crate) fn forgive_closed_stdout(written: io::Result<()>) -> Result<(), Problem> {
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(write_failure(STDOUT, &error)),
        _ => Ok(()),
    }
}

pub(crate) fn write_failure(name: &str, error: &io::Error) -> Problem {
    Problem::new(format!("cannot write {name}: {error}"), advice::for_writing(error))
}

/// Writes a message to standard error, with the control characters in its lines escaped.
pub(crate) fn notice(text: impl Display) {
    let mut message = String::new();
    for line in text.to_string().lines() {
        message += &inert::escape(line);
        message.push('\n');
    }
    // With standard error gone, there is nowhere to say so.
    let _ = Watched(io::stderr().lock()).write_all(message.as_bytes());
}

/// Writes a message after a `heading` such as `error: `. On a terminal, one long line is wrapped
/// between its words. Anywhere else it stays whole, for `grep` to find.
pub(crate) fn headed(heading: &str, text: &str) {
    if io::stderr().is_terminal() && !text.contains('\n') {
        notice(layout::hanging(heading, &inert::escape(text)));
    } else {
        notice(format_args!("{heading}{text}"));
    }
}

/// No name in a warning can start a line of its own.
pub(crate) fn warning(text: impl Display) {
    headed("warning: ", &inert::escape(&text.to_string()));
}

pub(crate) fn note(text: impl Display) {
    notice(format_args!("note: {text}"));
}

/// Says what to do about the error before it, as the reports on rules do.
pub(crate) fn help(text: &str) {
    notice(layout::hanging("  = help: ", text));
}

/// Standard error, for the log. Each write is one whole event.
pub(crate) struct Log;

impl Write for Log {
    fn write(&mut self, event: &[u8]) -> io::Result<usize> {
        notice(inert::escape(String::from_utf8_lossy(event).trim_end()));
        Ok(event.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
