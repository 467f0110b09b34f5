//! Circuits as lists of gates.

mod builder;
mod simulator;
mod verilog;

pub(crate) use builder::Builder;
pub(crate) use simulator::Simulator;

use crate::{Figure, Source};

/// The most inputs of an AND or OR gate. Standard cells stop here, since longer stacks of
/// transistors are slow.
const MAX_FAN_IN: usize = 4;

/// A wire, named by the gate that drives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Net(u32);

impl Net {
    /// The constant 0, which is the first gate of every netlist.
    pub(crate) const LOW: Self = Self(0);
    /// The constant 1, which is the second.
    pub(crate) const HIGH: Self = Self(1);

    /// The constant with this value.
    pub(crate) fn constant(value: bool) -> Self {
        if value { Self::HIGH } else { Self::LOW }
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Kind {
    Constant,
    Input,
    /// A flip-flop, whose operand is its next value.
    Register,
    Not,
    And,
    Or,
    /// Its operands are the select, the value when that is high, and the value when it is low.
    Mux,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Gate {
    kind: Kind,
    fan_in: u8,
    operands: [Net; MAX_FAN_IN],
}

impl Gate {
    fn new(kind: Kind, nets: &[Net]) -> Self {
        let mut operands = [Net::LOW; MAX_FAN_IN];
        operands[..nets.len()].copy_from_slice(nets);
        Self { kind, fan_in: nets.len() as u8, operands }
    }

    fn operands(&self) -> &[Net] {
        &self.operands[..usize::from(self.fan_in)]
    }

    fn is_logic(&self) -> bool {
        matches!(self.kind, Kind::Not | Kind::And | Kind::Or | Kind::Mux)
    }

    /// In static CMOS, where AND and OR are a NAND or NOR and an inverter.
    fn transistors(&self) -> u64 {
        match self.kind {
            Kind::Constant | Kind::Input => 0,
            Kind::Not => 2,
            Kind::And | Kind::Or => 2 * u64::from(self.fan_in) + 2,
            Kind::Mux => 12,
            Kind::Register => 24,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Input,
    Register,
    Output,
}

/// A port or register, with its least significant bit first.
#[derive(Clone, Debug)]
struct Bus {
    name: &'static str,
    role: Role,
    nets: Vec<Net>,
}

/// A circuit of inverters, two-way multiplexers, flip-flops, and AND and OR gates of up to four
/// inputs.
///
/// It comes from [`Encoder::netlist`](crate::Encoder::netlist) or
/// [`MultiMatch::netlist`](crate::MultiMatch::netlist).
#[derive(Clone, Debug)]
pub struct Netlist {
    module: &'static str,
    /// What the circuit is and how to drive it.
    comment: String,
    /// Each logic gate comes after its operands.
    gates: Vec<Gate>,
    buses: Vec<Bus>,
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
    fn fan_out(&self) -> Vec<u32> {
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
