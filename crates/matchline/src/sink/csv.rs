//! Records as CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use super::Sink;
use super::text::Text;
use crate::record::FIELD_NAMES;
use crate::{Batch, Record};

/// Writes a row of names, then one row for each packet. Lists are separated by spaces, and a
/// field that a record lacks is empty.
#[derive(Debug)]
pub struct Csv<W: Write> {
    out: csv::Writer<W>,
    text: Text,
    started: bool,
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub(crate) fn as_text(cell: &str) -> Cow<'_, str> {
    let formula =
        cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if formula { format!("'{cell}").into() } else { cell.into() }
}

/// Keeps the kind of a failed write, so that a closed pipe is still known as one.
pub(crate) fn to_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

impl<W: Write> Csv<W> {
    /// Writes to `out`, starting with the first batch.
    pub fn new(out: W) -> Self {
        Self { out: csv::Writer::from_writer(out), text: Text::default(), started: false }
    }

    fn start(&mut self) -> csv::Result<()> {
        if std::mem::replace(&mut self.started, true) {
            Ok(())
        } else {
            self.out.write_record(FIELD_NAMES)
        }
    }

    fn cell<T>(
        &mut self,
        value: Option<T>,
        spell: impl FnOnce(&mut Text, T) -> &mut Text,
    ) -> csv::Result<()> {
        self.text.bytes.clear();
        if let Some(value) = value {
            spell(&mut self.text, value);
        }
        self.out.write_field(&self.text.bytes)
    }

    fn row(&mut self, record: Record<'_>) -> csv::Result<()> {
        let (packet, matches) = (record.packet(), record.matches().ok());
        let header = packet.header().ok();
        self.cell(Some(record.number()), Text::number)?;
        self.cell(packet.timestamp(), Text::timestamp)?;
        self.cell(Some(packet.length()), Text::number)?;
        self.cell(header.map(|it| it.src()), Text::address)?;
        self.cell(header.map(|it| it.dst()), Text::address)?;
        self.cell(header.map(|it| it.proto()), Text::number)?;
        self.cell(header.and_then(|it| it.src_port()), Text::number)?;
        self.cell(header.and_then(|it| it.dst_port()), Text::number)?;
        self.cell(packet.header().err(), |text, reason| text.raw(reason.as_str()))?;
        self.cell(matches, |text, it| text.list(it.addresses().iter().map(|it| it.get()), b' '))?;
        self.cell(matches, |text, it| text.list(it.rules().iter().map(|it| it.get()), b' '))?;
        self.cell(matches.map(|it| it.hits() as u64), Text::number)?;
        self.cell(matches, |text, _| text.raw(if record.dropped() { "true" } else { "false" }))?;
        self.cell(record.cycles().map(|it| it.get()), Text::number)?;
        self.cell(record.latency_ns(), Text::float)?;
        self.cell(matches.and_then(|it| it.verdict()), |text, verdict| {
            text.raw(&as_text(verdict))
        })?;
        self.cell(matches.map(|it| it.version()), Text::number)?;
        self.out.write_record(None::<&[u8]>)
    }
}

impl<W: Write + Send + 'static> Sink for Csv<W> {
    fn write(&mut self, batch: &Batch) -> io::Result<()> {
        self.start()
            .and_then(|()| batch.records().try_for_each(|it| self.row(it)))
            .map_err(to_io)?;
        self.out.flush()
    }

    fn finish(&mut self) -> io::Result<()> {
        self.start().map_err(to_io)?;
        self.out.flush()
    }
}
