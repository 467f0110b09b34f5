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
mod stream;
mod workers;

use std::fmt;

use matchline_sim::{Arrivals, DeviceSettings, Error, Summary};
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

pub use self::stream::BatchStream;
use crate::committer::{Committer, RunSettings};
use crate::input::Input;
use crate::monitor::Monitor;
use crate::shared_rules::SharedRules;
use crate::sink::Sink;

/// How many batches a stream holds for its consumer before the run waits.
const BATCHES_AHEAD: usize = 2;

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
    committer: Committer,
    limit: u64,
}

/// Sets up a [`Pipeline`].
#[must_use]
pub struct PipelineBuilder {
    settings: RunSettings,
    limit: u64,
}

impl Pipeline {
    /// Starts setting up a pipeline for a [`Classifier`](crate::Classifier), or for
    /// [`SharedRules`] that may be replaced while it runs.
    pub fn builder(rules: impl Into<SharedRules>) -> PipelineBuilder {
        PipelineBuilder { settings: RunSettings::new(rules.into()), limit: u64::MAX }
    }

    /// A handle for watching or stopping the run. It still works after the run ends or fails.
    pub fn monitor(&self) -> Monitor {
        self.committer.monitor().clone()
    }

    /// Replays `input` to its end, or until the run is cancelled.
    ///
    /// # Errors
    ///
    /// If the input is damaged, a sink fails or a worker panics. The [`monitor`](Self::monitor)
    /// has the summary of the packets before that.
    ///
    /// # Cancel safety
    ///
    /// Dropping the future stops the run as [`Monitor::stop`] does, so the sinks are left whole.
    pub async fn run(self, input: Input) -> Result<Summary, Error> {
        let _cancel_on_drop = self.committer.monitor().context().cancel.clone().drop_guard();
        workers::start(self.committer, input.limited_to(self.limit), None).await
    }

    /// As [`run`](Self::run), for a program that has no runtime. It blocks this thread, so it must
    /// not be called from an asynchronous task.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn blocking_run(self, input: Input) -> Result<Summary, Error> {
        futures_executor::block_on(self.run(input))
    }

    /// Starts replaying `input`, and gives the results as they come.
    ///
    /// The run waits for a slow consumer. An error is the stream's last item.
    pub fn stream(self, input: Input) -> BatchStream {
        let monitor = self.monitor();
        let (consumer, batches) = mpsc::channel(BATCHES_AHEAD);
        let result = workers::start(self.committer, input.limited_to(self.limit), Some(consumer));
        BatchStream::new(batches, result, monitor)
    }
}

impl PipelineBuilder {
    /// Sets the modelled device.
    pub fn device(mut self, device: DeviceSettings) -> Self {
        self.settings.setup.device = device;
        self
    }

    /// Sets when packets reach the device. By default their timestamps say.
    pub fn arrivals(mut self, arrivals: Arrivals) -> Self {
        self.settings.setup.arrivals = arrivals;
        self
    }

    /// Sets how many threads read and classify. By default there is one for each core, up to 8.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = Some(threads);
        self
    }

    /// Stops after this many packets.
    pub fn limit(self, packets: u64) -> Self {
        Self { limit: packets, ..self }
    }

    /// Stops the run when `token` is cancelled, as [`Monitor::stop`] does.
    pub fn cancel_on(mut self, token: &CancellationToken) -> Self {
        self.settings.cancel = token.child_token();
        self
    }

    /// Adds a sink, which gets every batch in order.
    pub fn sink(mut self, sink: impl Sink) -> Self {
        self.settings.sinks.push(Box::new(sink));
        self
    }

    /// Checks the settings. Nothing runs yet. It takes time in proportion to the rules.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or the device cannot be built for these rules.
    pub fn build(self) -> Result<Pipeline, Error> {
        Ok(Pipeline { committer: Committer::new(self.settings)?, limit: self.limit })
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rules = self.committer.monitor().rules();
        f.debug_struct("Pipeline").field("rules", rules).finish_non_exhaustive()
    }
}

impl fmt::Debug for PipelineBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rules = &self.settings.rules;
        f.debug_struct("PipelineBuilder").field("rules", rules).finish_non_exhaustive()
    }
}
