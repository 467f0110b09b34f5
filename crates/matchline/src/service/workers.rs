//! The threads of a service.
//!
//! Workers classify parts in any order. Whichever finishes the part that is next in line also
//! times it and answers its request, so a request changes threads only twice.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use crossbeam_channel::{Receiver, Sender};
use matchline_capture::Packet;
use smallvec::{SmallVec, smallvec};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};
use tokio_util::sync::CancellationToken;
use tracing::{Span, debug_span};

use super::answer::{Answers, Spares};
use crate::pipeline::threads::{guarded, lock};
use crate::{Batch, Error, Monitor, SharedRules, Sink, Summary};

/// The most packets in a part: enough to spread the cost of handing it over, and few enough that
/// the workers share a batch of a thousand.
const PART: usize = 512;

/// The way in. Only handles hold it, so the workers see the queue close when the last has gone.
pub(super) struct Intake {
    /// The queue, and the next part's place in line; `None` after a shutdown.
    queue: Mutex<Option<(Sender<Part>, u64)>>,
    pub(super) shared: Arc<Shared>,
}

/// What handles and workers share.
pub(super) struct Shared {
    pub(super) rules: SharedRules,
    /// One for each request that may be accepted. It is closed by a shutdown or a failure.
    pub(super) places: Arc<Semaphore>,
    pub(super) summarizing: Arc<tokio::sync::Mutex<()>>,
    monitor: Monitor,
    rule_limit: Option<usize>,
    spares: Arc<Spares>,
    line: Mutex<Line>,
    refused: AtomicU64,
    failure: OnceLock<String>,
    working: AtomicUsize,
    ended: CancellationToken,
}

/// Some of a request's packets.
struct Part {
    position: u64,
    /// One batch, until results too large for it are spread over more.
    batches: SmallVec<[Batch; 1]>,
    /// On the last part of its request.
    caller: Option<Caller>,
    span: Span,
}

struct Caller {
    place: OwnedSemaphorePermit,
    reply: oneshot::Sender<Result<Answers, Error>>,
}

/// Puts classified parts back in order.
#[derive(Default)]
struct Line {
    next: u64,
    early: BTreeMap<u64, Part>,
    /// The finished parts of the request at the head of the line.
    answered: Vec<Batch>,
    sinks: Vec<Box<dyn Sink>>,
}

/// Where an accepted request's answers will come.
pub(super) struct Reply(oneshot::Receiver<Result<Answers, Error>>);

impl Reply {
    pub(super) async fn answers(self) -> Result<Answers, Error> {
        self.0.await.unwrap_or_else(|_| Err(Error::Worker("it has gone".to_owned())))
    }
}

impl Intake {
    pub(super) fn start(
        rules: SharedRules,
        monitor: Monitor,
        capacity: usize,
        sinks: Vec<Box<dyn Sink>>,
    ) -> Result<Self, Error> {
        // The places bound the queue.
        let (queue, parts) = crossbeam_channel::unbounded();
        let (threads, rule_limit) = (monitor.threads(), monitor.ledger().rule_limit(true));
        monitor.begin();
        let shared = Arc::new(Shared {
            rules,
            places: Arc::new(Semaphore::new(capacity)),
            summarizing: Arc::default(),
            monitor,
            rule_limit,
            spares: Arc::default(),
            line: Mutex::new(Line { sinks, ..Line::default() }),
            refused: AtomicU64::new(0),
            failure: OnceLock::new(),
            working: AtomicUsize::new(threads),
            ended: CancellationToken::new(),
        });
        for _ in 0..threads {
            let (shared, parts) = (shared.clone(), parts.clone());
            let worker = thread::Builder::new().name("matchline-worker".into());
            worker
                .spawn(move || shared.work(&parts))
                .map_err(|error| Error::Worker(format!("cannot start a thread: {error}")))?;
        }
        Ok(Self { queue: Mutex::new(Some((queue, 0))), shared })
    }

