//! Notices when the command is stuck in a write, as when nothing reads a full pipe.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};

/// The most bytes in one write, so that a slow reader still lets writes return.
const PIECE: usize = 64 << 10;

static STARTED: AtomicU64 = AtomicU64::new(0);
static RETURNED: AtomicU64 = AtomicU64::new(0);

/// An output whose writes are counted. Whatever may block is written through one.
#[derive(Debug)]
pub(crate) struct Watched<W>(pub(crate) W);

impl<W: Write> Write for Watched<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        counted(|| self.0.write(&bytes[..bytes.len().min(PIECE)]))
    }

    fn flush(&mut self) -> io::Result<()> {
        counted(|| self.0.flush())
    }
}

fn counted<T>(write: impl FnOnce() -> T) -> T {
    STARTED.fetch_add(1, Ordering::SeqCst);
    let result = write();
    RETURNED.fetch_add(1, Ordering::SeqCst);
    result
}

/// A moment at which a write was under way. Two are equal only if no write returned between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Writing {
    returned: u64,
}

/// This moment, if a write is under way.
pub(crate) fn writing() -> Option<Writing> {
    let returned = RETURNED.load(Ordering::SeqCst);
    let started = STARTED.load(Ordering::SeqCst);
    (started > returned).then_some(Writing { returned })
}
