//! What can be wrong with an input.

use std::{fmt, io};

use crate::link_type::LinkType;

/// Why an input cannot be read, or read further.
///
/// Offsets count from 0, in the decompressed bytes if the input is compressed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source itself failed.
    #[error(transparent)]
    Io(#[from] io::Error),

    /// There is nothing in the input.
    #[error("the input is empty")]
    Empty,

    /// The input is neither a capture nor a trace.
    #[error("not a pcap or pcapng capture, nor a ClassBench trace{}", Hint(*looks_like))]
    #[non_exhaustive]
    Unrecognized {
        /// What it seems to be instead.
        looks_like: Option<&'static str>,
    },

    /// No interface in the capture has a link type that can be read.
    #[error("link type {0} is not supported")]
    UnsupportedLink(LinkType),

    /// The bytes contradict their format.
    #[error("damaged at byte offset {offset}: {problem}")]
    #[non_exhaustive]
    Damaged {
        /// Where the bad record or block starts.
        offset: u64,
        /// What is wrong there.
        problem: String,
    },

    /// Something is larger than a limit allows.
    #[error("at byte offset {offset}: {found}, over the limit of {limit}")]
    #[non_exhaustive]
    Limit {
        /// Where it starts.
        offset: u64,
        /// What the input asks for.
        found: String,
        /// The limit, with its unit.
        limit: &'static str,
    },

    /// A line of a trace is not a header.
    #[error("line {line}: {problem}\n    {text}")]
    #[non_exhaustive]
    TraceLine {
        /// The line's number, from 1.
        line: u64,
        /// The start of the line, with control characters escaped.
        text: String,
        /// What was expected.
        problem: String,
    },

    /// No network interface has the name that was asked for.
    #[error("there is no interface {name:?}; the interfaces are: {}", known.join(", "))]
    #[non_exhaustive]
    UnknownInterface {
        /// The name that was asked for.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },

    /// The process may not capture packets.
    #[error("no permission to capture on {name}: {remedy}")]
    #[non_exhaustive]
    NoPermission {
        /// The interface.
        name: String,
        /// How to get the permission on this system.
        remedy: String,
    },

    /// A network interface is down, is gone, or failed.
    #[error("cannot capture on {name}: {problem}")]
    #[non_exhaustive]
    Interface {
        /// The interface.
        name: String,
        /// What went wrong.
        problem: String,
    },

    /// There is no memory for the buffer in which the kernel keeps an interface's frames.
    #[error("cannot capture on {name}: no memory for a buffer of {} MiB", bytes >> 20)]
    #[non_exhaustive]
    NoBuffer {
        /// The interface.
        name: String,
        /// The size that was asked for.
        bytes: usize,
    },
}

impl Error {
    #[cold]
    pub(crate) fn damaged(offset: u64, problem: impl Into<String>) -> Self {
        Self::Damaged { offset, problem: problem.into() }
    }

    #[cold]
    pub(crate) fn oversized(offset: u64, what: &str, size: u32) -> Self {
        let found = format!("{what} claims {size} bytes");
        Self::Limit { offset, found, limit: "16 MiB a packet" }
    }
}

struct Hint(Option<&'static str>);

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(kind) => write!(f, "; it looks like {kind}"),
            None => Ok(()),
        }
    }
}

/// A warning that the input stops part-way, as when a capture is killed or still being written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CutShort {
    pub(crate) offset: u64,
    pub(crate) packets: u64,
}

impl CutShort {
    /// Where the unfinished part starts, in decompressed bytes from 0.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// How many whole packets came before it.
    pub fn packets(&self) -> u64 {
        self.packets
    }
}

impl fmt::Display for CutShort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { offset, packets } = self;
        let plural = if *packets == 1 { "" } else { "s" };
        write!(f, "cut short at byte offset {offset}, after {packets} whole packet{plural}")
    }
}
