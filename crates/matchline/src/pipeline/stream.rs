//! A run's results as a stream.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::{FusedStream, Stream};
use matchline_sim::{Batch, Error, Summary};
use tokio::sync::mpsc;

use crate::monitor::Monitor;
use crate::threads::ThreadResult;

/// The batches of a running [`Pipeline`](crate::Pipeline), in input order.
///
/// Dropping it cancels the run.
#[derive(Debug)]
#[must_use = "dropping the stream cancels the run"]
pub struct BatchStream {
    batches: mpsc::Receiver<Batch>,
    result: Option<ThreadResult<Summary>>,
    monitor: Monitor,
}

impl BatchStream {
    pub(super) fn new(
        batches: mpsc::Receiver<Batch>,
        result: ThreadResult<Summary>,
        monitor: Monitor,
    ) -> Self {
        Self { batches, result: Some(result), monitor }
    }

    /// The next batch, or `None` at the end.
    ///
    /// # Cancel safety
    ///
    /// No batch is lost if the future is dropped, so it can be a branch of `tokio::select!`.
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
        let Some(result) = &mut self.result else { return Poll::Ready(None) };
        let result = ready!(Pin::new(result).poll(task));
        self.result = None;
        Poll::Ready(result.err().map(Err))
    }
}

impl FusedStream for BatchStream {
    fn is_terminated(&self) -> bool {
        self.result.is_none()
    }
}

impl Drop for BatchStream {
    fn drop(&mut self) {
        self.monitor.stop();
    }
}
