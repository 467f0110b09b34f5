//! The stage that takes batches in input order: it times each, counts it, and hands it on.
//!
//! It has no thread of its own. A worker that has delivered a batch runs it, unless another
//! already is. So a batch is usually finished while it is in the cache, and `n` workers keep `n`
//! cores busy without another thread to switch to.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use tokio::sync::mpsc::error::TryRecvError;
use tokio::sync::mpsc::{Receiver, Sender};
use tracing::debug_span;

use super::Monitor;
use super::threads::{guarded, lock};
use crate::{Batch, Error, Sink};

/// The batches made from one read, in order.
pub(super) type Ticket = Receiver<Result<Batch, Error>>;

pub(super) struct LastStage {
    /// How many calls of `advance` are unanswered. The one that finds none does the work.
    requests: AtomicUsize,
    state: Mutex<State>,
    /// Finished batches, whose memory is used again.
    spare: Mutex<Vec<Batch>>,
    monitor: Monitor,
}

struct State {
    tickets: Receiver<Ticket>,
    current: Option<Ticket>,
    sinks: Vec<Box<dyn Sink>>,
    /// Whether any sink has taken a batch.
    written: bool,
    consumer: Option<Sender<Batch>>,
    /// After a failure batches are still taken, so that no worker waits, but are thrown away.
    failure: Option<Error>,
}

impl LastStage {
    pub(super) fn new(
        tickets: Receiver<Ticket>,
        sinks: Vec<Box<dyn Sink>>,
        consumer: Option<Sender<Batch>>,
        monitor: Monitor,
    ) -> Self {
        let state =
            State { tickets, current: None, sinks, written: false, consumer, failure: None };
        Self {
            requests: AtomicUsize::new(0),
            state: Mutex::new(state),
            spare: Mutex::default(),
            monitor,
        }
    }

    /// Sees to it that every batch whose turn has come is finished, here or by another worker.
    pub(super) fn advance(&self) {
        if self.requests.fetch_add(1, Ordering::AcqRel) > 0 {
            return;
        }
        let (mut state, mut answered) = (lock(&self.state), 1);
        while answered > 0 {
            while let Some(batch) = state.next_ready() {
                if state.failure.is_none()
                    && let Err(error) = guarded(|| self.take(batch?, &mut state))
                {
                    self.abandon(error, &mut state);
                }
            }
            answered = self.requests.fetch_sub(answered, Ordering::AcqRel) - answered;
        }
    }

    fn take(&self, mut batch: Batch, state: &mut State) -> Result<(), Error> {
        debug_span!("time", packets = batch.len()).in_scope(|| self.monitor.enter(&mut batch))?;
        for sink in &mut state.sinks {
            debug_span!("write").in_scope(|| sink.write(&batch)).map_err(Error::Output)?;
            state.written = true;
        }
        match &state.consumer {
            // If this fails the stream has been dropped, which has stopped the run.
            Some(consumer) => drop(consumer.blocking_send(batch)),
            None => lock(&self.spare).push(batch),
        }
        Ok(())
    }

    pub(super) fn spare(&self) -> Option<Batch> {
        lock(&self.spare).pop()
    }

    /// Ends the run with `error`, unless it has failed already.
    pub(super) fn fail(&self, error: Error) {
        self.abandon(error, &mut lock(&self.state));
    }

    fn abandon(&self, error: Error, state: &mut State) {
        state.failure.get_or_insert(error);
        self.monitor.end();
        self.monitor.stop();
    }

    /// Completes the outputs, once the workers have ended.
    pub(super) fn finish(self) -> Result<(), Error> {
        self.monitor.end();
        let state = self.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        let State { mut sinks, written, failure, .. } = state;
        let result = failure.map_or(Ok(()), Err);
        // A run that fails before a sink has taken its first packet must not touch its outputs.
        if result.is_err() && !written {
            return result;
        }
        sinks.iter_mut().map(|sink| sink.finish().map_err(Error::Output)).fold(result, Result::and)
    }
}

impl State {
    /// The next batch in input order, if it has been delivered.
    fn next_ready(&mut self) -> Option<Result<Batch, Error>> {
        loop {
            let ticket = match &mut self.current {
                Some(ticket) => ticket,
                none => none.insert(self.tickets.try_recv().ok()?),
            };
            match ticket.try_recv() {
                Ok(batch) => return Some(batch),
                Err(TryRecvError::Empty) => return None,
                Err(TryRecvError::Disconnected) => self.current = None,
            }
        }
    }
}
