//! Watches a run from outside.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::time::Instant;

use super::threads::lock;
use crate::input::Context;
use crate::ledger::Ledger;
use crate::summary::RulesReport;
use crate::{Batch, Classifier, Error, SharedRules, Summary};

/// A handle for watching or stopping a [`Pipeline`](crate::Pipeline). Clones watch the same run.
#[derive(Clone, Debug)]
pub struct Monitor(Arc<State>);

#[derive(Debug)]
struct State {
    rules: SharedRules,
    ledger: Mutex<Ledger>,
    packets: AtomicU64,
    context: Arc<Context>,
    threads: usize,
    started: OnceLock<Instant>,
    /// When the run ended, and whether it had been cancelled by then.
    ended: OnceLock<(Instant, bool)>,
}

impl Monitor {
    pub(crate) fn new(
        rules: SharedRules,
        ledger: Ledger,
        context: Arc<Context>,
        threads: usize,
    ) -> Self {
        let (ledger, packets) = (Mutex::new(ledger), AtomicU64::new(0));
        Self(Arc::new(State {
            rules,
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

    /// The summary of the packets finished so far.
    ///
    /// It takes time in proportion to the rules, so with many, call it off the runtime's threads.
    pub fn summary(&self) -> Summary {
        let State { rules, context, threads, started, ended, .. } = &*self.0;
        let mut summary = self.ledger().summary();
        // The ledger learns of new rules from their first packet, which may be long in coming.
        let in_force = rules.current();
        if ended.get().is_none() && in_force.version() != summary.rules.version {
            summary.rules = RulesReport::of(&in_force);
        }
        summary.warnings.clone_from(&lock(&context.warnings));
        summary.run.live.clone_from(&lock(&context.live));
        let (now, cancelled) =
            ended.get().copied().unwrap_or((Instant::now(), context.cancel.is_cancelled()));
        summary.run.seconds = started.get().map_or(0.0, |&start| (now - start).as_secs_f64());
        (summary.run.threads, summary.run.cancelled) = (*threads, cancelled);
        summary
    }

    /// The rules that the last finished packet saw. A summary's rule numbers refer to these.
    pub fn classifier(&self) -> Classifier {
        self.ledger().classifier().clone()
    }

    /// Stops reading. The packets already read are finished, and the run ends normally.
    pub fn stop(&self) {
        self.0.context.cancel.cancel();
    }

    pub(crate) fn context(&self) -> &Arc<Context> {
        &self.0.context
    }

    pub(crate) fn threads(&self) -> usize {
        self.0.threads
    }

    pub(crate) fn ledger(&self) -> MutexGuard<'_, Ledger> {
        lock(&self.0.ledger)
    }

    pub(crate) fn begin(&self) {
        self.0.started.get_or_init(Instant::now);
    }

    pub(crate) fn enter(&self, batch: &mut Batch) -> Result<(), Error> {
        self.ledger().enter(batch)?;
        self.0.packets.fetch_add(batch.len() as u64, Ordering::Relaxed);
        Ok(())
    }

    pub(crate) fn end(&self) {
        self.0.ended.get_or_init(|| (Instant::now(), self.0.context.cancel.is_cancelled()));
    }
}
