//! The results of searches.

use matchline_encoder::Address;

use crate::index::{Output, Scratch};

/// The addresses emitted for each of a run of packets, and the working memory of the search.
///
/// Use one again, with any TCAM, and searching stops allocating.
#[derive(Clone, Debug, Default)]
pub struct Hits {
    pub(crate) output: Output,
    pub(crate) scratch: Scratch,
}

impl Hits {
    /// Results for no packets.
    pub fn new() -> Self {
        Self::default()
    }

    /// Forgets the results, and keeps the memory.
    pub fn clear(&mut self) {
        self.output.addresses.clear();
        self.output.ends.clear();
    }

    /// Exchanges working memory with `other`, and leaves the results where they are.
    #[doc(hidden)]
    pub fn swap_scratch(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.scratch, &mut other.scratch);
    }

    /// How many packets were searched.
    pub fn len(&self) -> usize {
        self.output.ends.len()
    }

    /// Whether no packet was searched.
    pub fn is_empty(&self) -> bool {
        self.output.ends.is_empty()
    }

    /// The addresses of one packet, in the order that the encoder emitted them.
    #[inline]
    pub fn get(&self, packet: usize) -> Option<&[Address]> {
        let end = *self.output.ends.get(packet)?;
        Some(&self.output.addresses[self.output.start_of(packet)..end])
    }

    /// The addresses of each packet in turn.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Address]> {
        let mut start = 0;
        self.output.ends.iter().map(move |&end| {
            let addresses = &self.output.addresses[start..end];
            start = end;
            addresses
        })
    }

    /// How many lines each packet fired.
    #[inline]
    pub fn counts(&self) -> impl ExactSizeIterator<Item = usize> {
        let mut start = 0;
        self.output.ends.iter().map(move |&end| {
            let count = end - start;
            start = end;
            count
        })
    }

    /// The addresses of all packets, one packet after another.
    #[inline]
    pub fn addresses(&self) -> &[Address] {
        &self.output.addresses
    }
}
