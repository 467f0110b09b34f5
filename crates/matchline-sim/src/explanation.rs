//! One packet at the hardware level.

use matchline_encoder::{Address, Cycle, Cycles, Drain};
use matchline_rules::{Header, RuleId};
use matchline_tcam::Ternary;
use serde::{Serialize, Serializer};

use crate::classifier::Classifier;
use crate::device::Device;
use crate::matches::RuleLister;

/// One packet at the hardware level: every match line evaluated from its cells, and the encoder's
/// netlist clocked until it is empty. It serialises as `explain --json` prints it.
///
/// The answer is the one that [`Classifier::classify`] gives, but takes time in proportion to the
/// entries.
#[derive(Clone, Debug)]
pub struct Explanation {
    classifier: Classifier,
    header: Header,
    key: Ternary,
    entries: Vec<(Address, Ternary)>,
    drain: Drain,
    matches: Vec<RuleId>,
    /// The cycles that the stage runs for, which a limit on matches may cut short.
    stage_cycles: Cycles,
    latency: Cycles,
    latency_ns: f64,
}

impl Explanation {
    /// Follows `header` through `device`.
    ///
    /// # Panics
    ///
    /// If the device has fewer inputs than the classifier has entries. One from
    /// [`Device::for_classifier`] has enough.
    pub fn new(classifier: &Classifier, device: &Device, header: &Header) -> Self {
        let tcam = classifier.tcam();
        assert!(tcam.entries() <= device.stage().encoder().inputs(), "the device is too small");
        let key = tcam.layout().key(header);
        let fired = tcam.match_lines(&key);
        let drain = device.stage().drain(&fired);
        let entries =
            fired.iter().rev().filter_map(|&address| Some((address, tcam.entry(address)?)));
        let matches = RuleLister::default()
            .top(tcam, drain.addresses(), device.timing().match_limit())
            .to_vec();
        let latency = device.idle_latency(fired.len());
        Self {
            classifier: classifier.clone(),
            header: *header,
            key,
            entries: entries.collect(),
            drain,
            matches,
            stage_cycles: device.timing().stage_latency(fired.len()),
            latency,
            latency_ns: device.nanoseconds(latency),
        }
    }

    /// The header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Its search key.
    pub fn key(&self) -> &Ternary {
        &self.key
    }

    /// The entries that fire, with their cells, highest address first.
    pub fn entries(&self) -> &[(Address, Ternary)] {
        &self.entries
    }

    /// What the multi-match stage does in each cycle, until it is empty or reaches its limit.
    pub fn cycles(&self) -> impl ExactSizeIterator<Item = Cycle<'_>> {
        self.drain.cycles().take(self.stage_cycles.get() as usize)
    }

    /// The stage's whole run, whatever the limit. It can be written as a waveform.
    pub fn drain(&self) -> &Drain {
        &self.drain
    }

    /// The rules that match, highest priority first.
    pub fn matches(&self) -> &[RuleId] {
        &self.matches
    }

    /// The verdict, if the rules give one.
    pub fn verdict(&self) -> Option<&str> {
        self.classifier.rules().verdict_on(&self.header, self.matches.first().copied())
    }

    /// The latency on an idle device.
    pub fn latency(&self) -> Cycles {
        self.latency
    }
}

#[derive(Serialize)]
struct Report<'a> {
    schema: u32,
    header: &'a Header,
    key: String,
    entries: Vec<Entry<'a>>,
    encoder: Vec<Step>,
    addresses: Vec<Address>,
    matches: &'a [RuleId],
    hits: usize,
    verdict: Option<&'a str>,
    cycles: Cycles,
    latency_ns: f64,
}

#[derive(Serialize)]
struct Entry<'a> {
    address: Address,
    rules: &'a [RuleId],
    cells: String,
}

#[derive(Serialize)]
struct Step {
    row: Option<usize>,
    column: Option<usize>,
    address: Option<Address>,
    left: usize,
}

impl Serialize for Explanation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let tcam = self.classifier.tcam();
        let entries = self.entries.iter().map(|&(address, ref cells)| Entry {
            address,
            rules: tcam.sharers(tcam.owner(address)),
            cells: cells.to_string(),
        });
        let steps = self.cycles().map(|cycle| Step {
            row: cycle.row(),
            column: cycle.column(),
            address: cycle.address(),
            left: cycle.left().len(),
        });
        let report = Report {
            schema: 1,
            header: &self.header,
            key: self.key.to_string(),
            entries: entries.collect(),
            encoder: steps.collect(),
            addresses: self.cycles().filter_map(|cycle| cycle.address()).collect(),
            matches: &self.matches,
            hits: self.entries.len(),
            verdict: self.verdict(),
            cycles: self.latency,
            latency_ns: self.latency_ns,
        };
        report.serialize(serializer)
    }
}
