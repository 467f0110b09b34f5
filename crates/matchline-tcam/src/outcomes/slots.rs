//! A hash table from signatures to outcomes, which threads read while one of them adds to it.
//!
//! A signature is in the slot that it hashes to, or else in the first one after that which was
//! empty. A slot is written once and never changed, so a reader needs no lock.

use std::sync::atomic::{AtomicU64, Ordering};

use super::signature::Signature;
use crate::kernel::Instructions;

/// 2^64 over the golden ratio, which spreads numbers that are close together (Knuth's hash).
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
/// Slots of up to this many bytes stay in a core's own cache.
const CACHED_BYTES: usize = 1 << 19;

/// Which of a table's stored outcomes. They count from 1, in the order of their storing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutcomeId(pub(super) u32);

impl OutcomeId {
    /// For a packet that the table did not answer.
    pub const NONE: Self = Self(0);

    /// Its place in a list that has one for [`NONE`](Self::NONE) too.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What counting and timing need to know of one packet.
///
/// ```text
/// | the lines that it fired, plus 1; or 0 if it has no header: 32 bits | OutcomeId: 32 bits |
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PacketOutcome(u64);

impl PacketOutcome {
    pub(super) const NO_HEADER: Self = Self(0);

    #[inline(always)]
    pub(super) const fn new(id: OutcomeId, hits: usize) -> Self {
        debug_assert!(hits < u32::MAX as usize);
        Self((hits as u64 + 1) << 32 | id.0 as u64)
    }

    /// The stored outcome that the packet was found to have.
    #[inline(always)]
    pub fn id(self) -> OutcomeId {
        OutcomeId(self.0 as u32)
    }

    /// How many lines the packet fired, or `None` if it has no header.
    #[inline(always)]
    pub fn hits(self) -> Option<usize> {
        ((self.0 >> 32) as usize).checked_sub(1)
    }

    /// The greatest of the [`hits`](Self::hits) of `packets`.
    #[inline(always)]
    pub(super) fn most_hits(packets: &[Self]) -> Option<usize> {
        // On the bare bits, this can use vector instructions.
        let most = packets.iter().fold(0, |most, packet| ((packet.0 >> 32) as u32).max(most));
        (most as usize).checked_sub(1)
    }
}

#[derive(Debug)]
#[repr(align(16))]
struct Slot {
    /// Written after `outcome`, so whoever sees it sees that too.
    signature: AtomicU64,
    outcome: AtomicU64,
}

impl Slot {
    #[inline(always)]
    fn read(&self) -> (Signature, PacketOutcome) {
        let signature = Signature(self.signature.load(Ordering::Acquire));
        (signature, PacketOutcome(self.outcome.load(Ordering::Relaxed)))
    }
}

/// A slot that was found empty.
pub(super) struct Vacancy<'a>(&'a Slot);

impl Vacancy<'_> {
    /// Only one thread at a time may be filling slots.
    #[inline(always)]
    pub(super) fn fill(self, signature: Signature, outcome: PacketOutcome) {
        self.0.outcome.store(outcome.0, Ordering::Relaxed);
        self.0.signature.store(signature.0, Ordering::Release);
    }
}

#[derive(Debug)]
pub(super) struct Slots {
    /// A power of two of them.
    slots: Box<[Slot]>,
    /// What leaves as many of a hash's top bits as pick a slot.
    shift: u32,
}

impl Slots {
    /// Empty slots with [room](Self::room) for at least `outcomes`.
    pub(super) fn with_room_for(outcomes: usize) -> Self {
        let count = (2 * outcomes.max(1)).next_power_of_two();
        let empty = |_| Slot { signature: Signature::EMPTY.0.into(), outcome: 0.into() };
        Self { slots: (0..count).map(empty).collect(), shift: u64::BITS - count.ilog2() }
    }

    /// How many outcomes fit. Half of the slots stay empty, so that a look-up soon comes to one.
    pub(super) fn room(&self) -> usize {
        self.slots.len() / 2
    }

    /// A copy with room for at least `outcomes`.
    pub(super) fn grown(&self, outcomes: usize) -> Self {
        debug_assert!(outcomes > self.room());
        let grown = Self::with_room_for(outcomes);
        for (signature, outcome) in self.slots.iter().map(Slot::read) {
            if signature != Signature::EMPTY
                && let Err(vacancy) = grown.find(signature)
            {
                vacancy.fill(signature, outcome);
            }
        }
        grown
    }

    /// A function that reads the slot that a signature hashes to, which is where it most often is.
    ///
    /// It has its own copy of our fields, which would otherwise be read again after each atomic load.
    #[inline(always)]
    pub(super) fn guesser(&self) -> impl Fn(Signature) -> (Signature, PacketOutcome) {
        let slots = &*self.slots;
        let shift = self.shift;
        #[inline(always)]
        move |signature| slots[home_of(signature, shift)].read()
    }

    /// Whether they are too many to stay in the cache, which makes it pay to
    /// [`prefetch`](Self::prefetch) them.
    pub(super) fn outgrow_cache(&self) -> bool {
        size_of_val(&*self.slots) > CACHED_BYTES
    }

    /// Starts bringing into the cache the slot that is `steps` after the one that `signature` hashes
    /// to. A processor keeps more prefetches under way at once than it does loads.
    #[inline(always)]
    pub(super) fn prefetch(&self, cpu: impl Instructions, signature: Signature, steps: usize) {
        cpu.prefetch(self.slots.as_ptr().wrapping_add(home_of(signature, self.shift) + steps));
    }

    /// The outcome of `signature`, or else where it would go.
    #[inline(always)]
    pub(super) fn find(&self, signature: Signature) -> Result<PacketOutcome, Vacancy<'_>> {
        let mut at = home_of(signature, self.shift);
        loop {
            match self.slots[at].read() {
                (held, outcome) if held == signature => return Ok(outcome),
                (Signature::EMPTY, _) => return Err(Vacancy(&self.slots[at])),
                _ => at = (at + 1) & (self.slots.len() - 1),
            }
        }
    }
}

#[inline(always)]
fn home_of(signature: Signature, shift: u32) -> usize {
    (signature.0.wrapping_mul(SPREAD) >> shift) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_stored_is_found_before_and_after_growing() {
        let outcome = |number: u64| PacketOutcome::new(OutcomeId(number as u32 + 1), 3);
        let slots = Slots::with_room_for(512);
        // Cubes are uneven enough to share slots.
        for number in 0..512_u64 {
            let vacancy = slots.find(Signature(number.pow(3))).unwrap_err();
            vacancy.fill(Signature(number.pow(3)), outcome(number));
        }
        let is_displaced =
            |number: u64| slots.guesser()(Signature(number.pow(3))).1 != outcome(number);
        assert!((0..512).any(is_displaced));

        for slots in [&slots.grown(513), &slots] {
            for number in 0..512_u64 {
                assert_eq!(slots.find(Signature(number.pow(3))).ok(), Some(outcome(number)));
            }
            assert!(slots.find(Signature(2)).is_err());
        }
    }
}
