//! How an interface is opened and read, on any system.

use std::time::Duration;

/// The longest that a read waits on a silent link.
pub(super) const PATIENCE: Duration = Duration::from_millis(100);
/// The most packets in one chunk.
pub(super) const BATCH: usize = 1024;
/// Room for the largest frame that segmentation offload builds.
pub(super) const FRAME_ROOM: usize = 512 << 10;

/// How to open an [`Interface`](crate::live::Interface).
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub(super) promiscuous: bool,
}

impl Options {
    /// Whether to take frames addressed to other hosts too. The default is not to.
    #[must_use]
    pub fn promiscuous(mut self, promiscuous: bool) -> Self {
        self.promiscuous = promiscuous;
        self
    }
}
