//! Joins the summaries of separate runs, once it has checked that they belong together.

mod agreement;
mod error;
mod runs;
mod soundness;

use std::mem;

use foldhash::HashSet;

pub use self::error::MergeError;
use self::runs::Runs;
use super::totals::{SCHEMA, Summary};

const NO_DIGEST: &str = "not every summary has a digest of its rules, which the first release did \
                         not write; the rules agree in size and in the names of those that \
                         matched, but their conditions and actions could not be checked";

/// Joins the summaries of runs with the same rules, device and arrivals, and refuses any other.
///
/// Counts and histograms are exact. The result can be merged again, and no run is counted twice.
/// Only the totals are kept, and a few bytes for each run.
///
/// ```
/// use matchline_sim::rules::Header;
/// use matchline_sim::summary::Merger;
/// use matchline_sim::{Arrivals, Batch, Classifier, DeviceSettings, Error, Simulator};
///
/// let run = |rules: &str, port| {
///     let classifier: Classifier = rules.parse()?;
///     let mut batch = Batch::new(classifier.clone(), [Header::v4(1, 2, 6).with_ports(4000, port)]);
///     batch.classify();
///     let mut simulator = Simulator::new(classifier, DeviceSettings::new(), Arrivals::Timestamps)?;
///     simulator.commit(&mut batch)?;
///     Ok::<_, Error>(simulator.summary())
/// };
/// let mut merger = Merger::new();
/// merger.add("monday", run("rule = [{ dst_port = 22 }]", 22)?)?;
/// merger.add("tuesday", run("rule = [{ dst_port = 22 }]", 80)?)?;
/// assert!(merger.add("other rules", run("rule = [{ dst_port = 23 }]", 23)?).is_err());
///
/// let packets = merger.finish().expect("summaries were added").packets;
/// assert_eq!((packets.read, packets.matched), (2, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Merger {
    total: Option<Summary>,
    /// Whether the total is of more than one summary.
    has_merged: bool,
    /// The name of the summary whose rules and device the total has.
    reference: String,
    runs: Runs,
    /// Each warning once, in the order met. The set makes that quick with thousands of them.
    warnings: Vec<String>,
    known_warnings: HashSet<String>,
}

impl Merger {
    /// A merger of no summaries.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the packets of `summary`, as if they had followed the others and found the device idle.
    /// Errors and warnings call it `name`.
    ///
    /// # Errors
    ///
    /// If it does not belong with the others, or its figures contradict each other. Nothing has
    /// then changed.
    pub fn add(&mut self, name: &str, summary: Summary) -> Result<(), MergeError> {
        if summary.schema != SCHEMA {
            return Err(MergeError::Schema(format!(
                "{name}: its schema is {}, and this release reads only {SCHEMA}",
                summary.schema
            )));
        }
        soundness::check(name, &summary)?;
        let mut estimates_warning = None;
        if let Some(total) = &self.total {
            estimates_warning = agreement::check(name, &summary, &self.reference, total)?;
            soundness::check_room(name, &summary, total)?;
        }
        // This is the last step that can fail, and the first that changes anything.
        let twin_warning = self.runs.add(name, &summary)?;

        self.warn(summary.warnings.iter().cloned());
        self.warn(unfinished_warning(name, &summary));
        self.warn(summary.rules.digest.is_none().then(|| NO_DIGEST.to_owned()));
        self.warn(estimates_warning);
        self.warn(twin_warning);
        self.add_to_total(name, summary);
        Ok(())
    }

    /// The summary of all that were added, or `None` if none was. One alone comes back unchanged.
    pub fn finish(self) -> Option<Summary> {
        let mut total = self.total?;
        if self.has_merged {
            total.warnings = self.warnings;
            total.run.parts = self.runs.into_parts();
        }
        Some(total)
    }

    fn add_to_total(&mut self, name: &str, mut later: Summary) {
        let Some(total) = &mut self.total else {
            self.total = Some(later);
            self.reference = name.to_owned();
            return;
        };
        // The reference is the first summary that has a digest, so that none escapes that check by
        // coming after one that lacks it. `merge` takes the rules and the device from `later`.
        if total.rules.digest.is_none() && later.rules.digest.is_some() {
            self.reference = name.to_owned();
        } else {
            mem::swap(&mut later.rules, &mut total.rules);
            mem::swap(&mut later.device, &mut total.device);
        }
        // They are already among the merger's own.
        later.warnings.clear();
        total.merge(&later);
        total.latency_ns.round_to_steps(total.device.period_ns.value());
        self.has_merged = true;
    }

    fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            if self.known_warnings.insert(warning.clone()) {
                self.warnings.push(warning);
            }
        }
    }
}

/// Names a run that did not read all of its input.
fn unfinished_warning(name: &str, summary: &Summary) -> Option<String> {
    let run = &summary.run;
    if !run.parts.is_empty() {
        // The earlier merge has named it.
        return None;
    }
    let what_happened = if run.failed {
        "failed"
    } else if run.cancelled && run.live.is_none() {
        // A live run has no end but to be stopped.
        "was stopped"
    } else {
        return None;
    };
    Some(format!(
        "{name}: the run {what_happened} before the end of its input, and the rest is in no count"
    ))
}
