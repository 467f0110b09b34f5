//! The formats that can be read.

use std::fmt;

/// The format of an input, under any compression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Format {
    /// The classic libpcap format.
    Pcap,
    /// The pcapng format.
    Pcapng,
    /// A ClassBench trace: one header a line.
    Trace,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pcap => "pcap",
            Self::Pcapng => "pcapng",
            Self::Trace => "ClassBench trace",
        })
    }
}
