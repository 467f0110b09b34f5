//! An implicit permit is no rule, yet every output gives its verdict.

use std::collections::BTreeMap;

use matchline::compare::Comparer;
use matchline::{
    Arrivals, Classifier, Device, DeviceSettings, Explanation, Header, Input, Pipeline, Results,
};

use crate::{Replay, summarize};

const LIST: &str = "ipv6 access-list A\n deny icmp any any nd-na\n permit tcp any any eq 22";

/// The verdicts of `LIST` on `headers()`.
const VERDICTS: [Option<&str>; 4] = [Some("permit"), Some("deny"), Some("deny"), Some("permit")];

fn headers() -> [Header; 4] {
    let texts = [
        "icmpv6 fe80::1 > ff02::1 icmp_type=135",
        "icmpv6 fe80::1 > ff02::1 icmp_type=136",
        "icmpv6 fe80::1 > ff02::1 icmp_type=128",
        "tcp [fe80::1]:4000 > [fe80::2]:22",
    ];
    texts.map(|text| text.parse().unwrap())
}

#[test]
fn records_summaries_and_explanations_agree() {
    let classifier: Classifier = LIST.parse().unwrap();
    let replay = Replay::of(Pipeline::builder(classifier.clone()), Input::packets(headers()));
    let recorded: Vec<_> = replay.records().map(|it| it.matches().unwrap().verdict()).collect();
    assert_eq!(recorded, VERDICTS);
    assert_eq!(replay.summary.verdicts, BTreeMap::from([("deny".into(), 2), ("permit".into(), 2)]));
    assert_eq!(replay.summary.packets.unmatched, 2);

    let device = Device::for_classifier(&DeviceSettings::new(), &classifier).unwrap();
    for (header, verdict) in headers().iter().zip(VERDICTS) {
        assert_eq!(Explanation::new(&classifier, &device, header).verdict(), verdict);
        assert_eq!(classifier.classify(header, &mut Results::new()).verdict(), verdict);
    }
}

#[test]
fn a_comparison_sees_an_explicit_deny_take_the_permit_away() {
    let old = LIST.parse().unwrap();
    let new = format!("{LIST}\n deny ipv6 any any").parse().unwrap();
    let comparer = Comparer::new(old, new, DeviceSettings::new(), Arrivals::Timestamps).unwrap();
    let summary = summarize(comparer.pipeline(), Input::packets(headers()));
    let changes = comparer.comparison(summary).packets.verdicts;
    assert_eq!(changes.len(), 1);
    assert_eq!(changes[0].old.as_deref(), Some("permit"));
    assert_eq!(changes[0].new.as_deref(), Some("deny"));
    assert_eq!(changes[0].packets, 1);
}
