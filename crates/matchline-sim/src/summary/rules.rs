//! The size of a run's rules.

use matchline_tcam::RangeEncoding;
use serde::{Deserialize, Serialize};

use crate::classifier::Classifier;

/// The rules of a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RulesReport {
    /// How many there are.
    pub count: u64,
    /// The entries that they take.
    pub entries: u64,
    /// The width of the key.
    pub key_bits: u32,
    /// How many use the entries of an earlier rule.
    pub shared: u64,
    /// How many could not be read, and were left out.
    pub skipped: u64,
    /// How ranges became entries.
    pub ranges: RangeEncoding,
    /// Whether any is an intrusion-detection rule, whose match is only a candidate for inspection.
    pub candidates: bool,
    /// The [version](Classifier::version) in force at the end.
    pub version: u64,
    /// A hash of what the rules mean: their order, conditions, names and actions, and the verdict
    /// on a packet that matches none. Summaries of the first release lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub digest: Option<String>,
}

impl RulesReport {
    /// The figures of these rules.
    #[doc(hidden)]
    pub fn of(classifier: &Classifier) -> Self {
        let rules = classifier.rules();
        let tcam = classifier.tcam();
        Self {
            count: rules.len() as u64,
            entries: tcam.entries() as u64,
            key_bits: tcam.layout().bits(),
            shared: rules.iter().filter(|&(id, _)| tcam.sharers(id).is_empty()).count() as u64,
            skipped: rules.skipped() as u64,
            ranges: tcam.options().range_encoding(),
            candidates: rules.formats().contains(&matchline_rules::Format::Snort),
            version: classifier.version(),
            digest: Some(format!("{:032x}", rules.digest())),
        }
    }
}
