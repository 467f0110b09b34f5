//! Why a summary cannot be merged.

/// Why a [`Merger`](super::Merger) refused a summary. Each holds a message that names the summary.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MergeError {
    /// Its fields have meanings that this release does not know.
    #[error("{0}")]
    Schema(String),
    /// Its figures contradict each other, so no run gave it.
    #[error("{0}")]
    Unsound(String),
    /// Its rules are other rules, or became other entries.
    #[error("{0}")]
    Rules(String),
    /// Its rules were replaced during the run.
    #[error("{0}")]
    Reloaded(String),
    /// Its device is another.
    #[error("{0}")]
    Device(String),
    /// Its packets were spaced in another way.
    #[error("{0}")]
    Arrivals(String),
    /// It holds a run that has already been added.
    #[error("{0}")]
    Repeated(String),
    /// A total would not fit in 64 bits.
    #[error("{0}")]
    Overflow(String),
}
