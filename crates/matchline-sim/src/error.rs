//! What can go wrong.

use std::io;

use matchline_rules::LoadError;

/// What can go wrong in the library. Each message is complete, and fit to show to a user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Rules could not be read.
    #[error(transparent)]
    Rules(#[from] LoadError),
    /// Rules could not be compiled.
    #[error(transparent)]
    Compile(#[from] matchline_tcam::Error),
    /// The encoder that was asked for cannot be built.
    #[error(transparent)]
    Encoder(#[from] matchline_encoder::Error),
    /// A setting has a value that it cannot have, or a device file is wrong.
    #[error("{0}")]
    Setting(String),
    /// An input cannot be read, or read further. The packets before the fault were processed.
    #[error("{name}: {error}")]
    #[non_exhaustive]
    Input {
        /// The file, or the name that the input was given.
        name: String,
        /// What is wrong with it.
        error: matchline_capture::Error,
    },
    /// A network interface cannot be opened, or has failed.
    #[error(transparent)]
    Interface(matchline_capture::Error),
    /// An output, such as a pipeline's sink, failed.
    #[error(transparent)]
    Output(io::Error),
    /// One of the library's threads could not start, or panicked.
    #[error("a worker failed: {0}")]
    Worker(String),
    /// A service had no room, and the caller chose not to wait.
    #[error("the service's queue is full")]
    Refused,
    /// A service has been shut down.
    #[error("the service has been shut down")]
    Closed,
}

impl Error {
    /// An [`Error::Input`].
    #[doc(hidden)]
    pub fn input(name: &str, error: impl Into<matchline_capture::Error>) -> Self {
        Self::Input { name: name.to_owned(), error: error.into() }
    }
}
