//! How an interface is opened and read, on any system.

use std::ops::RangeInclusive;
use std::time::Duration;

/// The longest that a read waits on a silent link.
pub(super) const PATIENCE: Duration = Duration::from_millis(100);
/// The most packets in one chunk.
pub(super) const BATCH: usize = 1024;

/// How to open an [`Interface`](crate::live::Interface).
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub(super) promiscuous: bool,
    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    pub(super) headers_only: bool,
    pub(super) buffer_bytes: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { promiscuous: false, headers_only: false, buffer_bytes: 64 << 20 }
    }
}

impl Options {
    /// The sizes that the kernel's buffer can have: 1 MiB to 2 GiB.
    pub const BUFFER_BYTES: RangeInclusive<usize> = 1 << 20..=2 << 30;

    /// Whether to take frames addressed to other hosts too. The default is not to.
    #[must_use]
    pub fn promiscuous(mut self, promiscuous: bool) -> Self {
        self.promiscuous = promiscuous;
        self
    }

    /// Whether a frame may be cut short after the headers that are decoded. The default is to take
    /// frames whole.
    ///
    /// On Linux the kernel then copies less, and its buffer holds more frames. Each packet's header,
    /// length and time stay the same.
    #[must_use]
    pub fn headers_only(mut self, headers_only: bool) -> Self {
        self.headers_only = headers_only;
        self
    }

    /// Sets how much memory Linux keeps frames in until they are read. The default is 64 MiB.
    ///
    /// A size outside [`BUFFER_BYTES`](Self::BUFFER_BYTES) is taken as the nearest within it.
    #[must_use]
    pub fn buffer_bytes(mut self, bytes: usize) -> Self {
        self.buffer_bytes = bytes.clamp(*Self::BUFFER_BYTES.start(), *Self::BUFFER_BYTES.end());
        self
    }
}
