//! Looks packets up, has the others searched for, and learns from them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use matchline_rules::Header;

use super::addresses::MOST_SIGNED;
use super::classes::Detail;
use super::found::{Outcomes, Scratch};
use super::policy::{Judgement, Lookups, Policy};
use super::signature::{Signature, Signer};
use super::slots::{OutcomeId, PacketOutcome, Slots};
use super::stored::StoredOutcomes;
use crate::hits::Hits;
use crate::kernel::{Instructions, Kernel, MOST_MARKS, Marks, pass, with_kernel};
use crate::placed::PlacedTerm;
use crate::ranges::RangeEncoding;

/// One rule set's table for one [`Detail`]. All the threads that classify with those rules share it.
#[derive(Debug)]
pub(crate) struct OutcomeTable {
    signer: Signer,
    most_outcomes: usize,
    state: Mutex<State>,
}

#[derive(Debug)]
enum State {
    InUse(Arc<StoredOutcomes>, Policy),
    /// It is empty, and is not to be used for this many more packets.
    Resting(u64),
}

impl OutcomeTable {
    /// An empty table, or `None` if it may hold no outcomes or the terms have too many classes.
    pub(crate) fn new(
        terms: &[PlacedTerm<'_>],
        ranges: RangeEncoding,
        detail: Detail,
        most_outcomes: usize,
    ) -> Option<Self> {
        if most_outcomes == 0 {
            return None;
        }
        Some(Self {
            signer: Signer::new(terms, ranges, detail)?,
            most_outcomes: most_outcomes.min(StoredOutcomes::LIMIT),
            state: Mutex::new(State::Resting(0)),
        })
    }

    /// Replaces the contents of `out` with the outcomes of `packets`, with the help of `table`.
    ///
    /// `search` is given the indices of the packets that the table does not answer. It must add the
    /// hits of the first of them, and of as many more as it has room for. The outcomes end at the
    /// first packet that it leaves out.
    #[inline]
    pub(crate) fn find<P>(
        table: Option<&Self>,
        kernel: Kernel,
        packets: &[P],
        header: &impl Fn(&P) -> Option<&Header>,
        search: impl FnOnce(&[u32], &mut Hits),
        out: &mut Outcomes,
    ) {
        out.clear();
        let packets = &packets[..packets.len().min(u32::MAX as usize)];
        let in_use = table.and_then(|table| Some((table, table.begin(packets.len())?)));
        if let Some((table, (stored, _))) = &in_use {
            let slots = stored.slots();
            with_kernel!(kernel, |cpu| table.look_up(cpu, &slots, packets, header, out));
        } else {
            out.packets.resize(packets.len(), PacketOutcome::NO_HEADER);
            out.searched.extend(0..packets.len() as u32);
        }

        search(&out.searched, &mut out.searched_hits);
        if let Some(&first_left_out) = out.searched.get(out.searched_hits.len()) {
            out.truncate(first_left_out as usize);
        }
        let mut without_header = 0;
        for (&index, hits) in out.searched.iter().zip(out.searched_hits.counts()) {
            // A packet that fired a line has a header, so most packets need not be looked at.
            out.packets[index as usize] = if hits > 0 || header(&packets[index as usize]).is_some() {
                PacketOutcome::new(OutcomeId::NONE, hits)
            } else {
                without_header += 1;
                PacketOutcome::NO_HEADER
            };
        }
        out.most_hits = with_kernel!(kernel, |cpu| pass!(cpu, PacketOutcome::most_hits(&out.packets)));

        if let Some((table, (stored, is_learning))) = in_use {
            let fullness = if is_learning { learn(&stored, out) } else { None };
            let packets = out.packets.len() as u64 - without_header;
            let misses = out.searched.len() as u64 - without_header;
            table.end(&stored, Lookups { packets, misses }, fullness);
            out.stored = Some(stored);
        }
    }

    /// The outcomes in which to look up the next `packets`, and whether to add to them; or `None`
    /// during a rest.
    fn begin(&self, packets: usize) -> Option<(Arc<StoredOutcomes>, bool)> {
        let state = &mut *self.lock();
        if let State::Resting(0) = state {
            let stored = Arc::new(StoredOutcomes::new(self.most_outcomes));
            *state = State::InUse(stored, Policy::default());
        }
        match state {
            State::InUse(stored, policy) => Some((stored.clone(), policy.is_learning())),
            State::Resting(left) => {
                *left = left.saturating_sub(packets as u64);
                None
            }
        }
    }

    /// Has the policy judge how some look-ups in `used` went.
    fn end(&self, used: &Arc<StoredOutcomes>, lookups: Lookups, fullness: Option<f64>) {
        let state = &mut *self.lock();
        // Another thread may have emptied the table since these began.
        if let State::InUse(stored, policy) = state
            && Arc::ptr_eq(stored, used)
            && let Judgement::Rest(packets) = policy.judge(lookups, fullness)
        {
            *state = State::Resting(packets);
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Fills in the packets of `out` that `slots` have, and lists the others as to be searched for.
    fn look_up<P>(
        &self,
        cpu: impl Instructions,
        slots: &Slots,
        packets: &[P],
        header: &impl Fn(&P) -> Option<&Header>,
        out: &mut Outcomes,
    ) {
        let Scratch { signer, missed } = &mut **out.scratch.get_or_insert_default();
        missed.clear();
        let mut signatures = [Signature::EMPTY; MOST_SIGNED];
        let mut outcomes = [PacketOutcome::NO_HEADER; MOST_SIGNED];
        let mut unsure = [const { Marks(0) }; MOST_SIGNED / MOST_MARKS];
        for packets in packets.chunks(MOST_SIGNED) {
            let signatures = &mut signatures[..packets.len()];
            let outcomes = &mut outcomes[..packets.len()];
            self.signer.sign(cpu, packets, header, signer, signatures);

            pass!(cpu, {
                let parts = signatures.chunks(MOST_MARKS).zip(outcomes.chunks_mut(MOST_MARKS));
                for ((signatures, outcomes), unsure) in parts.zip(&mut unsure) {
                    *unsure = guess(slots, signatures, outcomes);
                }
            });
            for (start, unsure) in (0..packets.len()).step_by(MOST_MARKS).zip(&mut unsure) {
                for index in unsure.map(|place| start + place) {
                    match slots.find(signatures[index]) {
                        Ok(outcome) => outcomes[index] = outcome,
                        Err(_) => {
                            out.searched.push((out.packets.len() + index) as u32);
                            missed.push(signatures[index]);
                        }
                    }
                }
            }
            out.packets.extend_from_slice(outcomes);
        }
    }
}

/// Takes each packet's outcome from the slot that its signature hashes to, and marks the packets
/// for which that slot holds something else.
///
/// It has no branch on what it reads, so the cache misses of many packets overlap.
#[inline(always)]
fn guess(slots: &Slots, signatures: &[Signature], outcomes: &mut [PacketOutcome]) -> Marks {
    let first_guess = slots.guesser();
    let mut marks = 0;
    for (&signature, outcome) in signatures.iter().zip(outcomes).rev() {
        let held;
        (held, *outcome) = first_guess(signature);
        marks = marks << 1 | u64::from(held != signature);
    }
    Marks(marks)
}

/// Stores the outcomes of the packets that were searched for. Gives what [`StoredOutcomes::store`]
/// does.
fn learn(stored: &StoredOutcomes, found: &Outcomes) -> Option<f64> {
    let missed = &found.scratch.as_ref()?.missed;
    let outcomes = missed.iter().copied().zip(found.searched_hits.iter());
    stored.store(outcomes.filter(|&(signature, _)| signature != Signature::NO_HEADER))
}
