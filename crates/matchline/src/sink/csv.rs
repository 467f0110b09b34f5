//! Records as CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use matchline_sim::internal::FIELD_NAMES;
use matchline_sim::{Batch, Matches, Record};

use super::consumer::Sink;
use super::text::{Buffer, Text};
use crate::inert;

/// Writes a row of names, then one row for each packet. Lists are separated by spaces, and a
/// field that a record lacks is empty.
#[derive(Debug)]
pub struct Csv<W: Write> {
    out: csv::Writer<W>,
    buffer: Buffer,
    started: bool,
}

/// A user's text as a cell that neither a spreadsheet nor a terminal acts on.
///
/// What would be run as a formula gets an apostrophe before it. Control characters are spelled out,
/// except tabs and line feeds, which CSV can carry.
pub(crate) fn as_text(cell: &str) -> Cow<'_, str> {
    let text = inert::escape_where(cell, |it| inert::is_active(it) && !matches!(it, '\t' | '\n'));
    let is_formula = text.starts_with('\t') || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { Cow::Owned(format!("'{text}")) } else { text }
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
        Self { out: csv::Writer::from_writer(out), buffer: Buffer::default(), started: false }
    }

    /// Writes the row of names, unless it has been written.
    fn start(&mut self) -> csv::Result<()> {
        if !self.started {
            self.started = true;
            self.out.write_record(FIELD_NAMES)?;
        }
        Ok(())
    }

    /// Writes `value` as `spell` spells it, or an empty cell if there is none.
    fn cell<T>(
        &mut self,
        value: Option<T>,
        spell: impl for<'a, 'b> FnOnce(&'a mut Text<'b>, T) -> &'a mut Text<'b>,
    ) -> csv::Result<()> {
        if let Some(value) = value {
            self.buffer.add(None, |text| _ = spell(text, value));
        }
        self.out.write_field(self.buffer.take())
    }

    fn list(
        &mut self,
        matches: Option<Matches<'_>>,
        numbers: impl Iterator<Item = u32>,
    ) -> csv::Result<()> {
        self.buffer.add(matches, |text| _ = text.list(numbers, b' '));
        self.out.write_field(self.buffer.take())
    }

    fn row(&mut self, record: Record<'_>) -> csv::Result<()> {
        let packet = record.packet();
        let matches = record.matches().ok();
        let header = packet.header().ok();
        self.cell(Some(record.number()), |text, it| text.number(it))?;
        self.cell(packet.timestamp(), |text, it| text.timestamp(it))?;
        self.cell(Some(packet.length()), |text, it| text.number(it))?;
        self.cell(header.map(|it| it.src()), |text, it| text.address(it))?;
        self.cell(header.map(|it| it.dst()), |text, it| text.address(it))?;
        self.cell(header.map(|it| it.proto()), |text, it| text.number(it))?;
        self.cell(header.and_then(|it| it.src_port()), |text, it| text.number(it))?;
        self.cell(header.and_then(|it| it.dst_port()), |text, it| text.number(it))?;
        self.cell(packet.header().err(), |text, reason| text.raw(reason.as_str()))?;
        self.list(matches, matches.iter().flat_map(Matches::addresses).map(|it| it.get()))?;
        self.list(matches, matches.iter().flat_map(Matches::rules).map(|it| it.get()))?;
        self.cell(matches.map(|it| it.hits() as u64), |text, it| text.number(it))?;
        self.cell(matches, |text, _| text.raw(if record.dropped() { "true" } else { "false" }))?;
        self.cell(record.cycles().map(|it| it.get()), |text, it| text.number(it))?;
        self.cell(record.cycles().zip(record.latency_ns()), |text, it| text.latency(it))?;
        self.out.write_field(&*as_text(matches.and_then(|it| it.verdict()).unwrap_or_default()))?;
        self.cell(matches.map(|it| it.version()), |text, it| text.number(it))?;
        self.out.write_record(None::<&[u8]>)
    }
}

impl<W: Write + Send + 'static> Sink for Csv<W> {
    fn write(&mut self, batch: &Batch) -> io::Result<()> {
        self.start().map_err(to_io)?;
        for record in batch.records() {
            self.row(record).map_err(to_io)?;
        }
        self.out.flush()
    }

    fn finish(&mut self) -> io::Result<()> {
        self.start().map_err(to_io)?;
        self.out.flush()
    }
}
