//! Running a netlist, one clock at a time.

use super::circuit::Netlist;
use super::gate::{Kind, Net};

/// The value of every net of a circuit, starting with all inputs and registers low.
///
/// Only the gates whose operands changed are evaluated, since masking one line of a large stage
/// disturbs few of them.
pub(crate) struct Simulator<'a> {
    netlist: &'a Netlist,
    values: Vec<bool>,
    /// The gates that read net `n` are `readers[starts[n]..starts[n + 1]]`.
    readers: Vec<Net>,
    starts: Vec<usize>,
    /// One bit for each gate, set if it must be evaluated again.
    stale: Vec<u64>,
    /// The registers whose next values may have changed since the last clock.
    due: Vec<Net>,
}

impl<'a> Simulator<'a> {
    pub(crate) fn new(netlist: &'a Netlist) -> Self {
        let count = netlist.gates.len();
        // Each entry starts at the end of its net's readers, and moves down as they are filled in.
        let mut total = 0;
        let ends = netlist.fan_out().into_iter().chain([0]).map(|readers| {
            total += readers as usize;
            total
        });
        let mut starts: Vec<usize> = ends.collect();
        let mut readers = vec![Net::LOW; total];
        for (gate, reader) in netlist.gates.iter().zip((0..).map(Net)) {
            for net in gate.operands() {
                starts[net.index()] -= 1;
                readers[starts[net.index()]] = reader;
            }
        }

        let (values, stale) = (vec![false; count], vec![0; count.div_ceil(64)]);
        let mut simulator = Self { netlist, values, readers, starts, stale, due: Vec::new() };
        simulator.values[Net::HIGH.index()] = true;
        (0..count as u32).for_each(|gate| simulator.disturb(Net(gate)));
        simulator.settle();
        simulator
    }

    /// Drives an input. The logic follows at the next [`settle`](Self::settle).
    pub(crate) fn set(&mut self, net: Net, value: bool) {
        if std::mem::replace(&mut self.values[net.index()], value) != value {
            for at in self.starts[net.index()]..self.starts[net.index() + 1] {
                self.disturb(self.readers[at]);
            }
        }
    }

    /// Lets changes run through the logic. One pass is enough, since gates follow their operands.
    pub(crate) fn settle(&mut self) {
        for word in 0..self.stale.len() {
            while self.stale[word] != 0 {
                let net = Net(word as u32 * 64 + self.stale[word].trailing_zeros());
                self.stale[word] &= self.stale[word] - 1;
                self.set(net, self.evaluate(net));
            }
        }
    }

    /// One rising edge of the clock.
    pub(crate) fn clock(&mut self) {
        self.settle();
        let due = std::mem::take(&mut self.due);
        let next: Vec<bool> = due.iter().map(|&register| self.evaluate(register)).collect();
        due.into_iter().zip(next).for_each(|(register, value)| self.set(register, value));
        self.settle();
    }

    /// The value of a bus of up to 32 bits.
    pub(crate) fn read(&self, name: &str) -> u32 {
        let bits = self.netlist.bus(name).iter().rev();
        bits.fold(0, |value, net| value << 1 | u32::from(self.values[net.index()]))
    }

    fn disturb(&mut self, gate: Net) {
        match self.netlist.gates[gate.index()].kind {
            Kind::Constant | Kind::Input => {}
            Kind::Register => self.due.push(gate),
            _ => self.stale[gate.index() / 64] |= 1 << (gate.index() % 64),
        }
    }

    /// What a gate would now output, or a register take at the next clock.
    fn evaluate(&self, net: Net) -> bool {
        let gate = &self.netlist.gates[net.index()];
        let value = |net: &Net| self.values[net.index()];
        match gate.kind {
            Kind::Constant | Kind::Input => value(&net),
            Kind::Register => value(&gate.operands[0]),
            Kind::Not => !value(&gate.operands[0]),
            Kind::And => gate.operands().iter().all(value),
            Kind::Or => gate.operands().iter().any(value),
            Kind::Mux => value(&gate.operands[if value(&gate.operands[0]) { 1 } else { 2 }]),
        }
    }
}
