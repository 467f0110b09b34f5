//! One match vector's way through a stage, cycle by cycle.

use std::collections::BTreeSet;
use std::iter;

use crate::netlist::Simulator;
use crate::{Address, Encoder, MultiMatch, Netlist};

/// What a [`MultiMatch`] stage did with one match vector, from loading it to being done.
#[derive(Clone, Debug)]
pub struct Drain {
    pub(crate) stage: MultiMatch,
    pub(crate) ports: Vec<Ports>,
    addresses: Vec<Address>,
}

/// A stage's outputs during one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ports {
    pub(crate) ready: bool,
    /// `q`, if `m` is high.
    pub(crate) address: Option<Address>,
    pub(crate) done: bool,
}

impl Drain {
    pub(crate) fn run(stage: &MultiMatch, fired: &[Address]) -> Self {
        let ports = match stage.netlist() {
            Ok(netlist) => on_gates(&netlist, fired),
            Err(_) => on_equations(stage, fired),
        };
        let addresses = ports.iter().filter_map(|ports| ports.address).collect();
        Self { stage: stage.clone(), ports, addresses }
    }

    /// The addresses in the order that they were emitted.
    pub fn addresses(&self) -> &[Address] {
        &self.addresses
    }

    /// Each cycle in turn: one for each hit, one that finds the register empty, and the stage's
    /// [`extra_cycles`](MultiMatch::extra_cycles), which come first.
    pub fn cycles(&self) -> impl ExactSizeIterator<Item = Cycle<'_>> {
        let columns = self.stage.columns();
        let mut left = self.addresses();
        self.ports.iter().map(move |ports| {
            left = &left[usize::from(ports.address.is_some())..];
            Cycle { address: ports.address, columns, left }
        })
    }
}

/// One cycle of a [`Drain`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle<'a> {
    address: Option<Address>,
    columns: Option<usize>,
    left: &'a [Address],
}

impl<'a> Cycle<'a> {
    /// The address emitted, or none if the register is empty or the pipeline is still filling.
    pub fn address(&self) -> Option<Address> {
        self.address
    }

    /// The address's row, if the stage has [`columns`](MultiMatch::columns).
    pub fn row(&self) -> Option<usize> {
        Some(self.address?.index() / self.columns?)
    }

    /// The address's place in its row.
    pub fn column(&self) -> Option<usize> {
        Some(self.address?.index() % self.columns?)
    }

    /// The addresses still to come once this one is masked, highest first.
    pub fn left(&self) -> &'a [Address] {
        self.left
    }
}

fn on_gates(netlist: &Netlist, fired: &[Address]) -> Vec<Ports> {
    let mut gates = Simulator::new(netlist);
    let (d, valid) = (netlist.bus("d"), netlist.bus("valid")[0]);
    let offer = |gates: &mut Simulator<'_>, level| {
        fired.iter().for_each(|address| gates.set(d[address.index()], level));
        gates.set(valid, level);
    };
    offer(&mut gates, true);
    gates.clock();
    offer(&mut gates, false);

    let mut cycles = Vec::new();
    while cycles.last().is_none_or(|ports: &Ports| !ports.done) {
        cycles.push(Ports {
            ready: gates.read("ready") == 1,
            address: (gates.read("m") == 1).then(|| Address::new(gates.read("q"))),
            done: gates.read("done") == 1,
        });
        gates.clock();
    }
    cycles
}

/// The nested 2D scheme with only the rows that it chooses ever written out, four columns at a
/// time, so that its cost follows the hits and not the inputs.
fn on_equations(stage: &MultiMatch, fired: &[Address]) -> Vec<Ports> {
    let pe4 = Encoder::builder(4).build().expect("PE4 is a valid encoder").generate();
    let mut equations = Simulator::new(&pe4);
    let mut pending: BTreeSet<u64> = fired.iter().map(|address| address.get().into()).collect();

    let mut emitted = vec![None; stage.extra_cycles().get() as usize];
    while !pending.is_empty() {
        let mut row = 0;
        for level in (0..stage.encoder().address_bits().div_ceil(2)).rev() {
            for (cell, &input) in (4 * row..).zip(pe4.bus("d")) {
                let mut lines = pending.range(cell << (2 * level)..(cell + 1) << (2 * level));
                equations.set(input, lines.next().is_some());
            }
            equations.settle();
            row = 4 * row + u64::from(equations.read("q"));
        }
        pending.remove(&row);
        emitted.push(Some(Address::new(row as u32)));
    }

    let (hits, last) = (emitted.iter().flatten().count(), emitted.len());
    let cycles = emitted.into_iter().chain(iter::once(None)).enumerate();
    cycles.map(|(at, address)| Ports { ready: at >= hits, address, done: at == last }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stage;

    #[test]
    fn the_equations_drive_the_same_ports_as_the_gates() {
        for (&stage, inputs) in Stage::ALL.iter().flat_map(|stage| [(stage, 128), (stage, 256)]) {
            let stage = MultiMatch::new(Encoder::builder(inputs).build().unwrap(), stage).unwrap();
            for fired in [&[][..], &[0], &[127], &[5, 4, 64, 5, 126, 63]] {
                let fired: Vec<Address> = fired.iter().copied().map(Address::new).collect();
                let gates = on_gates(&stage.netlist().unwrap(), &fired);
                assert_eq!(on_equations(&stage, &fired), gates, "{stage:?} {fired:?}");
            }
        }
    }
}
