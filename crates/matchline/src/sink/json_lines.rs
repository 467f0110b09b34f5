//! Records as JSON Lines.

use std::io::{self, Write};

use super::Sink;
use super::text::Text;
use crate::{Batch, Record};

/// Output is handed on in pieces of about this size, which stay in the cache.
const PIECE: usize = 64 << 10;

/// Writes one line of JSON for each packet. It does its own buffering, and flushes each batch.
#[derive(Debug)]
pub struct JsonLines<W> {
    out: W,
    text: Text,
}

impl<W: Write> JsonLines<W> {
    /// Writes to `out`.
    pub fn new(out: W) -> Self {
        Self { out, text: Text::default() }
    }

    fn send(&mut self) -> io::Result<()> {
        let sent = self.out.write_all(&self.text.bytes);
        self.text.bytes.clear();
        sent
    }
}

impl<W: Write + Send + 'static> Sink for JsonLines<W> {
    fn write(&mut self, batch: &Batch) -> io::Result<()> {
        for record in batch.records() {
            spell(record, &mut self.text)?;
            self.text.raw("}\n");
            if self.text.bytes.len() >= PIECE {
                self.send()?;
            }
        }
        self.send()?;
        self.out.flush()
    }

    fn finish(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Writes what serialising `record` would, up to its closing brace.
#[inline]
fn spell(record: Record<'_>, text: &mut Text) -> io::Result<()> {
    let packet = record.packet();
    text.raw(r#"{"pcap_cnt":"#).number(record.number());
    if let Some(time) = packet.timestamp() {
        text.raw(r#","timestamp":""#).timestamp(time).raw(r#"""#);
    }
    text.raw(r#","length":"#).number(packet.length());
    let (header, matches) = match packet.header().and_then(|header| Ok((header, record.matches()?)))
    {
        Ok(classified) => classified,
        Err(reason) => {
            text.raw(r#","skipped":""#).raw(reason.as_str()).raw(r#"""#);
            return Ok(());
        }
    };
    text.raw(r#","src_ip":""#).address(header.src());
    text.raw(r#"","dest_ip":""#).address(header.dst());
    text.raw(r#"","ip_proto":"#).number(header.proto());
    if let (Some(src), Some(dst)) = (header.src_port(), header.dst_port()) {
        text.raw(r#","src_port":"#).number(src).raw(r#","dest_port":"#).number(dst);
    }
    text.raw(r#","addresses":["#).list(matches.addresses().iter().map(|it| it.get()), b',');
    text.raw(r#"],"matches":["#).list(matches.rules().iter().map(|it| it.get()), b',');
    text.raw(r#"],"hits":"#).number(matches.hits() as u64);
    if let (Some(cycles), Some(latency)) = (record.cycles(), record.latency_ns()) {
        text.raw(r#","dropped":false,"cycles":"#).number(cycles.get());
        text.raw(r#","latency_ns":"#).float(latency);
    } else {
        text.raw(r#","dropped":true"#);
    }
    if let Some(verdict) = matches.verdict() {
        serde_json::to_writer(&mut text.raw(r#","verdict":"#).bytes, verdict)?;
    }
    if matches.version() > 1 {
        text.raw(r#","rules_version":"#).number(matches.version());
    }
    Ok(())
}
