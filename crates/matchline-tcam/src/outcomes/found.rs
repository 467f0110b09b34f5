//! The outcomes of a run of packets.

use std::ops::Range;
use std::sync::Arc;

use matchline_rules::Header;

use super::signature::{self, Signature};
use super::slots::{OutcomeId, PacketOutcome};
use super::stored::StoredOutcomes;
use crate::hits::Hits;

/// The outcomes of a run of packets. The table answered some, and the others were searched for.
///
/// Use one again, with any TCAM, and it stops allocating.
#[derive(Clone, Debug, Default)]
pub struct Outcomes {
    pub(super) packets: Vec<PacketOutcome>,
    pub(super) most_hits: Option<usize>,
    /// What the packets' [`OutcomeId`]s refer to, unless no table was used.
    pub(super) stored: Option<Arc<StoredOutcomes>>,
    /// The indices of the packets that the table did not answer, in rising order.
    pub(super) searched: Vec<u32>,
    /// The addresses of those packets.
    pub(super) searched_hits: Hits,
    pub(super) scratch: Option<Box<Scratch>>,
}

/// The working memory of look-ups.
#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    pub(super) for_signatures: signature::Scratch,
    /// The signatures of the packets that the table did not answer.
    pub(super) missed: Vec<Signature>,
    /// The headers of those that are being searched for together.
    pub(super) block_headers: Vec<Option<Header>>,
}

impl Outcomes {
    /// Forgets the outcomes, and keeps the memory.
    pub fn clear(&mut self) {
        self.packets.clear();
        self.most_hits = None;
        self.stored = None;
        self.searched.clear();
        self.searched_hits.clear();
    }

    /// Exchanges working memory with `other`, and leaves the outcomes where they are.
    pub fn swap_scratch(&mut self, other: &mut Self) {
        self.searched_hits.swap_scratch(&mut other.searched_hits);
        std::mem::swap(&mut self.scratch, &mut other.scratch);
    }

    /// One for each packet.
    #[inline]
    pub fn packets(&self) -> &[PacketOutcome] {
        &self.packets
    }

    /// The most lines that a packet fired, unless none has a header.
    pub fn most_hits(&self) -> Option<usize> {
        self.most_hits
    }

    /// The table's outcomes, if it was used.
    pub fn stored(&self) -> Option<&Arc<StoredOutcomes>> {
        self.stored.as_ref()
    }

    /// The indices of the packets that have [`OutcomeId::NONE`], and the addresses of each. Those
    /// with no header are among them.
    #[inline]
    pub fn searched(&self) -> (&[u32], &Hits) {
        (&self.searched, &self.searched_hits)
    }

    /// Keeps only the first `len` packets.
    pub fn truncate(&mut self, len: usize) {
        self.packets.truncate(len);
        self.most_hits = PacketOutcome::most_hits(&self.packets);
        self.searched.truncate(self.searched_before(len));
        self.searched_hits.output.truncate(self.searched.len());
    }

    /// Appends the addresses of each of `packets` to `hits`. They are each packet's own only under
    /// [`Detail::Addresses`](super::Detail::Addresses).
    pub fn append_addresses(&self, packets: Range<usize>, hits: &mut Hits) {
        let mut next_searched = self.searched_before(packets.start);
        let Some(stored) = &self.stored else {
            hits.output.extend_from(&self.searched_hits.output, packets);
            return;
        };
        let lists = stored.lists();
        for packet in &self.packets[packets] {
            if packet.id() == OutcomeId::NONE {
                hits.output.push(self.searched_hits.get(next_searched).unwrap_or_default());
                next_searched += 1;
            } else {
                hits.output.push(lists.get(packet.id()));
            }
        }
    }

    fn searched_before(&self, packet: usize) -> usize {
        self.searched.partition_point(|&index| (index as usize) < packet)
    }
}
