//! What the sources of a run share with those who watch it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use matchline_capture::ReadAhead;
use matchline_sim::Arrivals;
use matchline_sim::summary::LiveReport;
use tokio_util::sync::CancellationToken;

use crate::threads::lock;

/// What the sources of a run share with those who watch it.
#[derive(Debug)]
pub(crate) struct Context {
    pub(crate) cancel: CancellationToken,
    /// When packets reach the device, which is also when a paced input gives them.
    pub(super) arrivals: Arrivals,
    /// How many threads the run may keep busy.
    pub(crate) threads: usize,
    /// Before decompression.
    bytes_read: AtomicU64,
    /// How many packets the input has given to the workers.
    packets_given: AtomicU64,
    /// The regular file that is being read, if any.
    file: Mutex<Option<ReadAhead>>,
    warnings: Mutex<Vec<String>>,
    live: Mutex<Option<LiveCounts>>,
}

/// What an interface last reported.
#[derive(Clone, Debug)]
struct LiveCounts {
    report: LiveReport,
    /// How many packets the run would count if it finished all that the kernel has kept for it.
    packets_offered: Option<u64>,
}

impl Context {
    pub(crate) fn new(cancel: CancellationToken, arrivals: Arrivals, threads: usize) -> Self {
        Self {
            cancel,
            arrivals,
            threads,
            bytes_read: AtomicU64::new(0),
            packets_given: AtomicU64::new(0),
            file: Mutex::default(),
            warnings: Mutex::default(),
            live: Mutex::default(),
        }
    }

    /// Waits on this thread for `future`, or gives `None` once the run is cancelled.
    pub(super) fn wait<F: Future>(&self, future: F) -> Option<F::Output> {
        futures_executor::block_on(self.cancel.run_until_cancelled(future))
    }

    pub(super) fn add_bytes_read(&self, count: u64) {
        self.bytes_read.fetch_add(count, Ordering::Relaxed);
    }

    pub(crate) fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    pub(super) fn set_file(&self, file: Option<ReadAhead>) {
        *lock(&self.file) = file;
    }

    /// Loads a block of the file that is being read, for a later turn at the input. Says whether
    /// there was any to load.
    pub(crate) fn read_ahead(&self) -> bool {
        let file = lock(&self.file).clone();
        file.is_some_and(|file| file.load_block())
    }

    /// Adds a warning, unless it has been given: a repeated file gives the same on every pass.
    pub(crate) fn warn(&self, warning: String) {
        let mut warnings = lock(&self.warnings);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        lock(&self.warnings).clone()
    }

    pub(super) fn add_packets_given(&self, count: u64) {
        self.packets_given.fetch_add(count, Ordering::Relaxed);
    }

    #[cfg(feature = "live")]
    pub(super) fn packets_given(&self) -> u64 {
        self.packets_given.load(Ordering::Relaxed)
    }

    #[cfg(feature = "live")]
    pub(super) fn report_live(&self, report: LiveReport, packets_offered: Option<u64>) {
        *lock(&self.live) = Some(LiveCounts { report, packets_offered });
    }

    /// The report for a summary that counts `packets_read`.
    ///
    /// The unread packets are found by subtraction, so it does not matter where they were left: in
    /// the kernel, past the run's limit in its last read, or in a batch that a failure threw away.
    pub(crate) fn live_report(&self, packets_read: u64) -> Option<LiveReport> {
        let LiveCounts { mut report, packets_offered } = lock(&self.live).clone()?;
        report.unread = packets_offered.map(|offered| offered.saturating_sub(packets_read));
        Some(report)
    }
}
