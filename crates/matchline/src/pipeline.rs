//! Replays an input through the classifier and the timing model, on several threads.
//!
//! ```text
//!          read      decode, search, encode      time, count, write
//! input -> worker -> ......................... -> last stage -> sinks -> stream
//!       -> worker -> ......................... ->
//! ```
//!
//! Workers take turns at the input, and each classifies what it has just read while that is still
//! in its cache. During its turn a worker also queues a *ticket*, the channel on which its results
//! will come, so the last stage takes batches in input order. Every channel is bounded.

mod last_stage;
mod monitor;
mod stages;
mod stream;
pub(crate) mod threads;

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;

use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

pub use self::monitor::Monitor;
pub use self::stream::BatchStream;
use crate::ledger::Ledger;
use crate::{Arrivals, DeviceSettings, Error, Input, SharedRules, Sink, Summary};

/// Reading takes turns, so more workers than this only wait.
const MOST_USEFUL_THREADS: usize = 8;
const MOST_THREADS: usize = 1024;

/// Replays an [`Input`] through the classifier and the timing model, in input order.
///
/// The work is done on threads of its own, so it suits any runtime and never blocks one. Dropping
/// the future or the stream cancels the run, and those threads end.
///
/// ```
/// use matchline::{Classifier, Header, Input, Pipeline};
///
/// # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
/// let classifier: Classifier = "[[rule]]\ndst_port = '0-99'".parse()?;
/// let packets = (0..1000).map(|port| Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6).with_ports(9, port));
/// let summary = Pipeline::builder(classifier).build()?.run(Input::packets(packets)).await?;
/// assert_eq!((summary.packets.matched, summary.packets.unmatched), (100, 900));
/// # Ok::<(), matchline::Error>(()) })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Pipeline {
    rules: SharedRules,
    limit: u64,
    sinks: Vec<Box<dyn Sink>>,
    monitor: Monitor,
}

/// Sets up a [`Pipeline`].
#[must_use]
pub struct PipelineBuilder {
    rules: SharedRules,
    device: DeviceSettings,
    arrivals: Arrivals,
    threads: Option<usize>,
    limit: u64,
    cancel: CancellationToken,
    sinks: Vec<Box<dyn Sink>>,
}

impl Pipeline {
    /// Starts setting up a pipeline for a [`Classifier`](crate::Classifier), or for
    /// [`SharedRules`] that may be replaced while it runs.
    pub fn builder(rules: impl Into<SharedRules>) -> PipelineBuilder {
        PipelineBuilder {
            rules: rules.into(),
            device: DeviceSettings::new(),
            arrivals: Arrivals::default(),
            threads: None,
            limit: u64::MAX,
            cancel: CancellationToken::new(),
            sinks: Vec::new(),
        }
    }

    /// A handle for watching or stopping the run. It still works after the run ends or fails.
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// Replays `input` to its end, or until the run is cancelled.
    ///
    /// # Errors
    ///
    /// If the input is damaged, a sink fails or a worker panics. The [`monitor`](Self::monitor)
    /// has the summary of the packets before that.
    pub async fn run(self, input: Input) -> Result<Summary, Error> {
        let _cancel_on_drop = self.monitor.context().cancel.clone().drop_guard();
        stages::start(self, input, None).await
    }

    /// Starts replaying `input`, and gives the results as they come.
    ///
    /// The run waits for a slow consumer. An error is the stream's last item.
    pub fn stream(self, input: Input) -> BatchStream {
        let (monitor, (sender, batches)) = (self.monitor(), mpsc::channel(2));
        BatchStream::new(batches, stages::start(self, input, Some(sender)), monitor)
    }
}

impl PipelineBuilder {
    /// Sets the modelled device.
    pub fn device(self, device: DeviceSettings) -> Self {
        Self { device, ..self }
    }

    /// Sets when packets reach the device. By default their timestamps say.
    pub fn arrivals(self, arrivals: Arrivals) -> Self {
        Self { arrivals, ..self }
    }

    /// Sets how many threads read and classify. By default there is one for each core, up to 8.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Stops after this many packets.
    pub fn limit(self, packets: u64) -> Self {
        Self { limit: packets, ..self }
    }

    /// Stops the run when `token` is cancelled, as [`Monitor::stop`] does.
    pub fn cancel_on(self, token: &CancellationToken) -> Self {
        Self { cancel: token.child_token(), ..self }
    }

    /// Adds a sink, which gets every batch in order.
    pub fn sink(mut self, sink: impl Sink) -> Self {
        self.sinks.push(Box::new(sink));
        self
    }

    /// Checks the settings. Nothing runs yet. It takes time in proportion to the rules.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or the device cannot be built for these rules.
    pub fn build(self) -> Result<Pipeline, Error> {
        let Self { rules, device, arrivals, threads, limit, cancel, sinks } = self;
        let threads = thread_count(threads)?;
        let ledger = Ledger::new(rules.current(), device, arrivals)?;
        let context = Arc::new(crate::input::Context { cancel, arrivals, ..Default::default() });
        let monitor = Monitor::new(rules.clone(), ledger, context, threads);
        Ok(Pipeline { rules, limit, sinks, monitor })
    }
}

/// The number of threads that was asked for, or else one for each core.
pub(crate) fn thread_count(asked: Option<usize>) -> Result<usize, Error> {
    let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    match asked.unwrap_or_else(|| cores().min(MOST_USEFUL_THREADS)) {
        threads @ 1..=MOST_THREADS => Ok(threads),
        _ => Err(Error::Setting(format!("threads must be from 1 to {MOST_THREADS}"))),
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pipeline").field("rules", &self.rules).finish_non_exhaustive()
    }
}

impl fmt::Debug for PipelineBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PipelineBuilder").field("rules", &self.rules).finish_non_exhaustive()
    }
}
