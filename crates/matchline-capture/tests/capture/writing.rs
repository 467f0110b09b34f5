//! Saving frames.

use std::io;

use insta::assert_snapshot;
use matchline_capture::{Frame, LinkType, Timestamp, Writer};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::build::File;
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
fn only_pcap_turns_a_missing_time_into_the_epoch() {
    for (length, bytes) in [(1, vec![1]), (9, vec![]), (9, vec![1]), (1, vec![1, 2])] {
        let at = |time| [(LinkType::RAW, time, length, bytes.clone())];
        let again = |writer| read(write(writer, &at(None)).unwrap()).frames;
        assert_eq!(again(Writer::new(Vec::new())), at(None));
        assert_eq!(again(Writer::pcap(Vec::new())), at(Timestamp::new(0, 0)));
    }
}

#[test]
fn a_header_in_its_hosts_byte_order_is_kept_or_turned_to_match_the_first() {
    let time = Timestamp::new(1, 2);
    let nflog = |big_endian| {
        let start = File::default().big_endian(big_endian).raw(&[2, 0, 0, 0]);
        (LinkType::NFLOG, time, 24u32, start.attribute(10, b"drop\0").attribute(9, &[1; 4]).bytes)
    };
    let loopback = |big_endian| {
        (LinkType::NULL, time, 4u32, File::default().big_endian(big_endian).words(&[2]).bytes)
    };
    for frame in [&nflog as &dyn Fn(bool) -> Saved, &loopback] {
        for first in [false, true] {
            for writer in [Writer::new(Vec::new()), Writer::pcap(Vec::new())] {
                let file = write(writer, &[frame(first), frame(!first)]).unwrap();
                assert_eq!(read(file).frames, [frame(first), frame(first)]);
            }
        }
    }
}

#[test]
fn what_other_programs_would_stop_at_gets_a_warning() {
    let long = vec![7; 262_145];
    let mut writer = Writer::new(Vec::new());
    writer.write(Frame::new(LinkType::ETHERNET, None, 262_144, &long[1..])).unwrap();
    assert_eq!(writer.warnings(), [""; 0]);
    writer.write(Frame::new(LinkType::RAW, None, 262_145, &long)).unwrap();
    assert_snapshot!(writer.warnings().join("\n"), @r"
    only the first 262,144 bytes of 1 longer packet were saved, as tcpdump and Wireshark read no more; the rest is still in the input
    it mixes link types 1 (Ethernet) and 101 (raw IP), which Wireshark reads but tcpdump does not; for tcpdump, save each link's packets separately
    ");
    let frames = read(writer.finish().unwrap()).frames;
    assert_eq!((frames[1].2, frames[1].3.len()), (262_145, 262_144));
}

#[test]
fn a_flush_passes_on_every_frame_so_far() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = Writer::new(io::BufWriter::new(&file));
    writer.write(Frame::new(LinkType::RAW, None, 1, &[0])).unwrap();
    writer.flush().unwrap();
    assert_eq!(read(std::fs::read(&file).unwrap()).clean().len(), 1);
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
