//! Wiring gates together.

use std::cell::RefCell;

use foldhash::HashMap;

use super::circuit::{Bus, Netlist, Role};
use super::gate::{Gate, Kind, MAX_FAN_IN, Net};

/// A netlist under construction.
///
/// Identical gates are built once, constants are folded and unused gates are dropped, so a
/// generator can state its logic plainly. Methods take `&self` so that calls nest like equations.
pub(crate) struct Builder {
    gates: RefCell<Vec<Gate>>,
    known: RefCell<HashMap<Gate, Net>>,
    buses: RefCell<Vec<Bus>>,
}

impl Builder {
    pub(crate) fn new() -> Self {
        Self {
            gates: RefCell::new(vec![Gate::new(Kind::Constant, &[]); 2]),
            known: RefCell::default(),
            buses: RefCell::default(),
        }
    }

    pub(crate) fn input(&self, name: &'static str, width: usize) -> Vec<Net> {
        self.sources(name, Role::Input, Kind::Input, width)
    }

    /// Flip-flops whose next values are given later, to [`drive`](Self::drive).
    pub(crate) fn register(&self, name: &'static str, width: usize) -> Vec<Net> {
        self.sources(name, Role::Register, Kind::Register, width)
    }

    /// Sets the value that a flip-flop takes at each clock.
    pub(crate) fn drive(&self, register: Net, next: Net) {
        self.gates.borrow_mut()[register.index()] = Gate::new(Kind::Register, &[next]);
    }

    /// A register that holds `nets` as they were one clock earlier.
    pub(crate) fn delayed(&self, name: &'static str, nets: &[Net]) -> Vec<Net> {
        let register = self.register(name, nets.len());
        register.iter().zip(nets).for_each(|(&bit, &next)| self.drive(bit, next));
        register
    }

    pub(crate) fn output(&self, name: &'static str, nets: &[Net]) {
        self.buses.borrow_mut().push(Bus { name, role: Role::Output, nets: nets.to_vec() });
    }

    pub(crate) fn not(&self, net: Net) -> Net {
        let driver = self.gates.borrow()[net.index()];
        match driver.kind {
            Kind::Constant => Net::constant(net == Net::LOW),
            Kind::Not => driver.operands[0],
            _ => self.gate(Kind::Not, &[net]),
        }
    }

    /// The AND of any number of nets, as a tree of gates.
    pub(crate) fn and(&self, nets: impl AsRef<[Net]>) -> Net {
        self.tree(Kind::And, nets.as_ref())
    }

    /// The OR of any number of nets, as a tree of gates.
    pub(crate) fn or(&self, nets: impl AsRef<[Net]>) -> Net {
        self.tree(Kind::Or, nets.as_ref())
    }

    /// `high` where `select` is high, and otherwise `low`.
    pub(crate) fn mux(&self, select: Net, high: Net, low: Net) -> Net {
        match (high, low) {
            _ if high == low => high,
            (Net::HIGH, _) => self.or([select, low]),
            (Net::LOW, _) => self.and([self.not(select), low]),
            (_, Net::HIGH) => self.or([self.not(select), high]),
            (_, Net::LOW) => self.and([select, high]),
            _ => self.gate(Kind::Mux, &[select, high, low]),
        }
    }

    /// The circuit, without the gates that no port or register depends on.
    pub(crate) fn finish(self, module: &'static str, comment: String) -> Netlist {
        let mut gates = self.gates.into_inner();
        let mut buses = self.buses.into_inner();
        let mut used: Vec<bool> = gates.iter().map(|gate| !gate.is_logic()).collect();
        let next_values = gates.iter().filter(|gate| !gate.is_logic()).flat_map(Gate::operands);
        for net in buses.iter().flat_map(|bus| &bus.nets).chain(next_values) {
            used[net.index()] = true;
        }
        for (index, gate) in gates.iter().enumerate().rev() {
            if used[index] {
                gate.operands().iter().for_each(|net| used[net.index()] = true);
            }
        }

        let renamed: Vec<Net> = (used.iter())
            .scan(0, |kept, &used| Some(Net(std::mem::replace(kept, *kept + u32::from(used)))))
            .collect();
        let mut used = used.into_iter();
        gates.retain(|_| used.next() == Some(true));
        let operands = gates.iter_mut().flat_map(|gate| &mut gate.operands);
        for net in operands.chain(buses.iter_mut().flat_map(|bus| &mut bus.nets)) {
            *net = renamed[net.index()];
        }
        Netlist { module, comment, gates, buses }
    }

    fn sources(&self, name: &'static str, role: Role, kind: Kind, width: usize) -> Vec<Net> {
        let nets: Vec<Net> = (0..width).map(|_| self.push(Gate::new(kind, &[]))).collect();
        self.buses.borrow_mut().push(Bus { name, role, nets: nets.clone() });
        nets
    }

    fn tree(&self, kind: Kind, nets: &[Net]) -> Net {
        let neutral = Net::constant(kind == Kind::And);
        let decisive = Net::constant(kind != Kind::And);
        if nets.contains(&decisive) {
            return decisive;
        }
        let mut level: Vec<Net> = nets.iter().copied().filter(|&net| net != neutral).collect();
        while level.len() > MAX_FAN_IN {
            level = level.chunks(MAX_FAN_IN).map(|chunk| self.tree(kind, chunk)).collect();
        }
        match level[..] {
            [] => neutral,
            [only] => only,
            _ => self.gate(kind, &level),
        }
    }

    fn gate(&self, kind: Kind, operands: &[Net]) -> Net {
        let gate = Gate::new(kind, operands);
        *self.known.borrow_mut().entry(gate).or_insert_with(|| self.push(gate))
    }

    fn push(&self, gate: Gate) -> Net {
        let mut gates = self.gates.borrow_mut();
        gates.push(gate);
        Net(gates.len() as u32 - 1)
    }
}
