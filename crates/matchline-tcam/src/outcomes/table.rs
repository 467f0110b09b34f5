//! Looks packets up, has the others searched for, and learns from them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::addresses::MOST_IN_PASS;
use super::classes::Detail;
use super::found::{Outcomes, Scratch};
use super::headers::Headers;
use super::policy::{Judgement, Lookups, Policy};
use super::signature::{Signature, SignatureMaker};
use super::slots::{OutcomeId, PacketOutcome, Slots};
use super::stored::StoredOutcomes;
use crate::block::{Block, MOST_PACKETS};
use crate::index::Index;
use crate::kernel::{Instructions, Kernel, MOST_MARKS, Marks, pass, with_kernel};
use crate::placed::PlacedTerm;
use crate::ranges::RangeEncoding;

/// Holds a packet's place until it has been searched for. The search writes over it.
const UNANSWERED: PacketOutcome = PacketOutcome::new(OutcomeId::NONE, 0);
/// A look-up that goes on from its first slot seldom takes more steps than this. They may lead into
/// the next cache line.
const USUAL_STEPS: usize = 3;

/// One rule set's table for one [`Detail`]. All the threads that classify with those rules share it.
#[derive(Debug)]
pub(crate) struct OutcomeTable {
    signature_maker: SignatureMaker,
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
        let Some(signature_maker) = SignatureMaker::new(terms, ranges, detail) else {
            tracing::debug!(?detail, "the rules have too many classes for a table of outcomes");
            return None;
        };
        Some(Self {
            signature_maker,
            most_outcomes: most_outcomes.min(StoredOutcomes::LIMIT),
            // A rest that has just ended, so the first look-up allocates the table.
            state: Mutex::new(State::Resting(0)),
        })
    }

    /// Replaces the contents of `out` with the outcomes of the packets of `headers`. Those that
    /// `table` does not answer are searched for in `index`.
    ///
    /// Once the searches have given `most_addresses`, it leaves the rest of the packets out.
    #[inline]
    pub(crate) fn find(
        table: Option<&Self>,
        (index, kernel): (&Index, Kernel),
        headers: &(impl Headers + ?Sized),
        most_addresses: usize,
        out: &mut Outcomes,
    ) {
        out.clear();
        let count = headers.count().min(u32::MAX as usize);
        let in_use = table.and_then(|table| Some((table, table.begin(count)?)));
        let Some((table, (stored, is_learning))) = in_use else {
            out.packets.resize(count, UNANSWERED);
            out.searched.extend(0..count as u32);
            search((index, kernel), headers, most_addresses, out);
            return;
        };

        let slots = stored.slots();
        let started = Instant::now();
        with_kernel!(kernel, |cpu| table.look_up(cpu, &slots, headers, count, out));
        let looked_up = Instant::now();
        let without_header = search((index, kernel), headers, most_addresses, out);
        let lookups = Lookups {
            packets: out.packets.len() as u64 - without_header,
            misses: out.searched.len() as u64 - without_header,
            looking_up: looked_up - started,
            searching: looked_up.elapsed(),
        };

        let fullness = if is_learning { learn(&stored, out) } else { None };
        table.end(&stored, lookups, fullness);
        out.stored = Some(stored);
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
        let State::InUse(stored, policy) = state else { return };
        if !Arc::ptr_eq(stored, used) {
            return;
        }
        let outcomes = stored.count();
        if fullness == Some(1.0) {
            tracing::debug!(outcomes, "the table of outcomes is full");
        }
        if let Judgement::Rest(packets) = policy.judge(lookups, fullness) {
            tracing::debug!(outcomes, packets, "the table of outcomes answers too few, and rests");
            *state = State::Resting(packets);
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Fills in the packets of `out` that `slots` have, and lists the others as to be searched for.
    fn look_up(
        &self,
        cpu: impl Instructions,
        slots: &Slots,
        headers: &(impl Headers + ?Sized),
        count: usize,
        out: &mut Outcomes,
    ) {
        let Scratch { for_signatures, missed, .. } = &mut **out.scratch.get_or_insert_default();
        missed.clear();
        let mut signatures = [Signature::EMPTY; MOST_IN_PASS];
        let mut outcomes = [PacketOutcome::NO_HEADER; MOST_IN_PASS];
        let mut unsure = [const { Marks(0) }; MOST_IN_PASS / MOST_MARKS];
        for first in (0..count).step_by(MOST_IN_PASS) {
            let packets = first..count.min(first + MOST_IN_PASS);
            let signatures = &mut signatures[..packets.len()];
            let outcomes = &mut outcomes[..packets.len()];
            self.signature_maker.make(cpu, headers, packets.clone(), for_signatures, signatures);

            if slots.outgrow_cache() {
                pass!(cpu, signatures.iter().for_each(|&it| slots.prefetch(cpu, it, 0)));
            }
            pass!(cpu, {
                let parts = signatures.chunks(MOST_MARKS).zip(outcomes.chunks_mut(MOST_MARKS));
                for ((signatures, outcomes), unsure) in parts.zip(&mut unsure) {
                    *unsure = guess(slots, signatures, outcomes);
                }
            });
            let unsure = &unsure[..packets.len().div_ceil(MOST_MARKS)];
            if slots.outgrow_cache() {
                for_each_marked(unsure, |index| {
                    slots.prefetch(cpu, signatures[index], USUAL_STEPS)
                });
            }
            for_each_marked(unsure, |index| match slots.find(signatures[index]) {
                Ok(outcome) => outcomes[index] = outcome,
                Err(_) => {
                    let has_header = signatures[index] != Signature::NO_HEADER;
                    outcomes[index] =
                        if has_header { UNANSWERED } else { PacketOutcome::NO_HEADER };
                    out.searched.push((first + index) as u32);
                    missed.push(signatures[index]);
                }
            });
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

/// Gives `each` the marked places of a list, whose parts of [`MOST_MARKS`] places have these `marks`.
#[inline(always)]
fn for_each_marked(marks: &[Marks], mut each: impl FnMut(usize)) {
    for (part, marks) in marks.iter().enumerate() {
        for place in marks.clone() {
            each(part * MOST_MARKS + place);
        }
    }
}

/// Searches for the packets that `out` lists, and fills in the rest of `out`. Gives how many of them
/// have no header.
fn search(
    (index, kernel): (&Index, Kernel),
    headers: &(impl Headers + ?Sized),
    most_addresses: usize,
    out: &mut Outcomes,
) -> u64 {
    let Outcomes { packets, searched, searched_hits, scratch, .. } = out;
    let output = &mut searched_hits.output;
    let mut without_header = 0;
    let block_headers = &mut scratch.get_or_insert_default().block_headers;
    for in_block in searched.chunks(index.block_len()) {
        if output.addresses.len() >= most_addresses {
            let first_left_out = in_block[0] as usize;
            out.truncate(first_left_out);
            break;
        }
        block_headers.clear();
        block_headers.extend(in_block.iter().map(|&packet| match packets[packet as usize] {
            PacketOutcome::NO_HEADER => None,
            _ => headers.header(packet as usize),
        }));
        let mut listed = [None; MOST_PACKETS];
        for (place, header) in listed.iter_mut().zip(&*block_headers) {
            *place = header.as_ref();
        }

        let mut start = output.addresses.len();
        let searched_before = output.ends.len();
        index.search(
            kernel,
            Block::new(&listed[..in_block.len()]),
            &mut searched_hits.scratch,
            output,
        );
        for ((&packet, header), &end) in
            in_block.iter().zip(listed).zip(&output.ends[searched_before..])
        {
            packets[packet as usize] = match header {
                Some(_) => PacketOutcome::new(OutcomeId::NONE, end - start),
                None => PacketOutcome::NO_HEADER,
            };
            without_header += u64::from(header.is_none());
            start = end;
        }
    }
    out.most_hits = with_kernel!(kernel, |cpu| pass!(cpu, PacketOutcome::most_hits(&out.packets)));
    without_header
}

/// Stores the outcomes of the packets that were searched for. Gives what [`StoredOutcomes::store`]
/// does.
fn learn(stored: &StoredOutcomes, found: &Outcomes) -> Option<f64> {
    let missed = &found.scratch.as_ref()?.missed;
    let outcomes = missed.iter().copied().zip(found.searched_hits.iter());
    stored.store(outcomes.filter(|&(signature, _)| signature != Signature::NO_HEADER))
}
