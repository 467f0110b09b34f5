//! Work on other threads, whose panics come back as errors.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};
use std::thread;

use tokio::sync::oneshot;

use crate::Error;

/// What a thread's work came to. Awaiting it needs no particular runtime.
#[derive(Debug)]
pub(crate) struct Outcome<T>(oneshot::Receiver<Result<T, Error>>);

impl<T> Future for Outcome<T> {
    type Output = Result<T, Error>;

    fn poll(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<Self::Output> {
        let unstarted = |_| Err(Error::Worker("cannot start a thread".to_owned()));
        Pin::new(&mut self.0).poll(task).map(|sent| sent.unwrap_or_else(unstarted))
    }
}

/// Starts `work` on a thread of its own. It runs to its end even if the outcome is dropped.
pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Outcome<T> {
    let (report, outcome) = oneshot::channel();
    // If the thread cannot start, `report` is dropped, which the outcome takes as an error.
    let _ = thread::Builder::new().name(name.into()).spawn(|| {
        // If this fails, the caller has gone.
        let _ = report.send(guarded(work));
    });
    Outcome(outcome)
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
