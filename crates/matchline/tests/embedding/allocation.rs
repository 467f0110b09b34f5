//! Classifying allocates nothing for each packet.

use allocation_counter::measure;
use matchline::generate::{Kind, Rules, Traffic};
use matchline::{Classifier, Header, Results};
use pnet_packet::ethernet::EthernetPacket;

#[test]
fn direct_calls_allocate_nothing_once_their_memory_has_grown() {
    let rules = Rules::builder(Kind::Firewall, 300).build().unwrap().to_rule_set();
    let traffic = Traffic::new(&rules, 500).packets().unwrap();
    let headers: Vec<Header> = traffic.map(|it| *it.header().unwrap()).collect();
    let mut frames = vec![Vec::new(); headers.len()];
    for (header, frame) in headers.iter().zip(&mut frames) {
        matchline::capture::synthesize(header, 100, frame);
    }
    let views: Vec<_> = frames.iter().map(|frame| EthernetPacket::new(frame).unwrap()).collect();
    let expected: usize = headers.iter().map(|header| rules.matches(header).count()).sum();

    let (classifier, results) = (Classifier::new(rules).unwrap(), &mut Results::new());
    let mut every_way = || {
        let mut found = [0; 6];
        for ((header, frame), view) in headers.iter().zip(&frames).zip(&views) {
            found[0] += classifier.classify(header, results).iter().count();
            found[1] += classifier.classify_packet(frame, results).unwrap().rules().len();
            found[2] += classifier.classify_packet(view, results).unwrap().rules().len();
        }
        let count = |it: Result<matchline::Matches, _>| it.map_or(0, |it| it.rules().len());
        found[3] = classifier.classify_batch(&headers, results).map(count).sum();
        found[4] = classifier.classify_batch(&frames, results).map(count).sum();
        found[5] = classifier.clone().classify_batch(&views, results).map(count).sum();
        assert_eq!(found, [expected; 6]);
    };
    assert!(measure(&mut every_way).count_total > 0);
    assert_eq!(measure(&mut every_way).count_total, 0);
}
