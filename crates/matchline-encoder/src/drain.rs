//! One match vector's way through a stage, cycle by cycle.

use std::collections::BTreeSet;

use crate::address::Address;
use crate::encoder::Encoder;
use crate::netlist::{Netlist, Simulator};
use crate::stage::MultiMatch;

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

impl MultiMatch {
    /// Loads the lines that `fired`, given in any order, and clocks the gates until they are done.
    /// Past [`Encoder::MAX_NETLIST_INPUTS`] it runs the paper's equations instead.
    ///
    /// # Panics
    ///
    /// If an address is not one of the encoder's inputs.
    pub fn drain(&self, fired: &[Address]) -> Drain {
        let inputs = self.encoder().inputs();
        if let Some(stray) = fired.iter().find(|address| address.index() >= inputs) {
            panic!("address {stray} is not an input of an encoder that has {inputs}");
        }
        Drain::run(self, fired)
    }
}

impl Drain {
    fn run(stage: &MultiMatch, fired: &[Address]) -> Self {
        let ports = match stage.netlist() {
            Ok(netlist) => on_gates(&netlist, fired),
            // The stage is too large to build as gates.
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
            if ports.address.is_some() {
                left = &left[1..];
            }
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

/// Offers `fired` to the stage's gates for one clock, and reads its ports until it is done.
fn on_gates(netlist: &Netlist, fired: &[Address]) -> Vec<Ports> {
    let mut gates = Simulator::new(netlist);
    let inputs = netlist.bus("d");
    let valid = netlist.bus("valid")[0];
    let offer = |gates: &mut Simulator<'_>, is_high: bool| {
        for address in fired {
            gates.set(inputs[address.index()], is_high);
        }
        gates.set(valid, is_high);
    };
    offer(&mut gates, true);
    gates.clock();
    offer(&mut gates, false);

    let mut cycles = Vec::new();
    loop {
        let ready = gates.read("ready") == 1;
        let address = if gates.read("m") == 1 { Some(Address::new(gates.read("q"))) } else { None };
        let done = gates.read("done") == 1;
        cycles.push(Ports { ready, address, done });
        if done {
            return cycles;
        }
        gates.clock();
    }
}

/// The ports that [`on_gates`] would read, worked out at a cost that follows the hits and not the
/// inputs.
fn on_equations(stage: &MultiMatch, fired: &[Address]) -> Vec<Ports> {
    let pe4 = Encoder::builder(4).build().expect("PE4 is a valid encoder").generate();
    let nestings = stage.encoder().address_bits().div_ceil(2);
    let mut pending: BTreeSet<Address> = fired.iter().copied().collect();
    let hits = pending.len();

    // A pipelined stage emits nothing while it fills.
    let mut emitted = vec![None; stage.extra_cycles().get() as usize];
    while !pending.is_empty() {
        let address = highest(&pending, &pe4, nestings);
        let was_pending = pending.remove(&address);
        debug_assert!(was_pending, "the encoder chooses a line that fired");
        emitted.push(Some(address));
    }
    // Any cycles that are left find the register empty.
    let holding_cycles = stage.stage().holding_cycles(hits);
    emitted.resize((holding_cycles + stage.extra_cycles()).get() as usize, None);

    let last_holding_cycle = holding_cycles.get() as usize - 1;
    let last_cycle = emitted.len() - 1;
    let mut cycles = Vec::new();
    for (cycle, address) in emitted.into_iter().enumerate() {
        let ready = cycle >= last_holding_cycle;
        cycles.push(Ports { ready, address, done: cycle == last_cycle });
    }
    cycles
}

/// The highest of `pending`, by the nested 2D scheme: the four-input encoder `pe4` chooses the
/// highest quarter of the lines that has a hit, then a quarter of that, `nestings` times over.
///
/// With 64 inputs, and lines 9 and 42 pending:
///
/// ```text
/// lines   quarters 3 to 0   chosen
/// 0-63    . # . #           2, which is lines 32-47
/// 32-47   . # . .           2, which is lines 40-43
/// 40-43   . # . .           2, which is line 42
/// ```
fn highest(pending: &BTreeSet<Address>, pe4: &Netlist, nestings: u32) -> Address {
    let mut equations = Simulator::new(pe4);
    let mut first_line = 0;
    for nesting in (0..nestings).rev() {
        let quarter_lines = 4_u32.pow(nesting);
        for (quarter, &input) in (0..).zip(pe4.bus("d")) {
            let first = first_line + quarter * quarter_lines;
            let last = first + (quarter_lines - 1);
            let mut hits = pending.range(Address::new(first)..=Address::new(last));
            equations.set(input, hits.next().is_some());
        }
        equations.settle();
        first_line += equations.read("q") * quarter_lines;
    }
    Address::new(first_line)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stage::Stage;

    #[test]
    fn three_nestings_choose_line_42_over_line_9() {
        let pe4 = Encoder::builder(4).build().unwrap().generate();
        let pending = BTreeSet::from([9, 42].map(Address::new));
        assert_eq!(highest(&pending, &pe4, 3), Address::new(42));
    }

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
