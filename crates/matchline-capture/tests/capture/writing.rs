//! Saving frames.

use std::io;

use insta::assert_snapshot;
use matchline_capture::{Frame, LinkType, Timestamp, Writer};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::outcome::{Saved, read};
use crate::strategies::seeded;

pub(crate) fn write(mut writer: Writer<Vec<u8>>, frames: &[Saved]) -> io::Result<Vec<u8>> {
    for (link, time, length, bytes) in frames {
        writer.write(Frame::new(*link, *time, *length, bytes))?;
    }
    writer.finish()
}

pub(crate) fn saved(
    link: impl Strategy<Value = LinkType>,
    time: impl Strategy<Value = Option<Timestamp>>,
) -> impl Strategy<Value = Saved> {
    let missing = prop_oneof![Just(0), 0..2000u32];
    (link, time, missing, vec(any::<u8>(), 1..20))
        .prop_map(|(link, time, missing, bytes)| (link, time, bytes.len() as u32 + missing, bytes))
}

pub(crate) fn time(seconds: std::ops::Range<i64>) -> impl Strategy<Value = Option<Timestamp>> {
    (seconds, 0..1_000_000_000u32).prop_map(|(seconds, nanos)| Timestamp::new(seconds, nanos))
}

fn link() -> impl Strategy<Value = LinkType> {
    prop::sample::select(&[0, 1, 9, 101, 105, 113, 127, 228, 229, 276][..]).prop_map(LinkType::new)
}

fn any_time() -> impl Strategy<Value = Option<Timestamp>> {
    time(-62_167_219_200..253_402_300_800)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn pcapng_keeps_everything(frames in vec(saved(link(), prop_oneof![Just(None), any_time()]), 0..20)) {
        prop_assert_eq!(read(write(Writer::new(Vec::new()), &frames)?).frames, frames);
    }

    #[test]
    fn pcapng_keeps_more_interfaces_than_it_puts_in_a_section(frames in vec(saved(link(), any_time()), 150)) {
        prop_assert_eq!(read(write(Writer::new(Vec::new()), &frames)?).frames, frames);
    }

    #[test]
    fn pcap_keeps_what_it_can_hold(frames in vec(saved(Just(LinkType::RAW), time(0..1 << 32)), 0..20)) {
        prop_assert_eq!(read(write(Writer::pcap(Vec::new()), &frames)?).frames, frames);
    }
}

#[test]
fn an_empty_output_is_a_capture() {
    for writer in [Writer::new(Vec::new()), Writer::pcap(Vec::new())] {
        assert_eq!(read(writer.finish().unwrap()).clean(), []);
    }
}

#[test]
fn a_missing_time_that_cannot_be_written_becomes_the_epoch() {
    let untimed = |length, bytes: &[u8]| [(LinkType::RAW, None, length, bytes.to_vec())];
    for (writer, frames) in [
        (Writer::pcap(Vec::new()), untimed(1, &[1])),
        (Writer::new(Vec::new()), untimed(9, &[])),
        (Writer::new(Vec::new()), untimed(1, &[1, 2])),
    ] {
        let expected = frames.clone().map(|f| (f.0, Timestamp::new(0, 0), f.2, f.3));
        assert_eq!(read(write(writer, &frames).unwrap()).frames, expected);
    }
}

#[test]
fn pcap_refuses_what_it_cannot_hold_and_stays_whole() {
    let frame = |link, seconds| Frame::new(link, Timestamp::new(seconds, 0), 1, &[0]);
    let mut writer = Writer::pcap(Vec::new());
    writer.write(frame(LinkType::ETHERNET, 0)).unwrap();
    assert_snapshot!(writer.write(frame(LinkType::RAW, 0)).unwrap_err(), @"pcap cannot mix link types 1 (Ethernet) and 101 (raw IP); write pcapng");
    assert_snapshot!(writer.write(frame(LinkType::ETHERNET, -1)).unwrap_err(), @"pcap cannot hold the time 1969-12-31T23:59:59.000000000Z; write pcapng");
    assert_eq!(read(writer.finish().unwrap()).clean().len(), 1);
}
