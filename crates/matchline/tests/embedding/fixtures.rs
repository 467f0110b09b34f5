//! Rules, packets and sinks that the tests share.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, mpsc};

use matchline::capture::{Frame, LinkType, Timestamp, Writer, synthesize};
use matchline::{Batch, Classifier, Header, Input, Pipeline, Sink};
use tempfile::NamedTempFile;

/// Rule 1 matches ports below 100, and rule 2 all TCP.
pub(crate) const RULES: &str =
    "[[rule]]\nname = 'low'\naction = 'deny'\ndst_port = '0-99'\n[[rule]]\nproto = 'tcp'";

pub(crate) fn classifier() -> Classifier {
    RULES.parse().unwrap()
}

pub(crate) fn pipeline() -> Pipeline {
    Pipeline::builder(classifier()).threads(3).build().unwrap()
}

pub(crate) fn header(port: u16) -> Header {
    Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6).with_ports(4000, port)
}

pub(crate) fn frame(port: u16) -> Vec<u8> {
    let mut bytes = Vec::new();
    synthesize(&header(port), 60, &mut bytes);
    bytes
}

/// A pcap with a packet at each of these milliseconds, to ports that count from 0.
pub(crate) fn capture(times: impl IntoIterator<Item = u32>) -> Vec<u8> {
    let mut writer = Writer::pcap(Vec::new());
    for (port, time) in times.into_iter().enumerate() {
        let time = Timestamp::new((time / 1000).into(), time % 1000 * 1_000_000);
        writer.write(Frame::new(LinkType::ETHERNET, time, 60, &frame(port as u16))).unwrap();
    }
    writer.finish().unwrap()
}

pub(crate) fn file(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

/// Every record of a run, as JSON.
pub(crate) async fn records(pipeline: Pipeline, input: Input) -> Vec<serde_json::Value> {
    let (mut stream, mut records) = (pipeline.stream(input), Vec::new());
    while let Some(batch) = stream.next_batch().await {
        records.extend(batch.unwrap().records().map(|it| serde_json::to_value(it).unwrap()));
    }
    records
}

/// A sink that holds up its first batch until the sender is dropped.
pub(crate) fn gate() -> (mpsc::Sender<()>, impl Sink) {
    let (open, opened) = mpsc::channel();
    (open, move |_: &Batch| opened.recv().or(Ok(())))
}

/// An output that can be read while a sink owns it.
#[derive(Clone, Default)]
pub(crate) struct Tap(pub(crate) Arc<Mutex<Vec<u8>>>);

impl Write for Tap {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
