//! The memory of answers that have been dropped, to be used again.

use std::sync::Mutex;

use matchline_sim::internal::Listing;
use matchline_sim::{Batch, Classifier};

use crate::threads::lock;

/// Spare batches are kept up to this many, and only if their results are no larger than this.
const MOST_SPARES: usize = 128;
const LARGEST_SPARE: usize = 1 << 16;

/// Where a service's batches come from, and go back to.
pub(super) struct Spares {
    listing: Listing,
    kept: Mutex<Kept>,
}

/// A batch keeps its rules alive, so only those of the latest version are kept.
#[derive(Default)]
struct Kept {
    version: u64,
    batches: Vec<Batch>,
}

impl Spares {
    pub(super) fn new(listing: Listing) -> Self {
        Self { listing, kept: Mutex::default() }
    }

    /// A batch with no packets.
    pub(super) fn take(&self, classifier: &Classifier) -> Batch {
        let mut kept = lock(&self.kept);
        if kept.version < classifier.version() {
            kept.version = classifier.version();
            kept.batches.clear();
        }
        let spare = kept.batches.pop();
        let mut batch = spare.unwrap_or_else(|| Batch::empty(classifier.clone(), self.listing));
        batch.clear();
        batch
    }

    /// Takes those of `parts` that are worth keeping.
    pub(super) fn keep(&self, parts: &mut Vec<Batch>) {
        let Kept { version, batches } = &mut *lock(&self.kept);
        let is_worth_keeping = |part: &mut Batch| {
            part.classifier().version() == *version && part.results_size() <= LARGEST_SPARE
        };
        let room = MOST_SPARES - batches.len();
        batches.extend(parts.extract_if(.., is_worth_keeping).take(room));
    }
}
