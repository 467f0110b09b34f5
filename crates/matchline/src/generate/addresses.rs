//! Hosts that cluster in subnets, sites and regions, and prefixes around them.
//!
//! Lengths are chosen as for IPv4, and stretched for IPv6.

use std::fmt;
use std::net::{Ipv4Addr, Ipv6Addr};

use matchline_rules::{Family, Field, ValueSet};
use rand::RngExt;

use super::profile::Scope;
use super::random::{Random, weighted};

/// How many leading bits a host shares with the one before it. A /24 holds about 8 hosts, a /16
/// about 50 and a /8 about 500, however many there are, so overlap does not grow with the set.
const SHARED_BITS: &[(u32, u8)] = &[(600, 28), (275, 24), (75, 20), (30, 16), (18, 8), (2, 0)];

/// The leaves of a random prefix tree, in the order of a walk.
pub(super) fn hosts(random: &mut Random, family: Family, count: usize) -> Vec<u128> {
    let mut host = unicast(random, family);
    let step = |_| {
        let free = host_mask(family, stretch(family, weighted(random, SHARED_BITS)));
        host = host & !free | unicast(random, family) & free;
        host
    };
    (0..count).map(step).collect()
}

/// Any address that could be a host's.
pub(super) fn unicast(random: &mut Random, family: Family) -> u128 {
    match family {
        Family::V4 => loop {
            let address = Ipv4Addr::from_bits(random.random_range(1 << 24..224 << 24));
            if !address.is_loopback() {
                break address.to_bits().into();
            }
        },
        // 2000::/3
        Family::V6 => 1 << 125 | random.random::<u128>() >> 3,
    }
}

/// The length that plays the part of an IPv4 length: a /16 is a /32, a /24 a /48 and a /28 a /64.
fn stretch(family: Family, length: u8) -> u8 {
    match (family, length) {
        (Family::V4, _) => length,
        (Family::V6, ..=24) => 2 * length,
        (Family::V6, ..=28) => 48 + 4 * (length - 24),
        (Family::V6, _) => 64 + 16 * (length - 28),
    }
}

fn host_mask(family: Family, length: u8) -> u128 {
    Field::Src.max(family).checked_shr(length.into()).unwrap_or(0)
}

/// An address prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Prefix {
    /// Bytes, because a `u128` would pad this from 18 bytes to 32.
    first: [u8; 16],
    length: u8,
    family: Family,
}

impl Prefix {
    /// A prefix of some scope that holds `host`.
    pub(super) fn around(random: &mut Random, family: Family, host: u128, scope: Scope) -> Self {
        let lengths: &[(u32, u8)] = match scope {
            Scope::Any => &[(1, 0)],
            Scope::Region => &[(5, 8), (1, 10), (2, 12), (1, 14)],
            Scope::Site => &[(4, 16), (1, 18), (2, 20), (1, 21), (2, 22), (2, 23)],
            Scope::Subnet => {
                &[(8, 24), (1, 25), (2, 26), (2, 27), (4, 28), (2, 29), (2, 30), (1, 31)]
            }
            Scope::Host => &[(1, 32)],
        };
        let length = stretch(family, weighted(random, lengths));
        Self { first: (host & !host_mask(family, length)).to_be_bytes(), length, family }
    }

    pub(super) fn family(self) -> Family {
        self.family
    }

    pub(super) fn length(self) -> u8 {
        self.length
    }

    pub(super) fn values(self) -> ValueSet {
        let first = u128::from_be_bytes(self.first);
        ValueSet::range(first, first | host_mask(self.family, self.length))
    }
}

impl fmt::Display for Prefix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, length) = (u128::from_be_bytes(self.first), self.length);
        match self.family {
            Family::V4 => write!(f, "{}/{length}", Ipv4Addr::from_bits(first as u32)),
            Family::V6 => write!(f, "{}/{length}", Ipv6Addr::from_bits(first)),
        }
    }
}
