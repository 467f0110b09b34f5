//! The hardware level gives the answer of the fast one.

use matchline::{Explanation, Packet, Results};
use proptest::prelude::*;

use crate::scenario::{Pace, scenario};
use crate::seeded;

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn an_explanation_agrees_with_a_replay_on_an_idle_device(mut scenario in scenario()) {
        scenario.pace = Pace::Timestamps;
        let untimed = |packet: &Packet| packet.with_timestamp(None);
        scenario.packets = scenario.packets.iter().take(8).map(untimed).collect();
        let classifier = scenario.classifier();
        let (device, mut results) = (scenario.device(&classifier), Results::new());

        for record in scenario.replay(&classifier).records() {
            let (Ok(header), Ok(matches)) = (record.packet().header(), record.matches()) else {
                continue;
            };
            let explanation = Explanation::new(&classifier, &device, header);
            let fired: Vec<_> = explanation.entries().iter().map(|entry| entry.0).collect();
            assert_eq!(fired, classifier.classify(header, &mut results).addresses());
            assert_eq!(explanation.matches(), matches.rules());
            let clocked = explanation.cycles().len() as u64;
            let search = device.search_cycles().value().get();
            assert_eq!(search + clocked, record.cycles().unwrap().get());

            let explained = serde_json::to_value(&explanation).unwrap();
            let recorded = serde_json::to_value(record).unwrap();
            for field in ["addresses", "matches", "hits", "verdict", "cycles", "latency_ns"] {
                assert_eq!(explained[field], recorded[field], "{field}");
            }
        }
    }
}
