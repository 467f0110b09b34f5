//! Tells from a file's content whether it is an earlier output, which may be replaced.
//!
//! Captures, traces and rules are also what users bring, and `-w *.pcap` is an easy slip. So for
//! those it is not enough that the format is the same: the file must look as we write it.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use matchline::capture::{Chunk, Format, Reader};
use matchline::sink::holds_matched_packets;

use super::compression::decompress;
use super::kind::Kind;

/// How many bytes of a file are looked at, after decompression.
const LOOKED_AT: u64 = 1 << 20;
/// Generated traffic starts at exactly 2025-01-01T00:00:00Z.
const GENERATED_START: i64 = 1_735_689_600;

/// The start of a file, under any compression.
pub(super) struct Content {
    start: Vec<u8>,
    /// Whether the file ends there.
    is_whole: bool,
}

impl Content {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let mut start = Vec::new();
        // A compressed file that is cut short or damaged is judged by the part that can be read.
        let read = decompress(File::open(path)?)?.take(LOOKED_AT).read_to_end(&mut start);
        let is_whole = read.is_ok_and(|length| (length as u64) < LOOKED_AT);
        Ok(Self { start, is_whole })
    }

    /// Whether an output of `kind` could have written it.
    pub(super) fn is_of(&self, kind: Kind) -> bool {
        if self.start.is_empty() {
            return self.is_whole;
        }
        match kind {
            Kind::Records => self.starts_with_any(&["{\"pcap_cnt\":", "pcap_cnt,"]),
            Kind::MatchedPackets => holds_matched_packets(&self.start),
            Kind::Page => self.starts_with_any(&["<!doctype html", "<html"]),
            Kind::Waveform => self.starts_with_any(&["$timescale", "$date", "$version"]),
            Kind::GeneratedRules => {
                self.every_line(is_generated_classbench) || self.is_generated_toml()
            }
            Kind::GeneratedTraffic => {
                self.every_line(is_generated_trace) || self.is_generated_capture()
            }
        }
    }

    /// What it is, for a message that says why it is not replaced.
    pub(super) fn description(&self) -> &'static str {
        let plain_kinds = [Kind::Records, Kind::Page, Kind::Waveform];
        if let Some(kind) = plain_kinds.into_iter().find(|&kind| self.is_of(kind)) {
            return kind.description();
        }
        match self.reader().map(|reader| reader.format()) {
            Some(Format::Trace) | None => "a file of another kind",
            Some(_) => "a packet capture",
        }
    }

    fn starts_with_any(&self, openings: &[&str]) -> bool {
        let text = self.start.trim_ascii_start();
        openings.iter().any(|opening| {
            let start = text.get(..opening.len());
            start.is_some_and(|start| start.eq_ignore_ascii_case(opening.as_bytes()))
        })
    }

    /// Whether it is lines of text that all pass `test`, as far as it was looked at.
    fn every_line(&self, test: fn(&str) -> bool) -> bool {
        let Ok(text) = str::from_utf8(&self.start) else { return false };
        let Some((whole_lines, rest)) = text.rsplit_once('\n') else { return false };
        // We end every line, so only where we stopped looking may one be unfinished.
        (rest.is_empty() || !self.is_whole) && whole_lines.split('\n').all(test)
    }

    /// Generated rules start with their action, and have no names, comments or sets.
    fn is_generated_toml(&self) -> bool {
        let is_generated_line = |line: &str| match line.split_once(" = ") {
            Some(("action", action)) => matches!(action, "\"permit\"" | "\"deny\""),
            Some(("proto" | "src" | "dst" | "src_port" | "dst_port", value)) => {
                !value.contains([' ', '\'', '[', '#'])
            }
            Some(_) => false,
            None => line.is_empty() || line == "[[rule]]",
        };
        // Each rule is followed by an empty line, the last one too.
        let ends_as_generated = !self.is_whole || self.start.ends_with(b"\n\n");
        self.start.starts_with(b"[[rule]]\naction = ")
            && ends_as_generated
            && self.every_line(is_generated_line)
    }

    fn is_generated_capture(&self) -> bool {
        let Some(mut reader) = self.reader() else { return false };
        let mut chunk = Chunk::default();
        match reader.read(&mut chunk) {
            Ok(true) => {
                let first_time = chunk.frame(0).and_then(|frame| frame.timestamp());
                first_time.is_some_and(|it| it.seconds() == GENERATED_START && it.nanos() == 0)
            }
            // A capture of no packets has nothing to lose. A trace of none has its comments.
            Ok(false) => {
                self.is_whole && reader.format() != Format::Trace && reader.cut_short().is_none()
            }
            Err(_) => false,
        }
    }

    fn reader(&self) -> Option<Reader> {
        Reader::new(Cursor::new(self.start.clone())).ok()
    }
}

/// ClassBench's own generator ends each line with a tab, and sets some flags.
fn is_generated_classbench(line: &str) -> bool {
    line.starts_with('@') && line.ends_with("\t0x0000/0x0000") && line.split('\t').count() == 6
}

/// ClassBench's own traces have a sixth column, for the rule.
fn is_generated_trace(line: &str) -> bool {
    let is_value = |column: &str| {
        !column.is_empty() && column.chars().all(|it| it.is_ascii_hexdigit() || ":.".contains(it))
    };
    line.split('\t').count() == 5 && line.split('\t').all(is_value)
}
