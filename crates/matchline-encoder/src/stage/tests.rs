//! Every stage's gates against its timing formula, with packets back to back.

use std::collections::BTreeSet;

use proptest::prelude::*;

use crate::design::tests::{encoders, lines, runner};
use crate::encoder::Encoder;
use crate::netlist::{Netlist, Simulator};
use crate::stage::{MultiMatch, Stage};

/// A match vector, and how many cycles after the last one's load it is first offered.
type Packet = (BTreeSet<usize>, usize);

/// Each event with its cycle.
#[derive(Debug, Default, PartialEq)]
struct Events {
    loaded: Vec<usize>,
    emitted: Vec<(usize, usize)>,
    done: Vec<usize>,
}

fn by_formula(packets: &[Packet], extra: usize) -> Events {
    let mut events = Events::default();
    let mut loaded = 0;
    let mut free = 0;
    for (fired, gap) in packets {
        loaded = (loaded + gap).max(free);
        free = loaded + fired.len() + 1;
        events.loaded.push(loaded);
        events.emitted.extend((loaded + extra..).zip(fired.iter().rev().copied()));
        events.done.push(free + extra);
    }
    events
}

fn on_gates(
    netlist: &Netlist,
    gates: &mut Simulator<'_>,
    packets: &[Packet],
    end: usize,
) -> Events {
    let mut events = Events::default();
    for cycle in 0..end {
        if gates.read("m") == 1 {
            events.emitted.push((cycle, gates.read("q") as usize));
        }
        if gates.read("done") == 1 {
            events.done.push(cycle + 1);
        }
        let previous = events.loaded.last().copied().unwrap_or(0);
        let offer = packets.get(events.loaded.len()).filter(|(_, gap)| cycle + 1 >= previous + gap);
        for (line, &input) in netlist.bus("d").iter().enumerate() {
            // Between packets the inputs carry noise.
            gates.set(
                input,
                offer.map_or(line % 5 == cycle % 5, |(fired, _)| fired.contains(&line)),
            );
        }
        gates.set(netlist.bus("valid")[0], offer.is_some());
        if offer.is_some() && gates.read("ready") == 1 {
            events.loaded.push(cycle + 1);
        }
        gates.clock();
    }
    events
}

#[test]
fn packets_load_and_finish_when_the_formula_says() {
    let larger = [64, 512].map(|inputs| Encoder::builder(inputs).build().unwrap());
    for encoder in [4, 8, 32].into_iter().flat_map(encoders).chain(larger) {
        for &stage in Stage::ALL {
            let stage = MultiMatch::new(encoder, stage).unwrap();
            let netlist = stage.generate();
            let packets = prop::collection::vec((lines(encoder.inputs()), 1..6_usize), 8);
            let outcome = runner(4).run(&packets, |packets| {
                let expected = by_formula(&packets, stage.extra_cycles().get() as usize);
                let end = expected.done[packets.len() - 1] + 3;
                let events = on_gates(&netlist, &mut Simulator::new(&netlist), &packets, end);
                prop_assert_eq!(events, expected);
                Ok(())
            });
            assert_eq!(outcome, Ok(()), "{stage:?}");
        }
    }
}

#[test]
fn one_clock_of_reset_forgets_a_packet() {
    for &stage in Stage::ALL {
        let stage = MultiMatch::new(Encoder::builder(64).build().unwrap(), stage).unwrap();
        let netlist = stage.generate();
        let mut gates = Simulator::new(&netlist);
        assert_eq!(on_gates(&netlist, &mut gates, &[((0..64).collect(), 1)], 5).loaded, [1]);
        for level in [true, false] {
            gates.set(netlist.bus("rst")[0], level);
            gates.clock();
            assert_eq!(["ready", "m", "done"].map(|port| gates.read(port)), [1, 0, 0]);
        }
        let next = [(BTreeSet::from([3, 40]), 1)];
        let expected = by_formula(&next, stage.extra_cycles().get() as usize);
        assert_eq!(on_gates(&netlist, &mut gates, &next, 10), expected);
    }
}