    pub(super) fn accept(
        &self,
        place: OwnedSemaphorePermit,
        packets: impl Iterator<Item = Packet>,
    ) -> Result<Reply, Error> {
        let shared = &self.shared;
        let (mut packets, mut batches) = (packets.peekable(), SmallVec::<[Batch; 1]>::new());
        let classifier = shared.rules.current();
        while batches.is_empty() || packets.peek().is_some() {
            let mut batch = shared.spares.take(&classifier);
            batch.packets.extend(packets.by_ref().take(PART));
            batches.push(batch);
        }
        let span = debug_span!("request", packets = batches.iter().map(Batch::len).sum::<usize>());
        let (reply, answers) = oneshot::channel();
        let (mut caller, last) = (Some(Caller { place, reply }), batches.len() - 1);

        let mut queue = lock(&self.queue);
        let (queue, next) = queue.as_mut().ok_or_else(|| shared.why_closed())?;
        // The rules are picked up under the lock, so versions never go backwards along the line.
        let classifier = shared.rules.current();
        for (at, mut batch) in batches.into_iter().enumerate() {
            batch.classifier = classifier.clone();
            let caller = caller.take_if(|_| at == last);
            let part =
                Part { position: *next, batches: smallvec![batch], caller, span: span.clone() };
            queue.send(part).map_err(|_| shared.why_closed())?;
            *next += 1;
        }
        Ok(Reply(answers))
    }

    pub(super) fn close(&self) {
        self.shared.places.close();
        lock(&self.queue).take();
    }
}

impl Shared {
    pub(super) fn summary(&self) -> Summary {
        let mut summary = self.monitor.summary();
        summary.run.refused = self.refused.load(Ordering::Relaxed);
        summary
    }

    pub(super) fn refuse(&self, packets: usize) -> Error {
        self.refused.fetch_add(packets as u64, Ordering::Relaxed);
        Error::Refused
    }

    pub(super) fn why_closed(&self) -> Error {
        self.health().err().unwrap_or(Error::Closed)
    }

    /// Waits for the workers and the sinks to finish.
    pub(super) async fn ended(&self) -> Result<(), Error> {
        self.ended.cancelled().await;
        self.health()
    }

    fn health(&self) -> Result<(), Error> {
        self.failure.get().map_or(Ok(()), |failure| Err(Error::Worker(failure.clone())))
    }

    /// Does `work`. If it fails, so does every request from then on.
    fn attempt(&self, work: impl FnOnce() -> Result<(), Error>) {
        if let Err(error) = guarded(work) {
            tracing::error!(%error, "the service has failed");
            self.failure.get_or_init(|| match error {
                Error::Worker(panic) => panic,
                other => other.to_string(),
            });
            self.places.close();
        }
    }

    fn work(&self, parts: &Receiver<Part>) {
        for mut part in parts {
            let span = debug_span!(parent: &part.span, "classify");
            span.in_scope(|| self.attempt(|| self.classify(&mut part.batches)));
            let line = &mut *lock(&self.line);
            line.early.insert(part.position, part);
            while let Some(part) = line.early.remove(&line.next) {
                line.next += 1;
                self.finish(part, line);
            }
        }
        if self.working.fetch_sub(1, Ordering::AcqRel) == 1 {
            let sinks = std::mem::take(&mut lock(&self.line).sinks);
            for mut sink in sinks {
                self.attempt(move || sink.finish().map_err(Error::Output));
            }
            self.monitor.end();
            self.ended.cancel();
        }
    }

    fn classify(&self, batches: &mut SmallVec<[Batch; 1]>) -> Result<(), Error> {
        while let Some(batch) = batches.last_mut() {
            let packets = batch.classify(self.rule_limit);
            if packets.is_empty() {
                break;
            }
            let mut rest = Batch::new(batch.classifier.clone());
            rest.packets = packets;
            batches.push(rest);
        }
        Ok(())
    }

    /// Times and counts the part that is next in line, and answers its request if it is the last.
    fn finish(&self, part: Part, line: &mut Line) {
        let _span = debug_span!(parent: &part.span, "time").entered();
        for mut batch in part.batches {
            if self.failure.get().is_none() && !batch.is_empty() {
                self.attempt(|| {
                    self.monitor.enter(&mut batch)?;
                    line.sinks.iter_mut().try_for_each(|it| it.write(&batch)).map_err(Error::Output)
                });
            }
            line.answered.push(batch);
        }
        if let Some(Caller { place, reply }) = part.caller {
            let (parts, spares) =
                (std::mem::take(&mut line.answered), Arc::downgrade(&self.spares));
            // A caller that has its answer must find its place free again.
            drop(place);
            // If this fails, the caller has gone.
            let _ = reply.send(self.health().map(|()| Answers { parts, spares }));
        }
    }
}
