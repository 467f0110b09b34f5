//! What the rules of each kind of set look like.
//!
//! The shares are rounded from counts over ClassBench's `acl1`, `fw1` and `ipc1` sets.

use self::Ports::{All, Block, High, One};
use self::Scope::{Any, Host, Region, Site, Subnet};
use self::Service::{Gre, Icmp, Ip, Transport};

/// How much of the address space one side of a rule covers.
#[derive(Clone, Copy, Debug)]
pub(super) enum Scope {
    Any,
    /// From a /8 to a /14.
    Region,
    /// From a /16 to a /23.
    Site,
    /// From a /24 to a /31.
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
    /// Any protocol.
    Ip,
    Icmp,
    Gre,
    /// TCP or UDP, with source and destination ports.
    Transport(Ports, Ports),
}

/// The shares, in percent, of each shape of rule.
#[derive(Debug)]
pub(super) struct Shapes {
    /// Source and destination. A wide scope always faces a narrow one: a million rules that were
    /// wide on both sides would all match every packet.
    pub(super) scopes: &'static [(u32, (Scope, Scope))],
    pub(super) services: &'static [(u32, Service)],
    /// The share of TCP, as against UDP.
    pub(super) tcp_share: u32,
    /// How many source hosts there are for every hundred conversations.
    pub(super) source_hosts: u32,
    /// The same for destination hosts.
    pub(super) destination_hosts: u32,
}

pub(super) const ACL: Shapes = Shapes {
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
    tcp_share: 97,
    source_hosts: 200,
    destination_hosts: 50,
};

pub(super) const FIREWALL: Shapes = Shapes {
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
    tcp_share: 63,
    source_hosts: 200,
    destination_hosts: 200,
};

pub(super) const CHAIN: Shapes = Shapes {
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
    tcp_share: 43,
    source_hosts: 150,
    destination_hosts: 150,
};
