//! A run of packets with their results.

use std::cell::RefCell;
use std::sync::Arc;

use matchline_capture::{Chunk, Packet};
use matchline_encoder::Cycles;
use matchline_tcam::Hits;

use crate::{Classifier, Device, Record, Results};

/// A batch stops growing at this many addresses and rules, however many packets were read.
const MOST_RESULTS: usize = 1 << 20;

thread_local! {
    /// The search's working memory stays with the worker, and in its cache, while batches move on.
    static SCRATCH: RefCell<Hits> = RefCell::default();
}

/// Consecutive packets of a run, with what each matched and how long it took.
///
/// All of them were classified with one version of the rules.
#[derive(Clone, Debug)]
pub struct Batch {
    pub(crate) classifier: Classifier,
    pub(crate) packets: Vec<Packet>,
    /// The packets as they were captured, and the place of the first among them.
    pub(crate) frames: Option<(Arc<Chunk>, usize)>,
    pub(crate) results: Results,
    /// Set once the batch has been through the timing model.
    pub(crate) device: Option<Arc<Device>>,
    pub(crate) first_number: u64,
    /// Each packet's latency; 0 if it was skipped or dropped.
    pub(crate) cycles: Vec<Cycles>,
}

impl Batch {
    pub(crate) fn new(classifier: Classifier) -> Self {
        Self {
            classifier,
            packets: Vec::new(),
            frames: None,
            results: Results::new(),
            device: None,
            first_number: 1,
            cycles: Vec::new(),
        }
    }

    /// How many packets there are.
    pub fn len(&self) -> usize {
        self.packets.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.packets.is_empty()
    }

    /// The rules that the packets were classified with.
    pub fn classifier(&self) -> &Classifier {
        &self.classifier
    }

    /// One record for each packet, in input order.
    #[inline]
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> {
        (0..self.len()).map(|index| Record::new(self, index))
    }

    /// Searches the packets. With a `rule_limit`, also lists up to that many rules for each.
    ///
    /// If the results grow large, the batch ends early and the other packets are returned.
    #[must_use]
    pub(crate) fn classify(&mut self, rule_limit: Option<usize>) -> Vec<Packet> {
        let tcam = self.classifier.tcam();
        let most_each =
            tcam.most_hits() + rule_limit.map_or(0, |limit| limit.min(tcam.rules().len()));
        let step = (MOST_RESULTS / most_each.max(1)).max(64);
        self.results.clear();
        SCRATCH.with_borrow_mut(|scratch| self.results.hits.swap_scratch(scratch));
        for packets in self.packets.chunks(step) {
            tcam.search(packets, |packet| packet.header().ok(), &mut self.results.hits);
            if let Some(limit) = rule_limit {
                self.results.list_rules(tcam, limit);
            }
            if self.results.size() >= MOST_RESULTS {
                break;
            }
        }
        SCRATCH.with_borrow_mut(|scratch| self.results.hits.swap_scratch(scratch));
        self.packets.split_off(self.results.hits.len())
    }
}
