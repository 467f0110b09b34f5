//! Address prefixes around a host.
//!
//! Lengths are chosen as for IPv4, and scaled for IPv6:
//!
//! ```text
//! IPv4    /8     /16    /24    /28    /32
//! IPv6    /16    /32    /48    /64    /128
//! ```

use std::fmt;
use std::net::{Ipv4Addr, Ipv6Addr};

use matchline_rules::{Family, Field, ValueSet};

use super::random::{Random, weighted};
use super::shapes::Scope;

/// The length that plays the part of an IPv4 length in `family`.
pub(super) fn length_in(family: Family, v4_length: u8) -> u8 {
    match (family, v4_length) {
        (Family::V4, _) => v4_length,
        (Family::V6, ..=24) => 2 * v4_length,
        (Family::V6, 25..=28) => 48 + 4 * (v4_length - 24),
        (Family::V6, 29..) => 64 + 16 * (v4_length - 28),
    }
}

/// The bits of an address that a prefix of this length leaves free.
pub(super) fn host_mask(family: Family, length: u8) -> u128 {
    Field::Src.max(family).unbounded_shr(length.into())
}

/// An address prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Prefix {
    /// The lowest address, as bytes, because a `u128` would pad this type from 18 bytes to 32.
    first: [u8; 16],
    length: u8,
    family: Family,
}

impl Prefix {
    /// A prefix of some scope that holds `host`.
    pub(super) fn around(random: &mut Random, family: Family, host: u128, scope: Scope) -> Self {
        // Each length comes after its weight.
        let v4_lengths: &[(u32, u8)] = match scope {
            Scope::Any => &[(1, 0)],
            Scope::Region => &[(5, 8), (1, 10), (2, 12), (1, 14)],
            Scope::Site => &[(4, 16), (1, 18), (2, 20), (1, 21), (2, 22), (2, 23)],
            Scope::Subnet => {
                &[(8, 24), (1, 25), (2, 26), (2, 27), (4, 28), (2, 29), (2, 30), (1, 31)]
            }
            Scope::Host => &[(1, 32)],
        };
        let length = length_in(family, weighted(random, v4_lengths));
        let first = host & !host_mask(family, length);
        Self { first: first.to_be_bytes(), length, family }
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
        let first = u128::from_be_bytes(self.first);
        match self.family {
            Family::V4 => write!(f, "{}/{}", Ipv4Addr::from_bits(first as u32), self.length),
            Family::V6 => write!(f, "{}/{}", Ipv6Addr::from_bits(first), self.length),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worked_example_holds() {
        let lengths = [8, 16, 24, 28, 32].map(|length| length_in(Family::V6, length));
        assert_eq!(lengths, [16, 32, 48, 64, 128]);
    }
}
