//! What a run owes to its host.

use matchline_tcam::Isa;
use serde::{Deserialize, Serialize};

/// What depends on the host.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunReport {
    /// The wall time since the first packet was asked for.
    pub seconds: f64,
    /// The threads that classified.
    pub threads: usize,
    /// The instruction set of the search.
    pub isa: Isa,
    /// Whether the run was cancelled before its input ended.
    pub cancelled: bool,
    /// The packets that a service turned away because its queue was full.
    /// They never reached the modelled device, and are in no other count.
    #[serde(default)]
    pub refused: u64,
    /// The interface, if packets came from one. Its fields are serialised among these.
    #[serde(flatten)]
    pub live: Option<LiveReport>,
}

/// A capture from a network interface.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LiveReport {
    /// The interface's name.
    pub interface: String,
    /// The packets that the kernel dropped because they were not read in time, or `None` where
    /// the system does not say. They are in no other count.
    pub kernel_drops: Option<u64>,
    /// The packets that the kernel kept but the run did not get to, as when it reached its limit or
    /// failed, or `None` where the system does not say. They are in no other count.
    #[serde(default)]
    pub unread: Option<u64>,
}

impl RunReport {
    /// The report of a run that has not started.
    #[doc(hidden)]
    pub fn new(isa: Isa) -> Self {
        Self { seconds: 0.0, threads: 0, isa, cancelled: false, refused: 0, live: None }
    }

    pub(super) fn merge(&mut self, later: &Self) {
        self.seconds += later.seconds;
        self.cancelled |= later.cancelled;
        self.refused += later.refused;
        if let Some(live) = &later.live {
            let before = self.live.as_ref().map_or(Some(0), |live| live.kernel_drops);
            let kernel_drops = before.zip(live.kernel_drops).map(|(ours, theirs)| ours + theirs);
            let before = self.live.as_ref().map_or(Some(0), |live| live.unread);
            let unread = before.zip(live.unread).map(|(ours, theirs)| ours + theirs);
            self.live = Some(LiveReport { kernel_drops, unread, ..live.clone() });
        }
    }
}

impl LiveReport {
    /// The report of a capture from `interface`.
    #[doc(hidden)]
    pub fn new(interface: String, kernel_drops: Option<u64>) -> Self {
        Self { interface, kernel_drops, unread: None }
    }
}
