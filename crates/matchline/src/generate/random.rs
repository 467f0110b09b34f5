//! Seeded draws that rules and traffic share.
//!
//! Results must not depend on the platform, so nothing draws a `usize` range or calls the system's
//! maths library.

use rand::{RngExt, SeedableRng};

pub(super) type Random = rand_pcg::Pcg64Mcg;

/// The generator for one purpose, unrelated to those of the same seed's other purposes.
pub(super) fn stream(seed: u64, purpose: u64) -> Random {
    Random::seed_from_u64(Random::seed_from_u64(seed).random::<u64>() ^ purpose)
}

/// An index below `len`.
pub(super) fn index(random: &mut Random, len: usize) -> usize {
    random.random_range(0..len as u64) as usize
}

/// One of some `(weight, value)` pairs, of which at least one has weight.
pub(super) fn weighted<T: Copy>(random: &mut Random, table: &[(u32, T)]) -> T {
    let mut left = random.random_range(0..table.iter().map(|&(weight, _)| weight).sum::<u32>());
    for &(weight, value) in table {
        match left.checked_sub(weight) {
            Some(rest) => left = rest,
            None => return value,
        }
    }
    unreachable!("the draw is below the sum of the weights")
}

/// A server's port: usually a well-known one, the commonest first.
pub(super) fn service_port(random: &mut Random, is_tcp: bool) -> u16 {
    const TCP: &[u16] = &[
        443, 80, 22, 25, 53, 21, 23, 445, 3389, 8080, 110, 143, 993, 587, 389, 636, 179, 1433,
        1521, 3306, 5432, 8443, 6379, 5060,
    ];
    const UDP: &[u16] =
        &[53, 123, 161, 443, 500, 67, 68, 69, 514, 162, 137, 138, 4500, 1812, 5060, 88, 520, 2049];
    let known = if is_tcp { TCP } else { UDP };
    if random.random_ratio(1, 4) {
        return random.random_range(1024..32_768);
    }
    known[index(random, known.len()).min(index(random, known.len()))]
}
