//! The packets that matched, as a capture.

use std::io::{self, BufWriter, Write};
use std::sync::{Arc, Mutex};

use matchline_capture::Writer;
use matchline_rules::RuleId;

use super::Sink;
use crate::pipeline::threads::lock;
use crate::{Batch, Classifier};

/// Writes the packets that matched, unchanged, as a pcapng capture. It flushes each batch.
#[derive(Debug)]
pub struct MatchedPackets<W: Write> {
    /// `None` once it is finished, or has failed.
    writer: Option<Writer<Shared<W>>>,
    out: Shared<W>,
    selectors: Vec<String>,
    /// The version of the rules that the selectors were last looked up in, and what they chose.
    chosen: Option<(u64, Vec<RuleId>)>,
}

/// An output that can be flushed while the capture's writer owns it.
#[derive(Debug)]
struct Shared<W: Write>(Arc<Mutex<BufWriter<W>>>);

impl<W: Write> Write for Shared<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        lock(&self.0).flush()
    }
}

impl<W: Write> MatchedPackets<W> {
    /// Writes to `out` every packet that matched any rule.
    pub fn new(out: W) -> Self {
        let out = Shared(Arc::new(Mutex::new(BufWriter::new(out))));
        let writer = Some(Writer::new(Shared(out.0.clone())));
        Self { writer, out, selectors: Vec::new(), chosen: None }
    }

    /// Narrows it to packets that matched a rule with one of these numbers, names or sids.
    ///
    /// They are looked up with [`RuleSet::select`](crate::RuleSet::select), again whenever the
    /// rules are replaced. One that names no rule selects nothing.
    #[must_use]
    pub fn only(self, selectors: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { selectors: selectors.into_iter().map(Into::into).collect(), ..self }
    }

    fn choose(&mut self, classifier: &Classifier) -> &[RuleId] {
        self.chosen.take_if(|(version, _)| *version != classifier.version());
        let (_, chosen) = self.chosen.get_or_insert_with(|| {
            let selected = self.selectors.iter().flat_map(|it| classifier.rules().select(it));
            let mut rules: Vec<RuleId> = selected.flatten().collect();
            rules.sort_unstable();
            (classifier.version(), rules)
        });
        chosen
    }
}

impl<W: Write + Send + 'static> Sink for MatchedPackets<W> {
    fn write(&mut self, batch: &Batch) -> io::Result<()> {
        if batch.records().next().is_some_and(|record| record.frame().is_none()) {
            // If nothing has been written, whatever the output held before is left alone.
            self.writer.take_if(|_| self.chosen.is_none());
            let problem = "cannot write packets: a trace has only headers, and no packets' bytes";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, problem));
        }
        let Some(mut writer) = self.writer.take() else { return Ok(()) };
        let any = self.selectors.is_empty();
        let chosen = self.choose(batch.classifier());
        for record in batch.records() {
            let rules = record.matches().map_or(&[][..], |matches| matches.rules());
            if let Some(frame) = record.frame()
                && rules.iter().any(|rule| any || chosen.binary_search(rule).is_ok())
            {
                writer.write(frame)?;
            }
        }
        self.out.flush()?;
        self.writer = Some(writer);
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.writer.take().map_or(Ok(()), |writer| writer.finish().map(drop))
    }
}
