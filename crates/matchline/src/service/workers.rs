//! The threads of a service.
//!
//! Workers classify parts in any order. Whichever finishes the part that is next in order also
//! commits it and answers its request, so a request changes threads only twice.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use crossbeam_channel::{Receiver, Sender};
use matchline_capture::Packet;
use matchline_sim::{Batch, Error, Summary};
use smallvec::{SmallVec, smallvec};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};
use tokio_util::sync::CancellationToken;
use tracing::{Span, debug_span};

use super::answer::Answers;
use super::spares::Spares;
use crate::committer::Committer;
use crate::monitor::Monitor;
use crate::threads::{cannot_start_thread, guarded, lock};

/// The most packets in a part: enough to spread the cost of handing it over, and few enough that
/// the workers share a batch of a thousand.
const PART: usize = 512;

/// The way in. Only handles hold it, so the workers see the queue close when the last has gone.
pub(super) struct Intake {
    /// `None` after a shutdown.
    queue: Mutex<Option<Queue>>,
    pub(super) shared: Arc<Shared>,
}

struct Queue {
    parts: Sender<Part>,
    next_position: u64,
}

/// What handles and workers share.
pub(super) struct Shared {
    pub(super) monitor: Monitor,
    /// One for each request that may be accepted. It is closed by a shutdown or a failure.
    pub(super) places: Arc<Semaphore>,
    pub(super) summarizing: Arc<tokio::sync::Mutex<()>>,
    spares: Arc<Spares>,
    reorder: Mutex<Reorder>,
    refused: AtomicU64,
    failure: OnceLock<String>,
    /// The workers that have not ended. The last to end completes the sinks.
    working: AtomicUsize,
    ended: CancellationToken,
}

/// Some of a request's packets.
struct Part {
    /// Its place in the order of acceptance.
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
struct Reorder {
    next_position: u64,
    /// By position, the parts that were classified before their turn.
    early: BTreeMap<u64, Part>,
    /// The committed batches of the request whose turn it is.
    answered: Vec<Batch>,
    committer: Committer,
}

/// Where an accepted request's answers will come.
pub(super) struct Reply(oneshot::Receiver<Result<Answers, Error>>);

impl Reply {
    pub(super) async fn answers(self) -> Result<Answers, Error> {
        self.0.await.unwrap_or_else(|_| Err(Error::Worker("it has gone".to_owned())))
    }
}

impl Intake {
    pub(super) fn start(committer: Committer, capacity: usize) -> Result<Self, Error> {
        let monitor = committer.monitor().clone();
        let threads = monitor.threads();
        monitor.begin();
        let shared = Arc::new(Shared {
            monitor,
            places: Arc::new(Semaphore::new(capacity)),
            summarizing: Arc::default(),
            spares: Arc::new(Spares::new(committer.listing(true))),
            reorder: Mutex::new(Reorder {
                next_position: 0,
                early: BTreeMap::new(),
                answered: Vec::new(),
                committer,
            }),
            refused: AtomicU64::new(0),
            failure: OnceLock::new(),
            working: AtomicUsize::new(threads),
            ended: CancellationToken::new(),
        });

        // The places bound this channel.
        let (parts, queued_parts) = crossbeam_channel::unbounded();
        for _ in 0..threads {
            let shared = shared.clone();
            let queued_parts = queued_parts.clone();
            let worker = thread::Builder::new().name("matchline-worker".into());
            worker.spawn(move || shared.work(&queued_parts)).map_err(cannot_start_thread)?;
        }
        Ok(Self { queue: Mutex::new(Some(Queue { parts, next_position: 0 })), shared })
    }

    /// Queues a request that has a `place`.
    pub(super) fn accept(
        &self,
        place: OwnedSemaphorePermit,
        packets: impl Iterator<Item = Packet>,
    ) -> Result<Reply, Error> {
        let batches = self.cut_into_parts(packets);
        let span = debug_span!("request", packets = batches.iter().map(Batch::len).sum::<usize>());
        let (reply, answers) = oneshot::channel();
        let mut caller = Some(Caller { place, reply });
        let last = batches.len() - 1;

        let mut queue = lock(&self.queue);
        let queue = queue.as_mut().ok_or_else(|| self.shared.why_closed())?;
        // The rules are picked up under the lock, so versions never go backwards in the queue.
        let classifier = self.shared.monitor.rules().current();
        for (index, mut batch) in batches.into_iter().enumerate() {
            batch.set_classifier(&classifier);
            let part = Part {
                position: queue.next_position,
                batches: smallvec![batch],
                caller: if index == last { caller.take() } else { None },
                span: span.clone(),
            };
            queue.parts.send(part).map_err(|_| self.shared.why_closed())?;
            queue.next_position += 1;
        }
        Ok(Reply(answers))
    }

    /// At least one batch, so that even a request with no packets is answered in its turn.
    fn cut_into_parts(&self, packets: impl Iterator<Item = Packet>) -> SmallVec<[Batch; 1]> {
        let classifier = self.shared.monitor.rules().current();
        let mut packets = packets.peekable();
        let mut batches = SmallVec::new();
        while batches.is_empty() || packets.peek().is_some() {
            let mut batch = self.shared.spares.take(&classifier);
            batch.packets_mut().extend(packets.by_ref().take(PART));
            batches.push(batch);
        }
        batches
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
            span.in_scope(|| self.attempt(|| classify(&mut part.batches)));
            let reorder = &mut *lock(&self.reorder);
            reorder.early.insert(part.position, part);
            while let Some(part) = reorder.early.remove(&reorder.next_position) {
                reorder.next_position += 1;
                self.commit(part, reorder);
            }
        }
        if self.working.fetch_sub(1, Ordering::AcqRel) == 1 {
            self.attempt(|| lock(&self.reorder).committer.finish(self.failure.get().is_some()));
            self.ended.cancel();
        }
    }

    /// Commits the part whose turn it is, and answers its request if it is the last of that.
    fn commit(&self, part: Part, reorder: &mut Reorder) {
        let _span = part.span.enter();
        for mut batch in part.batches {
            if self.failure.get().is_none() && !batch.is_empty() {
                self.attempt(|| reorder.committer.commit(&mut batch));
            }
            reorder.answered.push(batch);
        }
        if let Some(Caller { place, reply }) = part.caller {
            let parts = std::mem::take(&mut reorder.answered);
            let spares = Arc::downgrade(&self.spares);
            // A caller that has its answer must find its place free again.
            drop(place);
            // If this fails, the caller has gone.
            let _ = reply.send(self.health().map(|()| Answers { parts, spares }));
        }
    }
}

/// Classifies the one batch of a part, and any that it is cut into.
fn classify(batches: &mut SmallVec<[Batch; 1]>) -> Result<(), Error> {
    while let Some(rest) = batches.last_mut().and_then(Batch::classify) {
        batches.push(rest);
    }
    Ok(())
}
