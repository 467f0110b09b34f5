//! The runs that have been merged, so that none is counted twice.
//!
//! A run is known by its results and its wall time, whatever file it was kept in. Equal results in
//! another wall time are a *twin*: the same capture replayed again, or another just like it. Only
//! the user knows which, so a twin gets a warning.

use std::sync::Arc;

use foldhash::HashMap;
use twox_hash::XxHash3_128;

use super::error::MergeError;
use crate::summary::run::Part;
use crate::summary::totals::Summary;

#[derive(Debug, Default)]
pub(super) struct Runs {
    parts: Vec<Part>,
    /// By digest, the wall time of each run that has it, and the name of the summary that it was in.
    by_digest: HashMap<String, Vec<(f64, Arc<str>)>>,
}

impl Runs {
    /// Adds the runs of `summary`, or none of them. If one is a twin, gives a warning.
    pub(super) fn add(
        &mut self,
        name: &str,
        summary: &Summary,
    ) -> Result<Option<String>, MergeError> {
        let mut parts = summary.run.parts.clone();
        if parts.is_empty() {
            parts.push(part(summary));
        }

        let mut twin_warning = None;
        for part in &parts {
            let Some(alike) = self.by_digest.get(&part.digest) else { continue };
            if let Some((_, earlier)) = alike.iter().find(|(seconds, _)| *seconds == part.seconds) {
                return Err(MergeError::Repeated(format!(
                    "{name}: it holds the same run as {earlier}, whose packets would be counted twice"
                )));
            }
            let (_, earlier) = &alike[0];
            twin_warning.get_or_insert_with(|| {
                format!(
                    "{name}: it has a run with the same results as one in {earlier}; if both \
                     replayed one capture, its packets are counted twice"
                )
            });
        }

        let name: Arc<str> = name.into();
        // Runs of no packets are all alike, and to count one twice changes no count.
        for part in parts.iter().filter(|part| part.packets > 0) {
            let alike = self.by_digest.entry(part.digest.clone()).or_default();
            alike.push((part.seconds, name.clone()));
        }
        self.parts.append(&mut parts);
        Ok(twin_warning)
    }

    pub(super) fn into_parts(self) -> Vec<Part> {
        self.parts
    }
}

/// Merged summaries store the digest, so it takes only fields that every release has written, and
/// must never take others.
fn part(summary: &Summary) -> Part {
    let packets = &summary.packets;
    let mut numbers = vec![packets.read, packets.matched, packets.skipped, packets.dropped];
    for &(latency_ns, count) in &summary.latency_ns.histogram {
        numbers.extend([latency_ns.to_bits(), count]);
    }
    for hit in summary.rule_hits.iter() {
        numbers.extend([hit.rule.get().into(), hit.packets, hit.first]);
    }
    for period in &summary.timeline.periods {
        numbers.extend([period.packets, period.dropped, period.queue]);
    }

    let mut bytes: Vec<u8> = numbers.into_iter().flat_map(u64::to_le_bytes).collect();
    for header in summary.first_packets.iter().filter_map(|packet| packet.header) {
        bytes.extend(header.to_string().bytes());
    }
    let digest = format!("{:032x}", XxHash3_128::oneshot(&bytes));
    Part { packets: packets.read, digest, seconds: summary.run.seconds }
}
