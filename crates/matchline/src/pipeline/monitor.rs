//! Watches a run from outside.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use crate::input::Context;
use crate::ledger::Ledger;
use crate::{Batch, Error, Summary};

/// A handle for watching or stopping a [`Pipeline`](crate::Pipeline). Clones watch the same run.
#[derive(Clone, Debug)]
pub struct Monitor(Arc<State>);

#[derive(Debug)]
struct State {
    ledger: Mutex<Ledger>,
    packets: AtomicU64,
    context: Arc<Context>,
    threads: usize,
    started: OnceLock<Instant>,
    /// When the run ended, and whether it had been cancelled by then.
    ended: OnceLock<(Instant, bool)>,
}

impl Monitor {
    pub(super) fn new(ledger: Ledger, context: Arc<Context>, threads: usize) -> Self {
        let (ledger, packets) = (Mutex::new(ledger), AtomicU64::new(0));
        Self(Arc::new(State {
            ledger,
            packets,
            context,
            threads,
            started: OnceLock::new(),
            ended: OnceLock::new(),
        }))
    }

    /// How many packets have been finished.
    pub fn packets(&self) -> u64 {
        self.0.packets.load(Ordering::Relaxed)
    }

    /// How many bytes of input have been read, to compare with [`Input::size`](crate::Input::size).
    pub fn bytes(&self) -> u64 {
        self.0.context.bytes.load(Ordering::Relaxed)
    }

    /// The summary of the packets finished so far. It takes time in proportion to the rules.
    pub fn summary(&self) -> Summary {
        let State { context, threads, started, ended, .. } = &*self.0;
        let mut summary = self.ledger().summary();
        summary
            .warnings
            .clone_from(&context.warnings.lock().unwrap_or_else(PoisonError::into_inner));
        let (now, cancelled) =
            ended.get().copied().unwrap_or((Instant::now(), context.cancel.is_cancelled()));
        summary.run.seconds = started.get().map_or(0.0, |&start| (now - start).as_secs_f64());
        (summary.run.threads, summary.run.cancelled) = (*threads, cancelled);
        summary
    }

    /// Stops reading. The packets already read are finished, and the run ends normally.
    pub fn stop(&self) {
        self.0.context.cancel.cancel();
    }

    pub(super) fn context(&self) -> &Arc<Context> {
        &self.0.context
    }

    pub(super) fn threads(&self) -> usize {
        self.0.threads
    }

    pub(super) fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.0.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn begin(&self) {
        self.0.started.get_or_init(Instant::now);
    }

    pub(super) fn enter(&self, batch: &mut Batch) -> Result<(), Error> {
        self.ledger().enter(batch)?;
        self.0.packets.fetch_add(batch.len() as u64, Ordering::Relaxed);
        Ok(())
    }

    pub(super) fn end(&self) {
        self.0.ended.get_or_init(|| (Instant::now(), self.0.context.cancel.is_cancelled()));
    }
}
