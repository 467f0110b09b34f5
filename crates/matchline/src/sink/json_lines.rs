//! Records as JSON Lines.

use std::io::{self, Write};

use matchline_sim::{Batch, Matches, Record};

use super::consumer::Sink;
use super::text::{Buffer, Text};
use crate::inert;

/// Output is handed on in pieces of about this size, which stay in the cache.
const PIECE: usize = 64 << 10;

/// Writes one line of JSON for each packet. It does its own buffering, and flushes each batch.
#[derive(Debug)]
pub struct JsonLines<W> {
    out: W,
    buffer: Buffer,
}

impl<W: Write> JsonLines<W> {
    /// Writes to `out`.
    pub fn new(out: W) -> Self {
        Self { out, buffer: Buffer::default() }
    }

    fn send(&mut self) -> io::Result<()> {
        self.out.write_all(self.buffer.take())
    }
}

impl<W: Write + Send + 'static> Sink for JsonLines<W> {
    fn write(&mut self, batch: &Batch) -> io::Result<()> {
        for record in batch.records() {
            let matches = record.matches().ok();
            self.buffer.add(
                matches,
                #[inline(always)]
                |text| spell(record, matches, text),
            );
            if let Some(verdict) = matches.and_then(|matches| matches.verdict()) {
                self.buffer.write_all(br#","verdict":"#)?;
                inert::write_json(verdict, &mut self.buffer)?;
            }
            self.buffer.add(None, |text| {
                if let Some(version @ 2..) = matches.map(|matches| matches.version()) {
                    text.raw(r#","rules_version":"#).number(version);
                }
                text.raw("}\n");
            });
            if self.buffer.len() >= PIECE {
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

/// Writes what serialising `record` would, up to its verdict.
#[inline(always)]
fn spell(record: Record<'_>, matches: Option<Matches<'_>>, text: &mut Text<'_>) {
    let packet = record.packet();
    text.raw(r#"{"pcap_cnt":"#).number(record.number());
    if let Some(time) = packet.timestamp() {
        text.raw(r#","timestamp":""#).timestamp(time).raw(r#"""#);
    }
    text.raw(r#","length":"#).number(packet.length());
    if let Err(reason) = packet.header() {
        text.raw(r#","skipped":""#).raw(reason.as_str()).raw(r#"""#);
    }
    let (Ok(header), Some(matches)) = (packet.header(), matches) else { return };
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
        text.raw(r#","latency_ns":"#).latency((cycles, latency));
    } else {
        text.raw(r#","dropped":true"#);
    }
}
