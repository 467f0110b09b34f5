//! The outcomes that a table has learned since it was last emptied.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use matchline_encoder::Address;

use super::signature::Signature;
use super::slots::{OutcomeId, PacketOutcome, Slots};

/// There is room for this many addresses for each outcome, on average.
const ADDRESSES_PER_OUTCOME: usize = 16;
/// The slots start with room for this many outcomes, and double when that is used up.
const FIRST_ROOM: usize = 1 << 12;
/// The lists start with room for up to this many outcomes. Memory that is never written costs
/// nothing, whereas lists that grew in steps would leave the heap in more pieces with each new table.
const MOST_RESERVED: usize = 1 << 19;

/// The outcomes that a table has learned since it was last emptied. None is ever changed or
/// removed, so whoever holds this can count packets by [`OutcomeId`], and read the addresses later.
pub struct StoredOutcomes {
    most_outcomes: usize,
    /// A reader takes the slots as they are, and may miss what is added after they have grown.
    slots: RwLock<Arc<Slots>>,
    /// How many outcomes `lists` has, where it can be read without waiting. It is raised before the
    /// outcome's slot is filled.
    count: AtomicUsize,
    /// Whoever holds this for writing is the one thread that may fill slots.
    lists: RwLock<AddressLists>,
}

/// The addresses of each stored outcome.
#[derive(Debug)]
pub struct AddressLists {
    /// By [`OutcomeId`], where its addresses end. They start where those of the one before end.
    ends: Vec<u32>,
    addresses: Vec<Address>,
    /// Whether an outcome has found no room.
    is_full: bool,
}

impl AddressLists {
    /// The addresses of an outcome, in the order that the encoder emitted them.
    ///
    /// # Panics
    ///
    /// If no such outcome is stored.
    #[inline]
    pub fn get(&self, id: OutcomeId) -> &[Address] {
        &self.addresses[self.ends[id.index() - 1] as usize..self.ends[id.index()] as usize]
    }

    /// The addresses of every outcome, by rising [`OutcomeId`] from 1.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Address]> {
        self.ends.array_windows().map(|&[start, end]| &self.addresses[start as usize..end as usize])
    }
}

impl StoredOutcomes {
    /// The most outcomes whose addresses can be numbered in 32 bits.
    pub(super) const LIMIT: usize = u32::MAX as usize / ADDRESSES_PER_OUTCOME;

    pub(super) fn new(most_outcomes: usize) -> Self {
        debug_assert!((1..=Self::LIMIT).contains(&most_outcomes));
        let slots = Slots::with_room_for(most_outcomes.min(FIRST_ROOM));
        let reserved = most_outcomes.min(MOST_RESERVED);
        let mut ends = Vec::with_capacity(reserved + 1);
        ends.push(0);
        let addresses = Vec::with_capacity(reserved * ADDRESSES_PER_OUTCOME);
        let lists = AddressLists { ends, addresses, is_full: false };
        Self {
            most_outcomes,
            count: AtomicUsize::new(0),
            slots: RwLock::new(Arc::new(slots)),
            lists: RwLock::new(lists),
        }
    }

    /// How many outcomes there are. No [`OutcomeId`] that has been found is higher.
    pub fn count(&self) -> usize {
        self.count.load(Ordering::Relaxed)
    }

    /// The outcomes' addresses. None is stored while this is held.
    pub fn lists(&self) -> RwLockReadGuard<'_, AddressLists> {
        self.lists.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn slots(&self) -> Arc<Slots> {
        self.slots.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Stores those of `outcomes` that are new and find room. Gives how full that leaves the table,
    /// from 0 to 1.
    ///
    /// If another thread is using the lists, it stores nothing and gives `None`. To wait would cost
    /// more than to search for these outcomes once more.
    pub(super) fn store<'a>(
        &self,
        outcomes: impl Iterator<Item = (Signature, &'a [Address])>,
    ) -> Option<f64> {
        let lists = &mut *self.lists.try_write().ok()?;
        let most_addresses = self.most_outcomes * ADDRESSES_PER_OUTCOME;
        let mut slots = self.slots();
        for (signature, addresses) in outcomes {
            let count = self.count();
            if count == slots.room() && count < self.most_outcomes {
                slots = Arc::new(slots.grown(count + 1));
                *self.slots.write().unwrap_or_else(PoisonError::into_inner) = slots.clone();
            }
            // Another packet may have brought it since this one was looked up.
            let Err(vacancy) = slots.find(signature) else { continue };
            if count == self.most_outcomes
                || lists.addresses.len() + addresses.len() > most_addresses
            {
                lists.is_full = true;
                break;
            }
            lists.addresses.extend_from_slice(addresses);
            lists.ends.push(lists.addresses.len() as u32);
            self.count.store(count + 1, Ordering::Relaxed);
            vacancy
                .fill(signature, PacketOutcome::new(OutcomeId(count as u32 + 1), addresses.len()));
        }

        if lists.is_full {
            return Some(1.0);
        }
        let of_outcomes = self.count() as f64 / self.most_outcomes as f64;
        let of_addresses = lists.addresses.len() as f64 / most_addresses as f64;
        Some(of_outcomes.max(of_addresses))
    }
}

impl fmt::Debug for StoredOutcomes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct("StoredOutcomes");
        shown.field("most_outcomes", &self.most_outcomes).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn store(
        stored: &StoredOutcomes,
        signatures: std::ops::Range<u64>,
        hits: usize,
    ) -> Option<f64> {
        let addresses = vec![Address::new(9); hits];
        stored.store(signatures.map(|signature| (Signature(signature), &addresses[..])))
    }

    #[test]
    fn it_holds_no_more_outcomes_or_addresses_than_its_limit() {
        let stored = StoredOutcomes::new(10_000);
        assert_eq!(store(&stored, 0..5000, 1), Some(0.5));
        assert_eq!(store(&stored, 0..20_000, 1), Some(1.0));
        assert_eq!((stored.count(), stored.slots().room()), (10_000, 16_384));

        let stored = StoredOutcomes::new(10);
        assert_eq!(store(&stored, 0..10, 50), Some(1.0));
        assert_eq!(stored.count(), 3);
    }

    #[test]
    fn it_does_not_wait_for_a_reader() {
        let stored = StoredOutcomes::new(10);
        let lists = stored.lists();
        assert_eq!(store(&stored, 0..1, 1), None);
        assert_eq!(lists.iter().len(), 0);
    }
}
