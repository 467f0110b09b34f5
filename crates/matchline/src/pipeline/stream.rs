//! A run's results as a stream.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::{FusedStream, Stream};
use tokio::sync::mpsc;

use super::Monitor;
use super::threads::Outcome;
use crate::{Batch, Error, Summary};

/// The batches of a running [`Pipeline`](crate::Pipeline), in input order.
///
/// Dropping it cancels the run.
#[derive(Debug)]
#[must_use = "dropping the stream cancels the run"]
pub struct BatchStream {
    batches: mpsc::Receiver<Batch>,
    outcome: Option<Outcome<Summary>>,
    monitor: Monitor,
}

impl BatchStream {
    pub(super) fn new(
        batches: mpsc::Receiver<Batch>,
        outcome: Outcome<Summary>,
        monitor: Monitor,
    ) -> Self {
        Self { batches, outcome: Some(outcome), monitor }
    }

    /// The next batch, or `None` at the end. No batch is lost if the future is dropped.
    pub async fn next_batch(&mut self) -> Option<Result<Batch, Error>> {
        std::future::poll_fn(|task| Pin::new(&mut *self).poll_next(task)).await
    }

    /// The handle for watching or stopping the run.
    pub fn monitor(&self) -> &Monitor {
        &self.monitor
    }
}

impl Stream for BatchStream {
    type Item = Result<Batch, Error>;

    fn poll_next(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        if let Some(batch) = ready!(self.batches.poll_recv(task)) {
            return Poll::Ready(Some(Ok(batch)));
        }
        let Some(outcome) = &mut self.outcome else { return Poll::Ready(None) };
        let outcome = ready!(Pin::new(outcome).poll(task));
        self.outcome = None;
        Poll::Ready(outcome.err().map(Err))
    }
}

impl FusedStream for BatchStream {
    fn is_terminated(&self) -> bool {
        self.outcome.is_none()
    }
}

impl Drop for BatchStream {
    fn drop(&mut self) {
        self.monitor.stop();
    }
}
