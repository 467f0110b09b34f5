//! Hosts that cluster in subnets, sites and regions.
//!
//! Each host keeps some leading bits of the one before it, and draws the rest. Most keep 28, so
//! runs of hosts share a subnet, and now and then one starts a new site:
//!
//! ```text
//! keeps    address drawn    host
//!                           83.78.187.130
//! 28       9.9.9.13         83.78.187.141
//! 24       9.9.9.17         83.78.187.17
//! 16       9.9.4.201        83.78.4.201
//! ```

use std::net::Ipv4Addr;

use matchline_rules::Family;
use rand::RngExt;

use super::prefix::{host_mask, length_in};
use super::random::{Random, weighted};

/// How many leading bits of IPv4 a host keeps, each after its weight. A /24 holds about 8 hosts, a
/// /16 about 50 and a /8 about 500, however many there are, so overlap does not grow with the set.
const KEPT_BITS: &[(u32, u8)] = &[(600, 28), (275, 24), (75, 20), (30, 16), (18, 8), (2, 0)];

/// The leaves of a random prefix tree, in the order of a walk.
pub(super) fn clustered(random: &mut Random, family: Family, count: usize) -> Vec<u128> {
    let mut hosts = Vec::with_capacity(count);
    let mut host = unicast(random, family);
    for _ in 0..count {
        let kept_bits = length_in(family, weighted(random, KEPT_BITS));
        host = splice(family, host, kept_bits, unicast(random, family));
        hosts.push(host);
    }
    hosts
}

/// The first `kept_bits` of `previous`, and the rest of `drawn`.
fn splice(family: Family, previous: u128, kept_bits: u8, drawn: u128) -> u128 {
    let drawn_mask = host_mask(family, kept_bits);
    (previous & !drawn_mask) | (drawn & drawn_mask)
}

/// Any address that could be a host's.
pub(super) fn unicast(random: &mut Random, family: Family) -> u128 {
    match family {
        Family::V4 => loop {
            // From 1.0.0.0 up to the multicast addresses.
            let address = Ipv4Addr::from_bits(random.random_range((1 << 24)..(224 << 24)));
            if !address.is_loopback() {
                break address.to_bits().into();
            }
        },
        // Global unicast, 2000::/3.
        Family::V6 => (1 << 125) | (random.random::<u128>() >> 3),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worked_example_holds() {
        let bits = |octets| u128::from(u32::from_be_bytes(octets));
        let mut host = bits([83, 78, 187, 130]);
        for (kept_bits, drawn, expected) in [
            (28, [9, 9, 9, 13], [83, 78, 187, 141]),
            (24, [9, 9, 9, 17], [83, 78, 187, 17]),
            (16, [9, 9, 4, 201], [83, 78, 4, 201]),
        ] {
            host = splice(Family::V4, host, kept_bits, bits(drawn));
            assert_eq!(host, bits(expected));
        }
    }
}
