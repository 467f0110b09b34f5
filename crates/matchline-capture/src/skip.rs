//! Why a packet is not classified.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Why a packet has no whole IP header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Skip {
    /// It carries something else, such as ARP.
    NotIp,
    /// The captured bytes end before the IP header does.
    Truncated,
    /// A header contradicts itself, as with a wrong version or an impossible length.
    Malformed,
    /// The link layer is encrypted.
    Encrypted,
    /// It was captured on a kind of link that cannot be read.
    UnsupportedLink,
    /// It may carry IP, but behind a header that cannot be read, or compressed, or in pieces.
    UnsupportedEncapsulation,
}

impl Skip {
    /// Every reason, each at the index `reason as usize`.
    pub const ALL: &[Self] = &[
        Self::NotIp,
        Self::Truncated,
        Self::Malformed,
        Self::Encrypted,
        Self::UnsupportedLink,
        Self::UnsupportedEncapsulation,
    ];

    /// A stable name in snake case, as in records and summaries.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::NotIp => "not_ip",
            Self::Truncated => "truncated",
            Self::Malformed => "malformed",
            Self::Encrypted => "encrypted",
            Self::UnsupportedLink => "unsupported_link",
            Self::UnsupportedEncapsulation => "unsupported_encapsulation",
        }
    }
}

impl fmt::Display for Skip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl std::error::Error for Skip {}
