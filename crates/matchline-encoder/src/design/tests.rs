//! Every design's gates against the plain answer.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::design::Design;
use crate::encoder::Encoder;
use crate::netlist::Simulator;

/// Every design with every option that this size allows.
pub(crate) fn encoders(inputs: usize) -> Vec<Encoder> {
    let mut encoders = Vec::new();
    for &design in Design::ALL {
        let plain = Encoder::builder(inputs).design(design);
        for builder in [plain, plain.columns(4), plain.columns(8), plain.columns(16)] {
            for encoder in [builder, builder.lookahead(false)].into_iter().flat_map(|it| it.build())
            {
                if !encoders.contains(&encoder) {
                    encoders.push(encoder);
                }
            }
        }
    }
    encoders
}

pub(crate) fn runner(cases: u32) -> TestRunner {
    let rng_seed = RngSeed::Fixed(2017);
    TestRunner::new(Config { cases, rng_seed, failure_persistence: None, ..Config::default() })
}

/// Lines scattered over a span that is anything from two lines to all of them.
pub(crate) fn lines(inputs: usize) -> impl Strategy<Value = BTreeSet<usize>> {
    let offsets = prop::collection::vec(any::<u32>(), 0..12);
    (0..inputs, 1..=inputs.ilog2(), offsets).prop_map(|(near, span, offsets)| {
        offsets.into_iter().map(|offset| near ^ (offset as usize % (1 << span))).collect()
    })
}

fn outputs(gates: &mut Simulator<'_>) -> (u32, u32) {
    gates.settle();
    (gates.read("q"), gates.read("m"))
}

fn plain(highest: Option<usize>) -> (u32, u32) {
    highest.map_or((0, 0), |highest| (highest as u32, 1))
}

#[test]
fn every_design_is_right_on_every_input_of_up_to_16_bits() {
    for encoder in [4, 8, 16].into_iter().flat_map(encoders) {
        let netlist = encoder.generate();
        let mut gates = Simulator::new(&netlist);
        let inputs = netlist.bus("d");
        assert_eq!(outputs(&mut gates), plain(None), "{encoder}");
        // In Gray-code order one input changes at a time.
        for step in 1..1_usize << inputs.len() {
            let d = step ^ step >> 1;
            let changed = step.trailing_zeros() as usize;
            gates.set(inputs[changed], d >> changed & 1 == 1);
            assert_eq!(outputs(&mut gates), plain(Some(d.ilog2() as usize)), "{encoder}: {d:#b}");
        }
    }
}

#[test]
fn every_design_is_right_as_its_inputs_fill_up() {
    for encoder in [32, 64, 128, 256].into_iter().flat_map(encoders) {
        let netlist = encoder.generate();
        let mut gates = Simulator::new(&netlist);
        for (line, &input) in netlist.bus("d").iter().enumerate() {
            gates.set(input, true);
            assert_eq!(outputs(&mut gates), plain(Some(line)), "{encoder}");
        }
    }
}

#[test]
fn every_design_is_right_on_random_inputs() {
    // At 8,192 inputs the banked design first nests.
    for encoder in [32, 64, 128, 512, 1024, 8192].into_iter().flat_map(encoders) {
        let netlist = encoder.generate();
        let gates = std::cell::RefCell::new(Simulator::new(&netlist));
        let outcome = runner(64).run(&lines(encoder.inputs()), |lines| {
            let gates = &mut *gates.borrow_mut();
            let d = netlist.bus("d");
            lines.iter().for_each(|&line| gates.set(d[line], true));
            let outputs = outputs(gates);
            lines.iter().for_each(|&line| gates.set(d[line], false));
            prop_assert_eq!(outputs, plain(lines.last().copied()));
            Ok(())
        });
        assert_eq!(outcome, Ok(()), "{encoder} at {} inputs", encoder.inputs());
    }
}
