//! What a reader or a writer could not do reaches the summary.

use std::io::Cursor;

use matchline::capture::{Frame, LinkType, Writer, synthesize};
use matchline::sink::MatchedPackets;
use matchline::sweep::Sweep;
use matchline::{Classifier, Header, Input, Pipeline, RuleSet};

use crate::{Buffer, summarize};

fn rules() -> RuleSet {
    "[[rule]]".parse().unwrap()
}

fn frame(length: u32) -> Vec<u8> {
    let mut bytes = Vec::new();
    synthesize(&Header::v4(1, 2, 17).with_ports(9, 53), length, &mut bytes);
    bytes
}

fn capture(name: &str, frames: &[Vec<u8>]) -> Input {
    let mut writer = Writer::new(Vec::new());
    for bytes in frames {
        writer.write(Frame::new(LinkType::ETHERNET, None, bytes.len() as u32, bytes)).unwrap();
    }
    Input::reader(name, Cursor::new(writer.finish().unwrap()))
}

#[test]
fn ip_behind_an_unknown_header_is_reported_by_replays_and_sweeps() {
    // An EtherType for local experiments, and four bytes of its own.
    let mut hidden = frame(60);
    hidden.splice(12..14, [0x88, 0xb5, 0, 0, 0, 0]);
    let not_ip = vec![0xff; 60];
    let input = || {
        let second = [frame(60), not_ip.clone(), hidden.clone(), hidden.clone()];
        capture("first.pcapng", &[frame(60)]).chain(capture("second.pcapng", &second))
    };

    let warnings =
        summarize(Pipeline::builder(Classifier::new(rules()).unwrap()), input()).warnings;
    let [warning] = &warnings[..] else { panic!("{warnings:?}") };
    assert!(warning.starts_with("second.pcapng: packet 3 may carry IP"), "{warning}");
    assert!(warning.contains("(2 such in all)"), "{warning}");

    let sweep = Sweep::builder(rules()).vary("max-matches=1,all".parse().unwrap());
    assert_eq!(sweep.build().unwrap().run(input()).unwrap().warnings, warnings);
}

#[test]
fn a_written_capture_that_tcpdump_cannot_read_is_reported() {
    let raw = frame(60).split_off(14);
    let mut writer = Writer::new(Vec::new());
    writer.write(Frame::new(LinkType::RAW, None, raw.len() as u32, &raw)).unwrap();
    let raw = Input::reader("raw.pcapng", Cursor::new(writer.finish().unwrap()));

    let pipeline = Pipeline::builder(Classifier::new(rules()).unwrap());
    let pipeline = pipeline.sink(MatchedPackets::new(Buffer::default()));
    let warnings = summarize(pipeline, capture("a.pcapng", &[frame(60)]).chain(raw)).warnings;
    let [warning] = &warnings[..] else { panic!("{warnings:?}") };
    assert!(
        warning.starts_with("the capture of matched packets: it mixes link types"),
        "{warning}"
    );
}
