//! What the rules of each kind of set look like.
//!
//! The shares are rounded from counts over ClassBench's `acl1`, `fw1` and `ipc1` sets.

use std::fmt;
use std::str::FromStr;

use super::Error;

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

    pub(super) fn profile(self) -> &'static Profile {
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
        let kind = Self::ALL.iter().find(|kind| kind.name() == text);
        kind.copied().ok_or_else(|| Error::setting("the kind", "acl, firewall or chain"))
    }
}

/// How much of the address space one side of a rule covers.
#[derive(Clone, Copy, Debug)]
pub(super) enum Scope {
    Any,
    Region,
    Site,
    Subnet,
    Host,
}

/// What one side of a rule asks of its port.
#[derive(Clone, Copy, Debug)]
pub(super) enum Ports {
    All,
    One,
    /// 1024 and up.
    High,
    /// A round block such as 6000 to 6099.
    Block,
}

/// What a rule asks of the protocol and the ports.
#[derive(Clone, Copy, Debug)]
pub(super) enum Service {
    Ip,
    Icmp,
    Gre,
    /// TCP or UDP, with source and destination ports.
    Transport(Ports, Ports),
}

/// The shares, in percent, of each shape of rule.
#[derive(Debug)]
pub(super) struct Profile {
    /// Source and destination. A wide scope always faces a narrow one: a million rules that were
    /// wide on both sides would all match every packet.
    pub(super) scopes: &'static [(u32, (Scope, Scope))],
    pub(super) services: &'static [(u32, Service)],
    /// The share of TCP, as against UDP.
    pub(super) tcp: u32,
    /// Source and destination hosts for every hundred conversations.
    pub(super) hosts: (u32, u32),
}

use Ports::{All, Block, High, One};
use Scope::{Any, Host, Region, Site, Subnet};
use Service::{Gre, Icmp, Ip, Transport};

const ACL: Profile = Profile {
    scopes: &[
        (40, (Host, Host)),
        (17, (Host, Subnet)),
        (15, (Subnet, Host)),
        (8, (Subnet, Subnet)),
        (6, (Subnet, Site)),
        (5, (Host, Site)),
        (4, (Site, Host)),
        (2, (Site, Subnet)),
        (2, (Site, Site)),
        (1, (Site, Region)),
    ],
    services: &[
        (60, Transport(All, One)),
        (17, Transport(All, All)),
        (12, Transport(All, Block)),
        (8, Ip),
        (3, Icmp),
    ],
    tcp: 97,
    hosts: (200, 50),
};

const FIREWALL: Profile = Profile {
    scopes: &[
        (24, (Any, Host)),
        (20, (Any, Subnet)),
        (12, (Region, Host)),
        (9, (Subnet, Any)),
        (8, (Host, Any)),
        (6, (Region, Subnet)),
        (4, (Host, Region)),
        (4, (Subnet, Region)),
        (4, (Host, Host)),
        (3, (Host, Subnet)),
        (3, (Subnet, Host)),
        (2, (Subnet, Subnet)),
        (1, (Site, Any)),
    ],
    services: &[
        (58, Transport(All, One)),
        (10, Transport(One, All)),
        (9, Transport(All, All)),
        (6, Transport(High, High)),
        (3, Transport(One, One)),
        (2, Transport(One, High)),
        (2, Transport(High, One)),
        (5, Gre),
        (4, Icmp),
        (1, Ip),
    ],
    tcp: 63,
    hosts: (200, 200),
};

const CHAIN: Profile = Profile {
    scopes: &[
        (19, (Subnet, Subnet)),
        (13, (Host, Host)),
        (12, (Site, Subnet)),
        (11, (Subnet, Host)),
        (8, (Host, Subnet)),
        (7, (Subnet, Site)),
        (5, (Site, Site)),
        (5, (Site, Host)),
        (5, (Any, Subnet)),
        (3, (Any, Host)),
        (3, (Subnet, Any)),
        (3, (Region, Subnet)),
        (2, (Host, Site)),
        (2, (Subnet, Region)),
        (2, (Host, Any)),
    ],
    services: &[
        (37, Transport(All, One)),
        (31, Ip),
        (17, Transport(One, All)),
        (6, Transport(All, High)),
        (3, Transport(All, All)),
        (2, Transport(All, Block)),
        (2, Transport(Block, All)),
        (2, Icmp),
    ],
    tcp: 43,
    hosts: (150, 150),
};
