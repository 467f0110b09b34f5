//! Files in the formats of release 0.1. Later releases may add fields, but must keep these, so the
//! files under `data` are never regenerated.

use matchline::capture::{Skip, Timestamp};
use matchline::encoder::{Design, Stage};
use matchline::sink::{Csv, JsonLines};
use matchline::tcam::line::LineStyle;
use matchline::{Classifier, DeviceSettings, Input, Packet, Pipeline, Summary};
use serde_json::Value;

use crate::Replay;

/// Checks that `new` has everything that `old` has.
#[track_caller]
fn assert_keeps(new: &Value, old: &Value, place: &str) {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            for (key, old) in old {
                let new = new.get(key).unwrap_or_else(|| panic!("{place}.{key} is gone"));
                assert_keeps(new, old, &format!("{place}.{key}"));
            }
        }
        (Value::Array(new), Value::Array(old)) if new.len() == old.len() => {
            new.iter().zip(old).for_each(|(new, old)| assert_keeps(new, old, place));
        }
        _ => assert_eq!(new, old, "{place}"),
    }
}

#[test]
fn a_summary_loads_and_loses_nothing() {
    let text = include_str!("data/summary.json");
    let summary: Summary = serde_json::from_str(text).unwrap();
    assert_eq!((summary.rules.count, summary.packets.read), (41, 12));
    assert_eq!(summary.rule_hits.busiest(1)[0].name, "from campus");
    let saved = serde_json::to_value(&summary).unwrap();
    assert_keeps(&saved, &serde_json::from_str(text).unwrap(), "summary");
}

#[test]
fn a_device_file_loads() {
    let technology = toml::from_str("supply-v = 1.2\nsense-threshold-v = 0.6\nsegment-bits = 8");
    let settings = DeviceSettings::new()
        .design(Design::TwoD)
        .columns(8)
        .lookahead(false)
        .stage(Stage::Pipelined)
        .lines(LineStyle::Segmented)
        .clock_mhz("312.5".parse().unwrap())
        .search_cycles(2)
        .queue(16)
        .max_matches(4)
        .technology(technology.unwrap());
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/replay/data/device.toml");
    assert_eq!(DeviceSettings::from_path(path).unwrap(), settings);
    assert_eq!(toml::to_string(&settings).unwrap().parse::<DeviceSettings>().unwrap(), settings);
}

/// One packet that is served, one dropped, one skipped and one that has no time.
fn replay() -> Replay {
    let rules = "[[rule]]\ndst_port = 22\naction = 'permit'\n[[rule]]\nsrc = '10.0.0.0/8'";
    let device = "clock-mhz = 400\nsearch-cycles = 2\nqueue = 1".parse().unwrap();
    let header = |text: &str| Ok(text.parse().unwrap());
    let time = |nanos| Timestamp::new(1_700_000_000, nanos);
    let packets = [
        Packet::new(header("tcp 10.0.0.1:4000 > 10.0.0.2:22"), 74, time(0)),
        Packet::new(header("udp [2001:db8::1]:53 > [2001:db8::2]:53"), 1514, time(5)),
        Packet::new(Err(Skip::NotIp), 42, time(1000)),
        Packet::new(header("icmp 10.0.0.1 > 192.0.2.1"), 60, None),
    ];
    let pipeline = Pipeline::builder(rules.parse::<Classifier>().unwrap()).device(device);
    Replay::of(pipeline, Input::packets(packets))
}

#[test]
fn records_keep_their_fields() {
    let parse = |text: &str| -> Value {
        text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect()
    };
    let written = parse(&replay().text(JsonLines::new));
    assert_keeps(&written, &parse(include_str!("data/records.jsonl")), "record");
}

#[test]
fn csv_keeps_its_columns() {
    let (written, old) = (replay().text(Csv::new), include_str!("data/records.csv"));
    assert_eq!(written.lines().count(), old.lines().count());
    for (new, old) in written.lines().zip(old.lines()) {
        assert!(format!("{new},").starts_with(&format!("{old},")), "{new}\n{old}");
    }
}
