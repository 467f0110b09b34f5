//! The threads of a run.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use matchline_capture::Packet;
use tokio::sync::mpsc;
use tracing::{Span, debug_span, info_span};

use super::threads::{Outcome, guarded, spawn};
use super::{Monitor, Pipeline};
use crate::input::Load;
use crate::{Batch, Classifier, Error, Input, SharedRules, Sink, Summary};

/// The batches made from one read, in order.
type Ticket = mpsc::Receiver<Result<Batch, Error>>;
type Delivery = mpsc::Sender<Result<Batch, Error>>;

/// Starts the threads. The outcome is sent when all of them have finished.
pub(super) fn start(
    pipeline: Pipeline,
    input: Input,
    consumer: Option<mpsc::Sender<Batch>>,
) -> Outcome<Summary> {
    // An asynchronous input may need its runtime's timers or blocking pool when it is polled.
    let runtime = tokio::runtime::Handle::try_current().ok();
    let span = info_span!("replay", threads = pipeline.monitor.threads());
    spawn("matchline-ledger", move || {
        let monitor = pipeline.monitor();
        span.in_scope(|| conduct(pipeline, input, consumer, runtime))?;
        Ok(monitor.summary())
    })
}

/// Runs the workers, and the last stage on this thread.
fn conduct(
    pipeline: Pipeline,
    input: Input,
    consumer: Option<mpsc::Sender<Batch>>,
    runtime: Option<tokio::runtime::Handle>,
) -> Result<(), Error> {
    let Pipeline { rules, limit, mut sinks, monitor } = pipeline;
    let (queue, mut tickets) = mpsc::channel(2 * monitor.threads());
    let for_records = consumer.is_some() || !sinks.is_empty();
    let rule_limit = monitor.ledger().rule_limit(for_records);
    let turn = Mutex::new(Some(Reading { input, left: limit, queue }));
    let workers =
        Workers { turn, rules, for_records, rule_limit, spare: Mutex::default(), monitor };
    let (monitor, span) = (&workers.monitor, Span::current());

    let mut written = false;
    monitor.begin();
    let result = thread::scope(|scope| {
        let result = guarded(|| {
            for _ in 0..monitor.threads() {
                let work = || {
                    let _runtime = runtime.as_ref().map(|runtime| runtime.enter());
                    span.in_scope(|| workers.work());
                };
                let spawned = thread::Builder::new()
                    .name("matchline-worker".into())
                    .spawn_scoped(scope, work);
                spawned
                    .map_err(|error| Error::Worker(format!("cannot start a thread: {error}")))?;
            }
            finish_in_order(&mut tickets, &workers, &mut sinks, &mut written, consumer)
        });
        // The scope waits for the workers, so wake any that is waiting for input.
        monitor.end();
        monitor.stop();
        // Dropping the queue would miss a ticket that is on its way, whose worker would then wait.
        tickets.close();
        while tickets.blocking_recv().is_some() {}
        result
    });

    // A run that fails before a sink has taken its first packet must not touch its outputs.
    if result.is_err() && !written {
        return result;
    }
    let finished = sinks.iter_mut().map(|sink| sink.finish().map_err(Error::Output));
    finished.fold(result, Result::and)
}

/// The last stage: times each batch, counts it, and hands it on.
fn finish_in_order(
    tickets: &mut mpsc::Receiver<Ticket>,
    workers: &Workers,
    sinks: &mut [Box<dyn Sink>],
    written: &mut bool,
    consumer: Option<mpsc::Sender<Batch>>,
) -> Result<(), Error> {
    while let Some(mut ticket) = tickets.blocking_recv() {
        while let Some(batch) = ticket.blocking_recv() {
            let mut batch = batch?;
            debug_span!("time", packets = batch.len())
                .in_scope(|| workers.monitor.enter(&mut batch))?;
            for sink in &mut *sinks {
                debug_span!("write").in_scope(|| sink.write(&batch)).map_err(Error::Output)?;
                *written = true;
            }
            let Some(consumer) = &consumer else {
                workers.spare.lock().unwrap_or_else(PoisonError::into_inner).push(batch);
                continue;
            };
            if consumer.blocking_send(batch).is_err() {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// What the workers share.
struct Workers {
    /// `None` once the input has ended, which closes the queue of tickets.
    turn: Mutex<Option<Reading>>,
    rules: SharedRules,
    for_records: bool,
    rule_limit: Option<usize>,
    /// Finished batches, whose memory is used again.
    spare: Mutex<Vec<Batch>>,
    monitor: Monitor,
}

struct Reading {
    input: Input,
    /// How many more packets may be read.
    left: u64,
    queue: mpsc::Sender<Ticket>,
}

impl Workers {
    fn work(&self) {
        let mut load = Load::default();
        while let Some((classifier, delivery)) = self.take_turn(&mut load) {
            let _span = debug_span!("classify", packets = load.len()).entered();
            if let Err(error) = guarded(|| self.classify(&classifier, &mut load, &delivery)) {
                // If this fails, the run has ended already.
                let _ = delivery.blocking_send(Err(error));
            }
        }
    }

    /// Reads the next packets, and takes their place in the queue. The rules are picked up during
    /// the turn, so versions never go backwards in input order.
    fn take_turn(&self, load: &mut Load) -> Option<(Classifier, Delivery)> {
        let mut turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let mut reading = turn.take().filter(|reading| reading.left > 0)?;
        let read = debug_span!("read")
            .in_scope(|| guarded(|| reading.input.read(load, self.monitor.context())));
        if matches!(read, Ok(false)) {
            return None;
        }
        let (delivery, ticket) = mpsc::channel(1);
        reading.queue.blocking_send(ticket).ok()?;
        if let Err(error) = read {
            let _ = delivery.blocking_send(Err(error));
            return None;
        }
        load.truncate(usize::try_from(reading.left).unwrap_or(usize::MAX));
        reading.left -= load.len() as u64;
        *turn = Some(reading);
        Some((self.rules.current(), delivery))
    }

    fn classify(
        &self,
        classifier: &Classifier,
        load: &mut Load,
        delivery: &Delivery,
    ) -> Result<(), Error> {
        let mut batch = self.blank(classifier);
        // A spare batch still holds its frames, so the two buffers can change places.
        let used = batch.frames.take().and_then(|(chunk, _)| Arc::into_inner(chunk));
        batch.packets.extend_from_slice(&load.packets);
        load.chunk.decode(&mut batch.packets);
        let frames = self
            .for_records
            .then(|| Arc::new(std::mem::replace(&mut load.chunk, used.unwrap_or_default())));

        let mut first = 0;
        loop {
            let rest: Vec<Packet> = batch.classify(self.rule_limit);
            batch.frames = frames.clone().map(|frames| (frames, first));
            first += batch.len();
            if delivery.blocking_send(Ok(batch)).is_err() || rest.is_empty() {
                return Ok(());
            }
            batch = self.blank(classifier);
            batch.packets.extend(rest);
        }
    }

    fn blank(&self, classifier: &Classifier) -> Batch {
        let spare = self.spare.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let mut batch = spare.unwrap_or_else(|| Batch::new(classifier.clone()));
        batch.classifier = classifier.clone();
        batch.packets.clear();
        batch
    }
}
