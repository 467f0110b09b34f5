//! Draining a match vector, and its waveform.

use std::collections::HashMap;

use matchline_encoder::{Address, Cycle, Encoder, MultiMatch, Picoseconds, Stage};

fn stage(inputs: usize, stage: Stage) -> MultiMatch {
    MultiMatch::new(Encoder::builder(inputs).build().unwrap(), stage).unwrap()
}

fn tell(cycle: Cycle<'_>) -> (Option<u32>, Option<usize>, Option<usize>, usize) {
    (cycle.address().map(Address::get), cycle.row(), cycle.column(), cycle.left().len())
}

#[test]
fn each_cycle_has_its_row_column_and_remainder() {
    let fired = [9, 42, 9].map(Address::new);
    let cycles = |stage: MultiMatch| stage.drain(&fired).cycles().map(tell).collect::<Vec<_>>();
    let empty = (None, None, None, 0);
    assert_eq!(
        cycles(stage(64, Stage::Paper)),
        [(Some(42), Some(10), Some(2), 1), (Some(9), Some(2), Some(1), 0), empty]
    );
    assert_eq!(
        cycles(stage(64, Stage::Pipelined)),
        [
            (None, None, None, 2),
            (Some(42), Some(5), Some(2), 1),
            (Some(9), Some(1), Some(1), 0),
            empty
        ]
    );
    let flat = stage(16, Stage::Paper).drain(&fired[..1]);
    assert_eq!(flat.cycles().map(tell).collect::<Vec<_>>(), [(Some(9), None, None, 0), empty]);
}

#[test]
fn many_hits_drain_in_order_on_gates_and_on_equations() {
    for inputs in [Encoder::MAX_NETLIST_INPUTS, 1 << 17, Encoder::MAX_INPUTS] {
        let last = (inputs - 1) as u32;
        let fired: Vec<Address> =
            (0..300).map(|hit| last - hit * hit / 2 - hit).chain([0]).map(Address::new).collect();
        for &kind in Stage::ALL {
            let stage = stage(inputs, kind);
            let drain = stage.drain(&fired);
            assert_eq!(drain.addresses(), fired, "{stage:?}");
            assert_eq!(drain.cycles().len() as u64, 302 + stage.extra_cycles().get());
        }
    }
}

#[test]
#[should_panic = "address 64 is not an input of an encoder that has 64"]
fn an_address_past_the_inputs_is_refused() {
    stage(64, Stage::Paper).drain(&[Address::new(64)]);
}

#[test]
fn the_waveform_shows_the_ports_at_each_clock() {
    let mut dump = Vec::new();
    let drain = stage(16, Stage::Pipelined).drain(&[5, 12].map(Address::new));
    drain.write_vcd_at(Picoseconds::new(1000), &mut dump).unwrap();

    let mut parser = vcd::Parser::new(&dump[..]);
    let header = parser.parse_header().unwrap();
    let mut values: HashMap<vcd::IdCode, String> = HashMap::new();
    let mut waves: HashMap<vcd::IdCode, Vec<String>> = HashMap::new();
    for command in parser {
        match command.unwrap() {
            vcd::Command::ChangeScalar(id, value) => drop(values.insert(id, value.to_string())),
            vcd::Command::ChangeVector(id, value) => drop(values.insert(id, value.to_string())),
            vcd::Command::Timestamp(time) if time % 1000 == 500 => {
                values
                    .iter()
                    .for_each(|(id, value)| waves.entry(*id).or_default().push(value.clone()));
            }
            _ => {}
        }
    }
    let wave = |path: &[&str]| {
        waves[&header.find_var(&[&["multi_match"], path].concat()).unwrap().code].join(" ")
    };
    assert_eq!(wave(&["valid"]), "1 0 0 0 0");
    assert_eq!(wave(&["pending", "line_12"]), "0 1 0 0 0");
    assert_eq!(wave(&["pending", "line_5"]), "0 1 1 0 0");
    assert_eq!(wave(&["ready"]), "1 0 0 1 1");
    assert_eq!(wave(&["m"]), "0 0 1 1 0");
    assert_eq!(wave(&["q"]), "xxxx xxxx 1100 0101 xxxx");
    assert_eq!(wave(&["done"]), "0 0 0 0 1");
}
