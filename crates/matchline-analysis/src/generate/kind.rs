//! The kinds of rule set that can be generated.

use std::fmt;
use std::str::FromStr;

use super::error::Error;
use super::shapes::{ACL, CHAIN, FIREWALL, Shapes};

/// A kind of rule set, after the three families of ClassBench.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A router's access list: hosts and small subnets on both sides, and mostly one TCP port.
    #[default]
    Acl,
    /// A firewall: one side is often a wildcard, and some rules have two ranges of high ports.
    Firewall,
    /// An IP chain: subnet to subnet, much UDP, and many rules for any protocol.
    Chain,
}

impl Kind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Acl, Self::Firewall, Self::Chain];

    /// The name that the command line uses.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Acl => "acl",
            Self::Firewall => "firewall",
            Self::Chain => "chain",
        }
    }

    pub(super) fn shapes(self) -> &'static Shapes {
        match self {
            Self::Acl => &ACL,
            Self::Firewall => &FIREWALL,
            Self::Chain => &CHAIN,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match Self::ALL.iter().find(|kind| kind.name() == text) {
            Some(&kind) => Ok(kind),
            None => Err(Error::setting("the kind", "acl, firewall or chain")),
        }
    }
}
