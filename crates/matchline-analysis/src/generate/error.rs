//! Why rules or traffic cannot be generated.

use matchline_rules::Header;

/// Why rules or traffic cannot be generated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of its range.
    #[error("{name} must be {expected}")]
    #[non_exhaustive]
    Setting {
        /// The setting, in words.
        name: &'static str,
        /// What it may be.
        expected: &'static str,
    },
    /// The packet rate is more than the link carries.
    #[error("at this length the line rate carries at most {most} packets a second")]
    #[non_exhaustive]
    TooFast {
        /// The highest rate that fits.
        most: u64,
    },
    /// No rule can be matched by a packet.
    #[error("no real packet can match any of the rules")]
    NoRuleForPackets,
    /// No rule can be matched by a line of a trace.
    #[error("no line of a trace can match any of the rules")]
    NoRuleForTrace,
    /// The one header to repeat has fields that a packet, or a trace, cannot hold together.
    #[error("this kind of output cannot carry the header `{0}`")]
    Header(Header),
}

impl Error {
    pub(super) fn setting(name: &'static str, expected: &'static str) -> Self {
        Self::Setting { name, expected }
    }
}
