//! The results of searches.

use matchline_encoder::Address;
use matchline_encoder::word::Register;

use super::buckets;

/// The addresses emitted for each of a run of packets, and the working memory of the search.
///
/// Use one again, with any TCAM, and searching stops allocating.
#[derive(Clone, Debug, Default)]
pub struct Hits {
    pub(super) addresses: Vec<Address>,
    /// Where each packet's addresses end.
    pub(super) ends: Vec<usize>,
    pub(super) register: Register,
    pub(super) buckets: Option<Box<buckets::Scratch>>,
    /// In a search by vectors, the fields' classes and values.
    pub(super) classes: Option<Box<[super::vectors::ByField; 2]>>,
}

impl Hits {
    /// Results for no packets.
    pub fn new() -> Self {
        Self::default()
    }

    /// Forgets the results, and keeps the memory.
    pub fn clear(&mut self) {
        self.addresses.clear();
        self.ends.clear();
    }

    /// Exchanges working memory with `other`, and leaves the results where they are.
    #[doc(hidden)]
    pub fn swap_scratch(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.register, &mut other.register);
        std::mem::swap(&mut self.buckets, &mut other.buckets);
        std::mem::swap(&mut self.classes, &mut other.classes);
    }

    /// How many packets were searched.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether no packet was searched.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The addresses of one packet, in the order that the encoder emitted them.
    #[inline]
    pub fn get(&self, packet: usize) -> Option<&[Address]> {
        let end = *self.ends.get(packet)?;
        Some(&self.addresses[packet.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }

    /// The addresses of each packet in turn.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Address]> {
        let mut start = 0;
        self.ends.iter().map(move |&end| &self.addresses[std::mem::replace(&mut start, end)..end])
    }

    /// How many lines each packet fired.
    #[inline]
    pub fn counts(&self) -> impl ExactSizeIterator<Item = usize> {
        let mut start = 0;
        self.ends.iter().map(move |&end| end - std::mem::replace(&mut start, end))
    }

    /// The addresses of all packets, one packet after another.
    #[inline]
    pub fn addresses(&self) -> &[Address] {
        &self.addresses
    }
}
