//! The threads of a run.

use std::sync::{Mutex, MutexGuard};
use std::thread;

use matchline_sim::internal::Listing;
use matchline_sim::{Batch, Classifier, Error, Summary};
use tokio::runtime::Handle;
use tokio::sync::mpsc;
use tracing::{Span, debug_span, info_span};

use super::last_stage::{LastStage, Ticket};
use crate::committer::Committer;
use crate::input::{LimitedInput, ReadBuffer};
use crate::monitor::Monitor;
use crate::threads::{ThreadResult, cannot_start_thread, guarded, lock, spawn};

/// The sending end of a [`Ticket`].
type Delivery = mpsc::Sender<Result<Batch, Error>>;

const TRIES_BEFORE_SLEEP: usize = 256;
const THREAD_NAME: &str = "matchline-worker";

/// Starts the threads. The result is sent when all of them have finished.
pub(super) fn start(
    committer: Committer,
    input: LimitedInput,
    consumer: Option<mpsc::Sender<Batch>>,
) -> ThreadResult<Summary> {
    // An asynchronous input may need its runtime's timers or blocking pool when it is polled.
    let runtime = Handle::try_current().ok();
    let monitor = committer.monitor().clone();
    let span = info_span!("replay", threads = monitor.threads());
    spawn(THREAD_NAME, move || {
        span.in_scope(|| Workers::new(committer, input, consumer).run(runtime.as_ref()))?;
        Ok(monitor.summary())
    })
}

/// What the workers share.
struct Workers {
    /// `None` once the input has ended.
    turn: Mutex<Option<Turn>>,
    /// Whether anything looks at each packet's record, and not just at the totals.
    wants_records: bool,
    listing: Listing,
    last_stage: LastStage,
    monitor: Monitor,
}

/// What one worker at a time may use.
struct Turn {
    input: LimitedInput,
    tickets: mpsc::Sender<Ticket>,
}

impl Workers {
    fn new(
        committer: Committer,
        input: LimitedInput,
        consumer: Option<mpsc::Sender<Batch>>,
    ) -> Self {
        let monitor = committer.monitor().clone();
        let wants_records = consumer.is_some() || committer.has_sinks();
        // Each worker can be a read ahead of the last stage, and no more.
        let (tickets, queued_tickets) = mpsc::channel(2 * monitor.threads());
        Self {
            turn: Mutex::new(Some(Turn { input, tickets })),
            wants_records,
            listing: committer.listing(wants_records),
            last_stage: LastStage::new(queued_tickets, committer, consumer),
            monitor,
        }
    }

    /// Runs the workers, of which this thread is one, and completes the outputs.
    fn run(self, runtime: Option<&Handle>) -> Result<(), Error> {
        let span = Span::current();
        let work = || {
            let _runtime = runtime.map(Handle::enter);
            span.in_scope(|| self.work());
        };
        self.monitor.begin();
        thread::scope(|scope| {
            for _ in 1..self.monitor.threads() {
                let thread = thread::Builder::new().name(THREAD_NAME.into());
                if let Err(error) = thread.spawn_scoped(scope, work) {
                    self.last_stage.fail(cannot_start_thread(error));
                    break;
                }
            }
            work();
        });
        self.last_stage.finish()
    }

    fn work(&self) {
        let mut buffer = ReadBuffer::default();
        loop {
            // The memory of the batch that was finished last is the likeliest to be in the cache.
            let mut spare = self.last_stage.spare();
            if let Some(frames) = spare.as_mut().and_then(Batch::clear) {
                buffer.frames = frames;
            }
            let Some((classifier, delivery)) = self.take_turn(&mut buffer) else { break };

            let span = debug_span!("classify", packets = buffer.len()).entered();
            let mut batch = spare.unwrap_or_else(|| Batch::empty(classifier.clone(), self.listing));
            batch.set_classifier(&classifier);
            if let Err(error) = guarded(|| self.classify(batch, &mut buffer, &delivery)) {
                // If this fails, the run has ended already.
                let _ = delivery.blocking_send(Err(error));
            }
            // Closing the delivery tells the last stage to go on to the next ticket.
            drop(delivery);
            drop(span);
            self.last_stage.advance();
        }
        // The last turn may have delivered an error.
        self.last_stage.advance();
    }

    /// Reads the next packets, and queues the ticket for their results. The rules are picked up
    /// during the turn, so versions never go backwards in input order.
    fn take_turn(&self, buffer: &mut ReadBuffer) -> Option<(Classifier, Delivery)> {
        let mut place = self.wait_for_turn();
        // The turn is put back only if there may be more to read.
        let mut turn = place.take()?;
        let read = turn.input.read(buffer, self.monitor.context());
        if matches!(read, Ok(false)) {
            return None;
        }
        let (delivery, ticket) = mpsc::channel(1);
        turn.tickets.blocking_send(ticket).ok()?;
        if let Err(error) = read {
            // The error takes its place after the packets that were read before it.
            let _ = delivery.blocking_send(Err(error));
            return None;
        }
        *place = Some(turn);
        Some((self.monitor.rules().current(), delivery))
    }

    fn wait_for_turn(&self) -> MutexGuard<'_, Option<Turn>> {
        // A turn at a file is shorter than going to sleep and being woken.
        for _ in 0..TRIES_BEFORE_SLEEP {
            if let Ok(turn) = self.turn.try_lock() {
                return turn;
            }
            if !self.monitor.context().read_ahead() {
                thread::yield_now();
            }
        }
        lock(&self.turn)
    }

    /// Puts what was read in `batch`, which is empty, classifies it, and delivers it as one batch or
    /// more.
    fn classify(
        &self,
        mut batch: Batch,
        buffer: &mut ReadBuffer,
        delivery: &Delivery,
    ) -> Result<(), Error> {
        batch.set_beginning(buffer.beginning.take());
        if self.wants_records {
            buffer.decode(batch.packets_mut());
            batch.set_frames(std::mem::take(&mut buffer.frames));
        } else if buffer.has_only_frames() {
            batch.set_undecoded(std::mem::take(&mut buffer.frames));
        } else {
            buffer.decode(batch.packets_mut());
        }

        loop {
            let rest = batch.classify();
            let has_run_ended = delivery.blocking_send(Ok(batch)).is_err();
            match rest {
                Some(rest) if !has_run_ended => batch = rest,
                _ => return Ok(()),
            }
            // The delivery holds one batch, so this one must go on before the next is sent.
            self.last_stage.advance();
        }
    }
}
