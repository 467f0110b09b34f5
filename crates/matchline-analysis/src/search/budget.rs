//! Work counted in steps, so that an answer never depends on the host's speed.

use std::cell::Cell;

/// The steps that a search may still take. A step is about one comparison of two sets of values.
///
/// Spending never fails. A search looks at its budget only where it can stop cleanly, so it may
/// go a little over.
#[derive(Debug)]
pub(super) struct Budget {
    /// A `Cell`, because a query and the callbacks that it runs spend from the same budget.
    left: Cell<u64>,
}

impl Budget {
    pub(super) fn new(steps: u64) -> Self {
        Self { left: Cell::new(steps) }
    }

    #[inline]
    pub(super) fn spend(&self, steps: u64) {
        self.left.set(self.left.get().saturating_sub(steps));
    }

    pub(super) fn left(&self) -> u64 {
        self.left.get()
    }

    #[inline]
    pub(super) fn is_exhausted(&self) -> bool {
        self.left.get() == 0
    }

    /// [`is_exhausted`](Self::is_exhausted) as an error, for use with `?`.
    #[inline]
    pub(super) fn check(&self) -> Result<(), Exhausted> {
        if self.is_exhausted() { Err(Exhausted) } else { Ok(()) }
    }
}

/// The budget ran out before the answer was known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Exhausted;
