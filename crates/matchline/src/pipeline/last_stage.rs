//! The stage that takes batches in input order: it times each, counts it, and hands it on.
//!
//! It has no thread of its own. A worker that has delivered a batch runs it, unless another
//! already is. So a batch is usually finished while it is in the cache, and `n` workers keep `n`
//! cores busy without another thread to switch to.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use matchline_sim::{Batch, Error};
use tokio::sync::mpsc::error::TryRecvError;
use tokio::sync::mpsc::{Receiver, Sender};

use crate::committer::Committer;
use crate::threads::{guarded, lock};

/// The channel on which the batches made from one read will come, in order.
pub(super) type Ticket = Receiver<Result<Batch, Error>>;

pub(super) struct LastStage {
    /// How many calls of `advance` are unanswered. The one that finds none does the work.
    requests: AtomicUsize,
    state: Mutex<State>,
    /// Finished batches, whose memory is used again.
    spare: Mutex<Vec<Batch>>,
}

struct State {
    /// One for each read, in input order.
    tickets: Receiver<Ticket>,
    current: Option<Ticket>,
    committer: Committer,
    consumer: Option<Sender<Batch>>,
    /// After a failure batches are still taken, so that no worker waits, but are thrown away.
    failure: Option<Error>,
}

impl LastStage {
    pub(super) fn new(
        tickets: Receiver<Ticket>,
        committer: Committer,
        consumer: Option<Sender<Batch>>,
    ) -> Self {
        let state = State { tickets, current: None, committer, consumer, failure: None };
        Self { requests: AtomicUsize::new(0), state: Mutex::new(state), spare: Mutex::default() }
    }

    /// Sees to it that every batch whose turn has come is finished, here or by another worker.
    pub(super) fn advance(&self) {
        if self.requests.fetch_add(1, Ordering::AcqRel) > 0 {
            return;
        }
        let mut state = lock(&self.state);
        // A worker may deliver just after the last look for a batch. Its request is then still
        // counted when this one's are taken off, so there is another look.
        let mut answering = 1;
        while answering > 0 {
            while let Some(batch) = state.next_ready() {
                if state.failure.is_none()
                    && let Err(error) = guarded(|| self.finish_batch(batch?, &mut state))
                {
                    state.fail(error);
                }
            }
            answering = self.requests.fetch_sub(answering, Ordering::AcqRel) - answering;
        }
    }

    fn finish_batch(&self, mut batch: Batch, state: &mut State) -> Result<(), Error> {
        state.committer.commit(&mut batch)?;
        match &state.consumer {
            // If this fails the stream has been dropped, which has stopped the run.
            Some(consumer) => drop(consumer.blocking_send(batch)),
            None => {
                let mut spare = lock(&self.spare);
                // A batch that is cut short makes a new one, so more may come back than are taken.
                if spare.len() <= state.tickets.max_capacity() {
                    spare.push(batch);
                }
            }
        }
        Ok(())
    }

    pub(super) fn spare(&self) -> Option<Batch> {
        lock(&self.spare).pop()
    }

    /// Ends the run with `error`, unless it has failed already.
    pub(super) fn fail(&self, error: Error) {
        lock(&self.state).fail(error);
    }

    /// Completes the outputs, once the workers have ended.
    pub(super) fn finish(self) -> Result<(), Error> {
        let mut state = self.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        let finished = state.committer.finish(state.failure.is_some());
        state.failure.map_or(finished, Err)
    }
}

impl State {
    fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
        // In this order, so that the summary does not call a failed run cancelled.
        self.committer.monitor().end();
        self.committer.monitor().stop();
    }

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
