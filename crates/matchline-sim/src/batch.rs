//! A run of packets with their results.

mod headers;

use std::cell::RefCell;
use std::sync::Arc;

use matchline_capture::{Chunk, Packet, Skip, Stamp, decode};
use matchline_encoder::Cycles;
use matchline_rules::Header;
use matchline_tcam::internal::{Detail, Outcomes};

use self::headers::{Decoded, Undecoded};
use crate::classifier::Classifier;
use crate::device::Device;
use crate::matches::{Listing, Results};
use crate::record::Record;

/// A batch is cut short once it holds this many addresses and rules, so that memory is bounded
/// whatever the packets match.
const MOST_RESULTS: usize = 1 << 20;
/// The addresses and rules of this many packets are listed between two looks at that limit.
const LISTED_AT_ONCE: usize = 64;

/// In place of the latency of a packet that was skipped or dropped. A search takes at least a cycle.
pub(crate) const NOT_SERVED: Cycles = Cycles::new(0);

thread_local! {
    /// The search's working memory stays with the worker, and in its cache, while batches move on.
    static SCRATCH: RefCell<Outcomes> = RefCell::default();
}

/// What a batch's first packet is the first of. Either way, it may have a clock of its own.
#[derive(Clone, Debug)]
pub enum Beginning {
    /// The input with this name.
    Input(Arc<str>),
    /// A file that was joined to the one before, in the same input.
    JoinedFile,
}

/// Consecutive packets of a run, with what each matched and how long it took.
///
/// All of them are classified with one version of the rules. A batch gets its matches from
/// [`classify`](Self::classify), and its packets' numbers and latencies from
/// [`Simulator::commit`](crate::Simulator::commit). One from a pipeline has been through both.
#[derive(Clone, Debug)]
pub struct Batch {
    classifier: Classifier,
    /// Empty while the packets are `undecoded`.
    packets: Vec<Packet>,
    /// The packets, if only totals are wanted of them, and they came as frames.
    undecoded: Chunk,
    /// Once it has been classified, each packet's time and lengths.
    stamps: Vec<Stamp>,
    beginning: Option<Beginning>,
    /// The packets as they were captured, and the index of the first among them.
    frames: Option<(Arc<Chunk>, usize)>,
    /// Once it has been classified, one for each packet. Counting and timing need nothing else.
    outcomes: Outcomes,
    /// Each packet's addresses and rules, if records are wanted.
    results: Results,
    first_number: u64,
    /// Set once the batch has been committed.
    device: Option<Arc<Device>>,
    /// Once it has been committed, each packet's latency or [`NOT_SERVED`].
    latencies: Vec<Cycles>,
}

impl Batch {
    /// A batch of packets or headers that is still to be classified.
    pub fn new(classifier: Classifier, packets: impl IntoIterator<Item: Into<Packet>>) -> Self {
        let mut batch = Self::empty(classifier, Listing::ALL);
        batch.packets.extend(packets.into_iter().map(Into::into));
        batch
    }

    /// How many packets there are.
    pub fn len(&self) -> usize {
        self.packets.len() + self.undecoded.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The rules that the packets are classified with.
    pub fn classifier(&self) -> &Classifier {
        &self.classifier
    }

    /// One record for each packet that has been classified, in input order.
    #[inline]
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> {
        (0..self.results.listed()).map(|index| self.record(index))
    }

    /// Finds what the packets match. Batches can be classified on any threads, in any order.
    ///
    /// If the matches come to about a million, the batch is cut short there. The rest of its
    /// packets are then returned as the batch that comes next, which is still to be classified.
    #[must_use = "the packets that this batch had no room for would be lost"]
    pub fn classify(&mut self) -> Option<Self> {
        let listing = self.results.listing();
        self.find_outcomes(if listing == Listing::None {
            Detail::Rules
        } else {
            Detail::Addresses
        });
        self.results.reset(listing);
        if listing != Listing::None {
            self.list_results();
        }
        let rest = if self.is_classified() { None } else { Some(self.split_off_unclassified()) };

        self.stamps.clear();
        self.stamps.extend(self.packets.iter().map(Packet::stamp));
        self.undecoded.stamps(&mut self.stamps);
        rest
    }

    fn find_outcomes(&mut self, detail: Detail) {
        let tcam = self.classifier.tcam();
        let outcomes = &mut self.outcomes;
        SCRATCH.with_borrow_mut(|scratch| outcomes.swap_scratch(scratch));
        if self.undecoded.is_empty() {
            tcam.find_outcomes(&Decoded(&self.packets), detail, MOST_RESULTS, outcomes);
        } else {
            tcam.find_outcomes(&Undecoded(&self.undecoded), detail, MOST_RESULTS, outcomes);
        }
        SCRATCH.with_borrow_mut(|scratch| outcomes.swap_scratch(scratch));
    }

    /// Moves the packets that have no outcome to a batch of their own.
    fn split_off_unclassified(&mut self) -> Self {
        std::mem::take(&mut self.undecoded).decode(&mut self.packets);
        let mut rest = Self::empty(self.classifier.clone(), self.results.listing());
        rest.packets = self.packets.split_off(self.outcomes.packets().len());
        rest.frames = self.frames.clone().map(|(frames, first)| (frames, first + self.len()));
        rest
    }

    /// Writes out each packet's addresses and rules. The outcomes end where room for them does.
    fn list_results(&mut self) {
        let count = self.outcomes.packets().len();
        for start in (0..count).step_by(LISTED_AT_ONCE) {
            if self.results.size() >= MOST_RESULTS {
                self.outcomes.truncate(start);
                break;
            }
            let packets = start..count.min(start + LISTED_AT_ONCE);
            self.outcomes.append_addresses(packets, &mut self.results.hits);
            self.results.list_rules(self.classifier.tcam());
        }
    }

    #[inline]
    fn record(&self, index: usize) -> Record<'_> {
        Record {
            number: self.first_number + index as u64,
            packet: &self.packets[index],
            classifier: &self.classifier,
            results: (&self.results, index),
            frames: self.frames.as_ref().map(|(frames, first)| (&**frames, first + index)),
            device: self.device.as_deref(),
            cycles: self.latency_of(index),
        }
    }

