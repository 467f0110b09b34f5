//! Captures whose timestamps are out of order, or wrong.

use std::io::Cursor;

use matchline::capture::{Frame, LinkType, Timestamp, Writer, synthesize};
use matchline::{Classifier, DeviceSettings, Header, Input, Pipeline};

use crate::Replay;

const SECOND: u64 = 1_000_000_000;
const RECENTLY: u64 = 1_700_000_000 * SECOND;

/// A capture with a packet at each of these nanoseconds since 1970.
fn capture(name: &str, times: &[u64]) -> Input {
    Input::reader(name, Cursor::new(file(Writer::pcap(Vec::new()), times)))
}

fn file(mut writer: Writer<Vec<u8>>, times: &[u64]) -> Vec<u8> {
    let mut bytes = Vec::new();
    synthesize(&Header::v4(1, 2, 6), 60, &mut bytes);
    for time in times {
        let time = Timestamp::new((time / SECOND) as i64, (time % SECOND) as u32);
        writer.write(Frame::new(LinkType::ETHERNET, time, 60, &bytes)).unwrap();
    }
    writer.finish().unwrap()
}

/// A replay on a device that holds one packet, for 50 ns.
fn replay(input: Input) -> Replay {
    let device =
        DeviceSettings::new().clock_mhz("1000".parse().unwrap()).search_cycles(48).queue(1);
    let classifier: Classifier = "[[rule]]".parse().unwrap();
    Replay::of(Pipeline::builder(classifier).device(device), input)
}

fn dropped(replay: &Replay) -> Vec<u64> {
    replay.records().filter(|record| record.dropped()).map(|record| record.number()).collect()
}

#[test]
fn two_queues_do_not_hide_their_drops() {
    // One queue is 1 µs behind the other. To count each way forward would leave the device idle.
    let times = [1000, 0, 1020, 20, 1040, 40, 1060].map(|time| RECENTLY + time);
    let replay = replay(capture("queues.pcap", &times));
    assert_eq!(dropped(&replay), [2, 3, 4, 5, 6]);
    assert_eq!((replay.summary.packets.steps_back, replay.summary.warnings.len()), (3, 0));
}

#[test]
fn a_second_input_that_starts_early_keeps_its_gaps() {
    let first = capture("first.pcap", &[RECENTLY, RECENTLY + 900]);
    let second = capture("second.pcap", &[RECENTLY + 100, RECENTLY + 200, RECENTLY + 210]);
    assert_eq!(dropped(&replay(first.chain(second))), [3, 5]);
}

#[test]
fn a_jump_is_reported_with_its_file_and_packet_and_is_not_waited_for() {
    let first = capture("first.pcap", &[0, 100]);
    let second = capture("second.pcap", &[200, RECENTLY, RECENTLY + 10]);
    let replay = replay(first.chain(second).paced("1".parse().unwrap()));
    assert_eq!(dropped(&replay), [5]);
    let [warning] = &replay.summary.warnings[..] else { panic!("{:?}", replay.summary.warnings) };
    assert!(
        warning.starts_with("second.pcap: packet 2 is stamped 19675.9 days after"),
        "{warning}"
    );
}

#[test]
fn many_jumps_make_few_warnings() {
    let days: Vec<u64> = (0..40).map(|day| RECENTLY + day * 2 * 86_400 * SECOND).collect();
    let warnings = replay(capture("weekly.pcap", &days)).summary.warnings;
    assert_eq!(warnings.len(), 6);
    assert_eq!(warnings[5], "more jumps in time of over a day: 34");
}

#[test]
fn a_joined_file_that_starts_early_keeps_its_gaps_too() {
    let writers = [Writer::pcap, Writer::new];
    for (first, second) in writers.into_iter().flat_map(|first| writers.map(|it| (first, it))) {
        let joined = [
            file(first(Vec::new()), &[RECENTLY, RECENTLY + 900]),
            file(first(Vec::new()), &[]),
            file(second(Vec::new()), &[RECENTLY + 100, RECENTLY + 200, RECENTLY + 210]),
        ];
        assert_eq!(dropped(&replay(Input::reader("joined", Cursor::new(joined.concat())))), [3, 5]);
    }
}

#[test]
fn drops_that_a_small_step_of_the_clock_may_have_caused_are_reported() {
    let millisecond = SECOND / 1000;
    let before = (0..10).map(|packet| RECENTLY + packet * millisecond);
    let after = (0..40).map(|packet| RECENTLY - SECOND / 2 + packet * millisecond);
    let replay = replay(capture("ntp.pcap", &before.chain(after).collect::<Vec<_>>()));
    assert_eq!(replay.summary.packets.dropped, 40);
    let [warning] = &replay.summary.warnings[..] else { panic!("{:?}", replay.summary.warnings) };
    assert!(warning.starts_with("ntp.pcap: packet 42 makes 32 in a row"), "{warning}");
}
