//! A finished circuit, and its size and delay.

use super::gate::{Gate, Kind, Net};
use crate::figure::{Figure, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Input,
    Register,
    Output,
}

/// A port or register, with its least significant bit first.
#[derive(Clone, Debug)]
pub(super) struct Bus {
    pub(super) name: &'static str,
    pub(super) role: Role,
    pub(super) nets: Vec<Net>,
}

/// A circuit of inverters, two-way multiplexers, flip-flops, and AND and OR gates of up to four
/// inputs.
///
/// It comes from [`Encoder::netlist`](crate::Encoder::netlist) or
/// [`MultiMatch::netlist`](crate::MultiMatch::netlist).
#[derive(Clone, Debug)]
pub struct Netlist {
    pub(super) module: &'static str,
    /// What the circuit is and how to drive it.
    pub(super) comment: String,
    /// Each logic gate comes after its operands.
    pub(super) gates: Vec<Gate>,
    pub(super) buses: Vec<Bus>,
}

impl Netlist {
    /// How many logic gates it has.
    pub fn gates(&self) -> usize {
        self.gates.iter().filter(|gate| gate.is_logic()).count()
    }

    /// How many flip-flops it has.
    pub fn registers(&self) -> usize {
        self.gates.iter().filter(|gate| gate.kind == Kind::Register).count()
    }

    /// The most gates on any path between ports and flip-flops.
    pub fn depth(&self) -> usize {
        self.longest_path(|_, _| 1.0) as usize
    }

    /// Its transistors in static CMOS, without the buffers that a layout would add.
    pub fn transistors(&self) -> Figure<u64> {
        Figure::new(self.gates.iter().map(Gate::transistors).sum(), Source::Estimated)
    }

    /// The longest path in gate delays.
    ///
    /// A gate takes one, and a multiplexer two, since it is an AND and then an OR. A net with `n`
    /// readers adds log16(`n`): a buffer is as slow as a gate, and its two inverters each drive
    /// four times their own load.
    pub(crate) fn gate_delays(&self) -> f64 {
        let readers = self.fan_out();
        self.longest_path(|net, reader| {
            let buffers = f64::from(readers[net.index()]).log2() / 4.0;
            buffers + if reader == Kind::Mux { 2.0 } else { 1.0 }
        })
    }

    /// The longest path, given the time from a change of a net to a change of a gate that reads it.
    fn longest_path(&self, delay: impl Fn(Net, Kind) -> f64) -> f64 {
        let mut arrival = vec![0.0; self.gates.len()];
        for (index, gate) in self.gates.iter().enumerate().filter(|(_, gate)| gate.is_logic()) {
            let through = |&net: &Net| arrival[net.index()] + delay(net, gate.kind);
            arrival[index] = gate.operands().iter().map(through).fold(0.0, f64::max);
        }
        arrival.into_iter().fold(0.0, f64::max)
    }

    /// How many gates read each net.
    pub(super) fn fan_out(&self) -> Vec<u32> {
        let mut readers = vec![0; self.gates.len()];
        for net in self.gates.iter().flat_map(Gate::operands) {
            readers[net.index()] += 1;
        }
        readers
    }

    /// The nets of a port or register that the circuit is known to have.
    pub(crate) fn bus(&self, name: &str) -> &[Net] {
        let bus = self.buses.iter().find(|bus| bus.name == name);
        &bus.expect("the circuit's generator declares this bus").nets
    }
}
