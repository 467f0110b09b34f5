//! The packets that matched, as a capture.

use std::io::{self, BufWriter, Write};

use matchline_capture::Writer;
use matchline_rules::RuleId;
use matchline_sim::{Batch, Classifier};

use super::consumer::Sink;
use super::signature::Signer;

/// Writes the packets that matched, unchanged, as a capture. It flushes each batch.
#[derive(Debug)]
pub struct MatchedPackets<W: Write> {
    /// `None` once it is finished, or has failed.
    writer: Option<Writer<BufWriter<Signer<W>>>>,
    /// Whether the writer has been given a batch.
    started: bool,
    selection: Selection,
}

/// The rules whose packets are written.
#[derive(Debug, Default)]
struct Selection {
    /// Numbers, names and sids. With none, every rule is selected.
    selectors: Vec<String>,
    /// The rules that the selectors stand for, in order.
    rules: Vec<RuleId>,
    /// The version of the rule set that those were looked up in.
    version: Option<u64>,
}

impl<W: Write> MatchedPackets<W> {
    /// Writes to `out`, as pcapng, every packet that matched any rule.
    pub fn new(out: W) -> Self {
        Self::with_writer(Writer::new(BufWriter::new(Signer::pcapng(out))))
    }

    /// Writes classic pcap instead. It holds one link type, so a packet of a second fails the run.
    pub fn pcap(out: W) -> Self {
        Self::with_writer(Writer::pcap(BufWriter::new(Signer::pcap(out))))
    }

    fn with_writer(writer: Writer<BufWriter<Signer<W>>>) -> Self {
        Self { writer: Some(writer), started: false, selection: Selection::default() }
    }

    /// Narrows it to packets that matched a rule with one of these numbers, names or sids.
    ///
    /// They are looked up with [`RuleSet::select`](crate::RuleSet::select), again whenever the
    /// rules are replaced. One that names no rule selects nothing.
    #[must_use]
    pub fn only(self, selectors: impl IntoIterator<Item: Into<String>>) -> Self {
        let selectors = selectors.into_iter().map(Into::into).collect();
        Self { selection: Selection { selectors, ..Selection::default() }, ..self }
    }
}

impl Selection {
    /// Looks the selectors up in the rules of `classifier`, unless that has been done.
    fn follow(&mut self, classifier: &Classifier) {
        if self.version == Some(classifier.version()) {
            return;
        }
        self.version = Some(classifier.version());
        self.rules.clear();
        for selector in &self.selectors {
            self.rules.extend(classifier.rules().select(selector).unwrap_or_default());
        }
        self.rules.sort_unstable();
    }

    fn contains(&self, rule: RuleId) -> bool {
        self.selectors.is_empty() || self.rules.binary_search(&rule).is_ok()
    }
}

impl<W: Write + Send + 'static> Sink for MatchedPackets<W> {
    fn write(&mut self, batch: &Batch) -> io::Result<()> {
        let is_trace = batch.records().next().is_some_and(|record| record.frame().is_none());
        if is_trace {
            if !self.started {
                // Finishing would write an empty capture over whatever the output held.
                self.writer = None;
            }
            let problem = "cannot write packets: a trace has only headers, and no packets' bytes";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, problem));
        }
        // The writer is put back only if the whole batch is written.
        let Some(mut writer) = self.writer.take() else { return Ok(()) };
        self.started = true;
        self.selection.follow(batch.classifier());
        for record in batch.records() {
            if let Ok(matches) = record.matches()
                && let Some(frame) = record.frame()
                && matches.rules().iter().any(|&rule| self.selection.contains(rule))
            {
                writer.write(frame)?;
            }
        }
        writer.flush()?;
        self.writer = Some(writer);
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        if let Some(writer) = self.writer.take() {
            writer.finish()?;
        }
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        let warnings = self.writer.iter().flat_map(Writer::warnings);
        warnings.map(|warning| format!("the capture of matched packets: {warning}")).collect()
    }
}
