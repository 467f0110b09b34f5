//! Seeded draws that rules and traffic share.
//!
//! Results must not depend on the platform, so nothing draws a `usize` range or calls the system's
//! maths library.

use rand::{RngExt, SeedableRng};

pub(super) type Random = rand_pcg::Pcg64Mcg;

/// Well-known ports of TCP servers, the commonest first.
const TCP_PORTS: &[u16] = &[
    443, 80, 22, 25, 53, 21, 23, 445, 3389, 8080, 110, 143, 993, 587, 389, 636, 179, 1433, 1521,
    3306, 5432, 8443, 6379, 5060,
];
/// The same for UDP.
const UDP_PORTS: &[u16] =
    &[53, 123, 161, 443, 500, 67, 68, 69, 514, 162, 137, 138, 4500, 1812, 5060, 88, 520, 2049];

/// What a stream of random numbers is for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Purpose {
    Rules,
    Traffic,
    /// The header of the flow with this number.
    Flow(u64),
}

/// The generator for one purpose, unrelated to those of the same seed's other purposes.
pub(super) fn stream(seed: u64, purpose: Purpose) -> Random {
    let purpose = match purpose {
        Purpose::Rules => 0,
        Purpose::Traffic => 1,
        Purpose::Flow(number) => 2 + number,
    };
    // Without this, neighbouring seeds would only trade their streams.
    let scrambled_seed: u64 = Random::seed_from_u64(seed).random();
    Random::seed_from_u64(scrambled_seed ^ purpose)
}

/// An index below `len`, which is not 0.
pub(super) fn index(random: &mut Random, len: usize) -> usize {
    random.random_range(0..len as u64) as usize
}

/// One of `items`, all equally likely. There must be one.
pub(super) fn choose<'a, T>(random: &mut Random, items: &'a [T]) -> &'a T {
    &items[index(random, items.len())]
}

/// One of some `(weight, value)` pairs, of which at least one has weight.
pub(super) fn weighted<T: Copy>(random: &mut Random, table: &[(u32, T)]) -> T {
    let total_weight: u32 = table.iter().map(|&(weight, _)| weight).sum();
    let mut draw = random.random_range(0..total_weight);
    for &(weight, value) in table {
        if draw < weight {
            return value;
        }
        draw -= weight;
    }
    unreachable!("the draw is below the sum of the weights")
}

/// A server's port: a well-known one three times in four.
pub(super) fn service_port(random: &mut Random, is_tcp: bool) -> u16 {
    if random.random_ratio(1, 4) {
        return random.random_range(1024..32_768);
    }
    let known = if is_tcp { TCP_PORTS } else { UDP_PORTS };
    // The lower of two draws favours the start of the list.
    let one_draw = index(random, known.len());
    let another_draw = index(random, known.len());
    known[one_draw.min(another_draw)]
}