    #[inline]
    pub(crate) fn latency_of(&self, index: usize) -> Option<Cycles> {
        self.latencies.get(index).copied().filter(|&cycles| cycles != NOT_SERVED)
    }

    /// The header of the packet at `index`. It may have to be decoded, so this is for a few packets.
    #[inline]
    pub(crate) fn header(&self, index: usize) -> Result<Header, Skip> {
        match self.undecoded.frame(index) {
            Some(frame) => decode(frame.link(), frame.bytes()),
            None => self.packets[index].header().copied(),
        }
    }

    /// Marks the batch as committed. `latencies` is left with the memory of the batch's old ones.
    pub(crate) fn set_timing(
        &mut self,
        first_number: u64,
        device: &Arc<Device>,
        latencies: &mut Vec<Cycles>,
    ) {
        debug_assert_eq!(latencies.len(), self.len());
        self.first_number = first_number;
        self.device = Some(device.clone());
        std::mem::swap(&mut self.latencies, latencies);
    }
}

/// For the drivers in the `matchline` crate, which use a batch's memory again and again.
#[doc(hidden)]
impl Batch {
    /// A batch with no packets, whose rules will be listed as `listing` says.
    pub fn empty(classifier: Classifier, listing: Listing) -> Self {
        let mut results = Results::new();
        results.reset(listing);
        Self {
            classifier,
            packets: Vec::new(),
            undecoded: Chunk::default(),
            stamps: Vec::new(),
            beginning: None,
            frames: None,
            outcomes: Outcomes::default(),
            results,
            first_number: 1,
            device: None,
            latencies: Vec::new(),
        }
    }

    /// Makes the batch as it was when [empty](Self::empty), but keeps its memory. Gives back its
    /// frames, whose memory can be used again too, unless another batch shares them.
    pub fn clear(&mut self) -> Option<Chunk> {
        self.packets.clear();
        self.beginning = None;
        self.outcomes.clear();
        self.results.reset(self.results.listing());
        self.device = None;
        self.latencies.clear();
        match self.frames.take() {
            Some((frames, _)) => Arc::into_inner(frames),
            None if self.undecoded.is_empty() => None,
            None => Some(std::mem::take(&mut self.undecoded)),
        }
    }

    /// Sets the rules of a batch that has not been classified.
    pub fn set_classifier(&mut self, classifier: &Classifier) {
        debug_assert!(self.outcomes.packets().is_empty());
        if !self.classifier.is_clone_of(classifier) {
            self.classifier = classifier.clone();
        }
    }

    /// Each packet's time and lengths, once the batch has been classified.
    #[inline]
    pub fn stamps(&self) -> &[Stamp] {
        &self.stamps
    }

    /// Gives an empty batch, whose rules are not listed, the packets of `frames`. Most of them then
    /// need never be decoded whole.
    pub fn set_undecoded(&mut self, frames: Chunk) {
        debug_assert!(self.is_empty() && self.results.listing() == Listing::None);
        debug_assert!(frames.has_only_frames());
        self.undecoded = frames;
    }

    /// The packets of a batch that has not been classified, to add to.
    pub fn packets_mut(&mut self) -> &mut Vec<Packet> {
        debug_assert!(self.outcomes.packets().is_empty());
        &mut self.packets
    }

    /// Keeps the frames that the packets were decoded from, for their records.
    pub fn set_frames(&mut self, frames: Chunk) {
        self.frames = Some((Arc::new(frames), 0));
    }

    /// What the first packet is the first of, if anything.
    pub fn beginning(&self) -> Option<&Beginning> {
        self.beginning.as_ref()
    }

    /// Says what the first packet is the first of, if anything.
    pub fn set_beginning(&mut self, beginning: Option<Beginning>) {
        self.beginning = beginning;
    }

    /// Whether every packet has its outcome.
    pub fn is_classified(&self) -> bool {
        self.outcomes.packets().len() == self.len()
    }

    /// The outcome of each packet of a classified batch.
    #[inline]
    pub fn outcomes(&self) -> &Outcomes {
        &self.outcomes
    }

    /// How many addresses and rules the batch holds.
    pub fn results_size(&self) -> usize {
        let (_, searched_hits) = self.outcomes.searched();
        self.results.size() + searched_hits.addresses().len()
    }

    /// If the batch's rules are listed, lists them anew as `listing` says, without searching again.
    pub(crate) fn relist(&mut self, listing: Listing) {
        if ![Listing::None, listing].contains(&self.results.listing()) {
            self.results.reset_rules(listing);
            self.results.list_rules(self.classifier.tcam());
        }
    }
}
