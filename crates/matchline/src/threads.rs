//! Work on other threads, whose panics come back as errors.

use std::any::Any;
use std::fmt::Display;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};
use std::thread;

use matchline_sim::Error;
use tokio::sync::oneshot;

/// Reading takes turns, so more workers than this only wait.
const MOST_USEFUL_THREADS: usize = 8;
const MOST_THREADS: usize = 1024;

/// The number of threads that was asked for, or else one for each core that can be of use.
pub(crate) fn thread_count(asked: Option<usize>) -> Result<usize, Error> {
    match asked.unwrap_or_else(|| cores().min(MOST_USEFUL_THREADS)) {
        threads @ 1..=MOST_THREADS => Ok(threads),
        _ => Err(Error::Setting(format!("threads must be from 1 to {MOST_THREADS}"))),
    }
}

pub(crate) fn cores() -> usize {
    thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

pub(crate) fn cannot_start_thread(cause: impl Display) -> Error {
    Error::Worker(format!("cannot start a thread: {cause}"))
}

/// What a thread's work came to. Awaiting it needs no particular runtime.
#[derive(Debug)]
pub(crate) struct ThreadResult<T>(oneshot::Receiver<Result<T, Error>>);

impl<T> Future for ThreadResult<T> {
    type Output = Result<T, Error>;

    fn poll(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<Self::Output> {
        let unstarted = |_| Err(Error::Worker("cannot start a thread".to_owned()));
        Pin::new(&mut self.0).poll(task).map(|sent| sent.unwrap_or_else(unstarted))
    }
}

/// Starts `work` on a thread of its own. It runs to its end even if the result is dropped.
pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> ThreadResult<T> {
    let (report, result) = oneshot::channel();
    // If the thread cannot start, `report` is dropped, which the result takes as an error.
    let _ = thread::Builder::new().name(name.into()).spawn(|| {
        // If this fails, the caller has gone.
        let _ = report.send(guarded(work));
    });
    ThreadResult(result)
}

/// Turns a panic into an error.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic: Box<dyn Any + Send>| {
        let text = panic.downcast_ref::<&str>().copied();
        let text = text.or(panic.downcast_ref::<String>().map(String::as_str));
        Err(Error::Worker(text.unwrap_or("it panicked").to_owned()))
    })
}

/// Locks `mutex` even if a holder panicked: that panic is reported as an error of its own.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
