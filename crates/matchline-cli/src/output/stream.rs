//! The bytes of one output, on their way to its destination.

use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::compression::{Compression, Compressor};
use super::destination::Destination;
use super::format::Format;
use super::kind::Kind;
use super::replacement::{self, Order};
use crate::problem::{Problem, StdoutClosed};
use crate::stall::Watched;
use crate::terminal::{console, words};

/// What was settled about an output when it was claimed.
pub(super) struct Claim {
    pub(super) path: PathBuf,
    /// What messages call it.
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) format: Format,
    pub(super) compression: Compression,
    pub(super) destination: Destination,
    pub(super) is_real_time: bool,
    /// How many outputs the command has, with this one.
    pub(super) outputs: Arc<AtomicUsize>,
}

/// A claimed output, whose errors name it. It is not buffered, and is opened by its first write.
///
/// Clones are the same output: a sink takes one away, and the command finishes it through another.
#[derive(Clone)]
pub(crate) struct Output {
    claim: Arc<Claim>,
    state: Arc<Mutex<State>>,
}

type Stream = Compressor<Watched<Box<dyn Write + Send>>>;

enum State {
    Untouched,
    Open(Stream),
    /// It is complete or given up, or it is standard output and its reader has gone.
    Closed,
    /// The failure is kept, since a buffer that is written as it is dropped cannot report one.
    Failed(Problem),
}

impl Output {
    pub(super) fn new(claim: Claim) -> Self {
        Self { claim: Arc::new(claim), state: Arc::new(Mutex::new(State::Untouched)) }
    }

    pub(crate) fn format(&self) -> Format {
        self.claim.format
    }

    pub(crate) fn name(&self) -> &str {
        &self.claim.name
    }

    pub(crate) fn is_stdout(&self) -> bool {
        matches!(self.claim.destination, Destination::Stdout)
    }

    pub(super) fn is_terminal(&self) -> bool {
        self.claim.destination.is_terminal()
    }

    pub(super) fn replaces_earlier_output(&self) -> bool {
        matches!(self.claim.destination, Destination::EarlierOutput)
    }

    pub(super) fn is_untouched(&self) -> bool {
        matches!(*self.state(), State::Untouched)
    }

    /// Opens it without waiting for its first byte.
    pub(crate) fn touch(&self) -> io::Result<()> {
        self.with_stream(|_| Ok(()))
    }

    /// Writes whatever is left. An output that has had no bytes is still made.
    pub(super) fn close(&self) -> io::Result<()> {
        self.touch()?;
        let mut state = self.state();
        if let State::Open(stream) = std::mem::replace(&mut *state, State::Closed)
            && let Err(error) = stream.finish()
        {
            return self.fail(&mut state, &error);
        }
        Ok(())
    }

    /// Puts a closed output in the place of any earlier one.
    pub(super) fn commit(&self) -> Result<(), Problem> {
        debug_assert!(matches!(*self.state(), State::Closed));
        replacement::commit(&self.claim.path)
            .map_err(|error| console::write_failure(self.name(), &error))
    }

    /// Gives it up, and says so if an earlier output stays in its place.
    pub(super) fn abandon(&self) {
        if self.is_untouched() {
            *self.state() = State::Closed;
            return;
        }
        // What has been written may be kept, so its compression is ended properly if it can be.
        let _ = self.close();
        let name = self.name();
        if let Some(partial) = replacement::undo(&self.claim.path) {
            let partial = words::path(&partial);
            console::note(format_args!("{name} is as it was; the new part is in {partial}"));
        } else if self.replaces_earlier_output() {
            console::note(format_args!("{name} is left as it was, since this run has failed"));
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does `work` on the stream, which is opened if it has not been.
    fn with_stream(&self, work: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let mut state = self.state();
        if let State::Untouched = *state {
            match self.open() {
                Ok(stream) => *state = State::Open(stream),
                Err(error) => return self.fail(&mut state, &error),
            }
        }
        match &mut *state {
            State::Open(stream) => match work(stream.as_write()) {
                Ok(()) => Ok(()),
                Err(error) => self.fail(&mut state, &error),
            },
            State::Failed(problem) => Err(io::Error::other(problem.clone())),
            State::Untouched | State::Closed => Ok(()),
        }
    }

    fn open(&self) -> io::Result<Stream> {
        let Claim { path, kind, compression, destination, is_real_time, .. } = &*self.claim;
        let order = if *is_real_time { Order::OldAside } else { Order::NewAside };
        Compressor::new(*compression, Watched(destination.open(path, *kind, order)?))
    }

    /// Decides what a failed write means for the command.
    fn fail(&self, state: &mut State, error: &io::Error) -> io::Result<()> {
        if self.is_stdout() && error.kind() == ErrorKind::BrokenPipe {
            *state = State::Closed;
            // The reader has all that it wants, but any other output must still be whole.
            let is_alone = self.claim.outputs.load(Ordering::Relaxed) == 1;
            return if is_alone { Err(io::Error::other(StdoutClosed)) } else { Ok(()) };
        }
        let problem = console::write_failure(self.name(), error);
        *state = State::Failed(problem.clone());
        Err(io::Error::other(problem))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with_stream(|stream| stream.write_all(bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        // Some writers flush as they are dropped, which must not make a file for a failed run.
        if self.is_untouched() {
            return Ok(());
        }
        // Flushing a compressor ends its block early, which is worth it only if someone is waiting.
        let is_worth_it = self.claim.compression == Compression::None || self.claim.is_real_time;
        self.with_stream(|stream| if is_worth_it { stream.flush() } else { Ok(()) })
    }
}
