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
    /// Whether an error ended the run, so that these are only its results so far. `matchline
    /// replay` sets it. The library returns the error instead.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub failed: bool,
    /// The packets that a service turned away because its queue was full.
    /// They never reached the modelled device, and are in no other count.
    #[serde(default)]
    pub refused: u64,
    /// The runs that a [`Merger`](super::Merger) joined to make this one, in order, or none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<Part>,
    /// The interface, if packets came from one. Its fields are serialised among these.
    #[serde(flatten)]
    pub live: Option<LiveReport>,
}

/// One of the runs in a merged summary. It is listed so that it is never counted again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Part {
    /// The packets that it read.
    pub packets: u64,
    /// A hash of its results. Another run of the same packets has the same.
    pub digest: String,
    /// Its wall time, which tells it from such a run.
    pub seconds: f64,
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
        Self {
            seconds: 0.0,
            threads: 0,
            isa,
            cancelled: false,
            failed: false,
            refused: 0,
            parts: Vec::new(),
            live: None,
        }
    }

    pub(super) fn merge(&mut self, later: &Self) {
        // The instruction set changes no result, and stays that of the first run.
        let Self { seconds, threads, isa: _, cancelled, failed, refused, parts: _, live } = later;
        self.seconds += seconds;
        self.threads = self.threads.max(*threads);
        self.cancelled |= cancelled;
        self.failed |= failed;
        self.refused += refused;
        // Only a `Merger` lists the parts. A service merges for ever, and its totals must not grow.
        self.parts.clear();
        match (&mut self.live, live) {
            (Some(total), Some(live)) => total.merge(live),
            (None, Some(live)) => self.live = Some(live.clone()),
            (_, None) => {}
        }
    }
}

impl LiveReport {
    /// The report of a capture from `interface`.
    #[doc(hidden)]
    pub fn new(interface: String, kernel_drops: Option<u64>) -> Self {
        Self { interface, kernel_drops, unread: None }
    }

    fn merge(&mut self, later: &Self) {
        const SEPARATOR: &str = ", ";
        let Self { interface, kernel_drops, unread } = later;
        for name in interface.split(SEPARATOR) {
            if !self.interface.split(SEPARATOR).any(|known| known == name) {
                self.interface += SEPARATOR;
                self.interface += name;
            }
        }
        // A total is known only if both counts are.
        let add = |ours: Option<u64>, theirs: Option<u64>| Some(ours? + theirs?);
        self.kernel_drops = add(self.kernel_drops, *kernel_drops);
        self.unread = add(self.unread, *unread);
    }
}
