//! What became of a run's packets, in all and one by one.

use std::collections::BTreeMap;

use matchline_capture::Skip;
use matchline_encoder::Address;
use matchline_rules::{Header, RuleId};
use serde::{Deserialize, Serialize};

/// What became of the packets. `read` is always `matched + unmatched + skipped`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PacketCounts {
    /// All packets.
    pub read: u64,
    /// Those that matched a rule.
    pub matched: u64,
    /// Those that were classified and matched none.
    pub unmatched: u64,
    /// Those with no whole IP header.
    pub skipped: u64,
    /// Those of the classified that the modelled device had no room for.
    pub dropped: u64,
    /// Why packets were skipped.
    pub skipped_by_reason: BTreeMap<Skip, u64>,
    /// Those whose timestamp is earlier than the latest before it.
    pub steps_back: u64,
}

impl PacketCounts {
    /// How many packets the modelled device served: those classified and not dropped.
    pub fn served(&self) -> u64 {
        (self.matched + self.unmatched).saturating_sub(self.dropped)
    }

    pub(super) fn merge(&mut self, other: &Self) {
        let Self { read, matched, unmatched, skipped, dropped, skipped_by_reason, steps_back } =
            other;
        self.read += read;
        self.matched += matched;
        self.unmatched += unmatched;
        self.skipped += skipped;
        self.dropped += dropped;
        self.steps_back += steps_back;
        add_counts(&mut self.skipped_by_reason, skipped_by_reason);
    }
}

/// Adds each of `more` to the count under the same key.
pub(crate) fn add_counts<K: Clone + Ord>(counts: &mut BTreeMap<K, u64>, more: &BTreeMap<K, u64>) {
    for (key, count) in more {
        *counts.entry(key.clone()).or_default() += count;
    }
}

/// One packet of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Example {
    /// Its number, from 1.
    pub pcap_cnt: u64,
    /// Its header, unless it was skipped.
    pub header: Option<Header>,
    /// Why it was skipped.
    pub skipped: Option<Skip>,
    /// How many lines it fired.
    pub hits: u64,
    /// How many rules it matched.
    pub match_count: u64,
    /// The first 256 addresses that the encoder emitted.
    pub addresses: Vec<Address>,
    /// The first 256 rules that it matched.
    pub matches: Vec<RuleId>,
    /// Its latency, unless it was skipped or dropped.
    pub latency_ns: Option<f64>,
}
