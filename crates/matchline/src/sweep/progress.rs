//! Watches a sweep from outside.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use tokio_util::sync::CancellationToken;

/// A handle for watching or stopping a [`Sweep`](super::Sweep). Clones watch the same one.
#[derive(Clone, Debug)]
pub struct Progress(Arc<State>);

#[derive(Debug, Default)]
struct State {
    cancel: CancellationToken,
    packets: AtomicU64,
    bytes: AtomicU64,
    searches: AtomicUsize,
    searched: AtomicUsize,
}

impl Progress {
    pub(super) fn new(cancel: CancellationToken) -> Self {
        Self(Arc::new(State { cancel, ..State::default() }))
    }

    /// How many packets have been through every row.
    pub fn packets(&self) -> u64 {
        self.0.packets.load(Relaxed)
    }

    /// How many bytes of input have been read, to compare with [`Input::size`](crate::Input::size).
    pub fn bytes(&self) -> u64 {
        self.0.bytes.load(Relaxed)
    }

    /// Once the search for rates has begun, how many rows it has finished, and of how many.
    pub fn searches(&self) -> Option<(usize, usize)> {
        let total = self.0.searches.load(Relaxed);
        (total > 0).then(|| (self.0.searched.load(Relaxed), total))
    }

    /// Ends the sweep early. Every row gets the packets already read; rates that have not been
    /// found by then are left out.
    pub fn stop(&self) {
        self.0.cancel.cancel();
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.0.cancel.is_cancelled()
    }

    pub(super) fn token(&self) -> &CancellationToken {
        &self.0.cancel
    }

    pub(super) fn advance(&self, packets: u64, bytes_so_far: u64) {
        self.0.packets.fetch_add(packets, Relaxed);
        self.0.bytes.store(bytes_so_far, Relaxed);
    }

    pub(super) fn begin_searches(&self, total: usize) {
        self.0.searched.store(0, Relaxed);
        self.0.searches.store(total, Relaxed);
    }

    pub(super) fn end_search(&self) {
        self.0.searched.fetch_add(1, Relaxed);
    }
}
