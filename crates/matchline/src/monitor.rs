//! Watches a run from outside.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use matchline_sim::summary::RulesReport;
use matchline_sim::{Batch, Classifier, Error, Simulator, Summary};

use crate::input::Context;
use crate::shared_rules::SharedRules;
use crate::threads::lock;

/// A handle for watching or stopping a [`Pipeline`](crate::Pipeline). Clones watch the same run.
#[derive(Clone, Debug)]
pub struct Monitor(Arc<State>);

#[derive(Debug)]
struct State {
    rules: SharedRules,
    simulator: Mutex<Simulator>,
    /// The simulator's count, where it can be read without waiting for a batch.
    packets: AtomicU64,
    context: Arc<Context>,
    started: OnceLock<Instant>,
    ended: OnceLock<Ending>,
}

#[derive(Clone, Copy, Debug)]
struct Ending {
    time: Instant,
    /// Whether the run had been cancelled by then. Cleaning up cancels it too, which does not count.
    cancelled: bool,
}

impl Monitor {
    pub(crate) fn new(rules: SharedRules, simulator: Simulator, context: Context) -> Self {
        Self(Arc::new(State {
            rules,
            simulator: Mutex::new(simulator),
            packets: AtomicU64::new(0),
            context: Arc::new(context),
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
        self.0.context.bytes_read()
    }

    /// The summary of the packets finished so far.
    ///
    /// It takes time in proportion to the rules, so with many, call it off the runtime's threads.
    pub fn summary(&self) -> Summary {
        let State { rules, simulator, context, started, ended, .. } = &*self.0;
        let mut summary = lock(simulator).summary();
        // The simulator learns of new rules from their first packet, which may be long in coming.
        let in_force = rules.current();
        if ended.get().is_none() && in_force.version() != summary.rules.version {
            summary.rules = RulesReport::of(&in_force);
        }
        summary.warnings.splice(0..0, context.warnings());

        let ending = ended.get().copied().unwrap_or_else(|| self.ending_now());
        summary.run.seconds =
            started.get().map_or(0.0, |&start| (ending.time - start).as_secs_f64());
        summary.run.cancelled = ending.cancelled;
        summary.run.threads = context.threads;
        summary.run.live = context.live_report(summary.packets.read);
        summary
    }

    /// The rules that the last finished packet saw. A summary's rule numbers refer to these.
    pub fn classifier(&self) -> Classifier {
        lock(&self.0.simulator).classifier().clone()
    }

    /// Stops reading. The packets already read are finished, and the run ends normally.
    ///
    /// So are those of an interface that the kernel holds at that moment.
    pub fn stop(&self) {
        self.0.context.cancel.cancel();
    }

    pub(crate) fn rules(&self) -> &SharedRules {
        &self.0.rules
    }

    pub(crate) fn context(&self) -> &Arc<Context> {
        &self.0.context
    }

    pub(crate) fn threads(&self) -> usize {
        self.0.context.threads
    }

    pub(crate) fn begin(&self) {
        self.0.started.get_or_init(Instant::now);
    }

    pub(crate) fn commit(&self, batch: &mut Batch) -> Result<(), Error> {
        lock(&self.0.simulator).commit(batch)?;
        self.0.packets.fetch_add(batch.len() as u64, Ordering::Relaxed);
        Ok(())
    }

    pub(crate) fn end(&self) {
        self.0.ended.get_or_init(|| self.ending_now());
    }

    fn ending_now(&self) -> Ending {
        Ending { time: Instant::now(), cancelled: self.0.context.cancel.is_cancelled() }
    }
}
