//! What a service answers with.

use std::fmt;
use std::sync::Weak;

use matchline_capture::Skip;
use matchline_encoder::{Address, Cycles};
use matchline_rules::RuleId;
use matchline_sim::{Batch, Classifier, Record};
use serde::{Deserialize, Serialize, Serializer};

use super::spares::Spares;

/// The result for one packet. Its fields have the names and meanings of a [`Record`]'s.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    /// The packet's number among all that the service has accepted, from 1.
    pub pcap_cnt: u64,
    /// Why it was not classified. It then has no matches, verdict or latency.
    pub skipped: Option<Skip>,
    /// The TCAM addresses, in the order that the encoder emitted them.
    pub addresses: Vec<Address>,
    /// The rules that matched, each once, highest priority first.
    pub matches: Vec<RuleId>,
    /// How many match lines fired.
    pub hits: usize,
    /// Whether the modelled device had no room for it. It was classified all the same.
    pub dropped: bool,
    /// Its modelled latency in cycles, unless it was skipped or dropped.
    pub cycles: Option<Cycles>,
    /// Its modelled latency, unless it was skipped or dropped.
    pub latency_ns: Option<f64>,
    /// The action of the first match, or what the rule language says of a packet with none.
    pub verdict: Option<String>,
    /// The [version](Classifier::version) of the rules that it saw.
    pub rules_version: u64,
}

/// The results for a batch, in its order. They serialise as a list of [`Answer`]s.
#[derive(Clone)]
pub struct Answers {
    /// Never empty, though a part may be.
    pub(super) parts: Vec<Batch>,
    pub(super) spares: Weak<Spares>,
}

impl Answers {
    /// How many packets there are.
    pub fn len(&self) -> usize {
        self.parts.iter().map(Batch::len).sum()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The rules that all of the packets saw, with their names and version.
    pub fn classifier(&self) -> &Classifier {
        self.parts[0].classifier()
    }

    /// Each packet's result, borrowed. This allocates nothing.
    #[inline]
    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        self.parts.iter().flat_map(Batch::records)
    }

    /// Each packet's result, as a copy that can be kept.
    pub fn iter(&self) -> impl Iterator<Item = Answer> {
        self.records().map(|record| self.copy(record))
    }

    /// The answer to a request for one packet.
    pub(super) fn into_only(self) -> Answer {
        self.iter().next().expect("a request for one packet has one answer")
    }

    fn copy(&self, record: Record<'_>) -> Answer {
        let matches = record.matches().ok();
        Answer {
            pcap_cnt: record.number(),
            skipped: record.packet().header().err(),
            addresses: matches.map_or_else(Vec::new, |it| it.addresses().to_vec()),
            matches: matches.map_or_else(Vec::new, |it| it.rules().to_vec()),
            hits: matches.map_or(0, |it| it.hits()),
            dropped: record.dropped(),
            cycles: record.cycles(),
            latency_ns: record.latency_ns(),
            verdict: matches.and_then(|it| it.verdict()).map(str::to_owned),
            rules_version: self.classifier().version(),
        }
    }
}

impl Drop for Answers {
    fn drop(&mut self) {
        if let Some(spares) = self.spares.upgrade() {
            spares.keep(&mut self.parts);
        }
    }
}

impl Serialize for Answers {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeSeq;
        let mut list = serializer.serialize_seq(Some(self.len()))?;
        self.iter().try_for_each(|answer| list.serialize_element(&answer))?;
        list.end()
    }
}

impl fmt::Debug for Answers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.records()).finish()
    }
}
