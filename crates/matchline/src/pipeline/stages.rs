//! The threads of a run.

use std::sync::{Arc, Mutex};
use std::thread;

use matchline_capture::Packet;
use tokio::sync::mpsc;
use tracing::{Span, debug_span, info_span};

use super::last_stage::{LastStage, Ticket};
use super::threads::{Outcome, guarded, lock, spawn};
use super::{Monitor, Pipeline};
use crate::input::Load;
use crate::{Batch, Classifier, Error, Input, SharedRules, Summary};

type Delivery = mpsc::Sender<Result<Batch, Error>>;

const TRIES_BEFORE_SLEEP: usize = 256;
const THREAD_NAME: &str = "matchline-worker";

/// Starts the threads. The outcome is sent when all of them have finished.
pub(super) fn start(
    pipeline: Pipeline,
    input: Input,
    consumer: Option<mpsc::Sender<Batch>>,
) -> Outcome<Summary> {
    // An asynchronous input may need its runtime's timers or blocking pool when it is polled.
    let runtime = tokio::runtime::Handle::try_current().ok();
    let span = info_span!("replay", threads = pipeline.monitor.threads());
    spawn(THREAD_NAME, move || {
        let monitor = pipeline.monitor();
        span.in_scope(|| conduct(pipeline, input, consumer, runtime))?;
        Ok(monitor.summary())
    })
}

/// Runs the workers, of which this thread is one, and completes the outputs.
fn conduct(
    pipeline: Pipeline,
    input: Input,
    consumer: Option<mpsc::Sender<Batch>>,
    runtime: Option<tokio::runtime::Handle>,
) -> Result<(), Error> {
    let Pipeline { rules, limit, sinks, monitor } = pipeline;
    let (queue, tickets) = mpsc::channel(2 * monitor.threads());
    let for_records = consumer.is_some() || !sinks.is_empty();
    let rule_limit = monitor.ledger().rule_limit(for_records);
    let turn = Mutex::new(Some(Reading { input, left: limit, queue }));
    let last_stage = LastStage::new(tickets, sinks, consumer, monitor.clone());
    let workers = Workers { turn, rules, for_records, rule_limit, last_stage, monitor };
    let span = Span::current();
    let work = || {
        let _runtime = runtime.as_ref().map(|runtime| runtime.enter());
        span.in_scope(|| workers.work());
    };

    workers.monitor.begin();
    thread::scope(|scope| {
        for _ in 1..workers.monitor.threads() {
            let thread = thread::Builder::new().name(THREAD_NAME.into());
            if let Err(error) = thread.spawn_scoped(scope, work) {
                workers.last_stage.fail(Error::Worker(format!("cannot start a thread: {error}")));
                break;
            }
        }
        work();
    });
    workers.last_stage.finish()
}

/// What the workers share.
struct Workers {
    /// `None` once the input has ended.
    turn: Mutex<Option<Reading>>,
    rules: SharedRules,
    for_records: bool,
    rule_limit: Option<usize>,
    last_stage: LastStage,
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
            let span = debug_span!("classify", packets = load.len()).entered();
            if let Err(error) = guarded(|| self.classify(&classifier, &mut load, &delivery)) {
                // If this fails, the run has ended already.
                let _ = delivery.blocking_send(Err(error));
            }
            drop((delivery, span));
            self.last_stage.advance();
        }
        // The last turn may have delivered an error.
        self.last_stage.advance();
    }

    /// Reads the next packets, and takes their place in the queue. The rules are picked up during
    /// the turn, so versions never go backwards in input order.
    fn take_turn(&self, load: &mut Load) -> Option<(Classifier, Delivery)> {
        // A turn at a file is shorter than going to sleep and being woken.
        let mut tries = (0..TRIES_BEFORE_SLEEP)
            .map(|_| self.turn.try_lock().inspect_err(|_| thread::yield_now()));
        let mut turn = tries.find_map(Result::ok).unwrap_or_else(|| lock(&self.turn));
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
            self.last_stage.advance();
            batch = self.blank(classifier);
            batch.packets.extend(rest);
        }
    }

    fn blank(&self, classifier: &Classifier) -> Batch {
        let mut batch = self.last_stage.spare().unwrap_or_else(|| Batch::new(classifier.clone()));
        batch.classifier = classifier.clone();
        batch.packets.clear();
        batch
    }
}
