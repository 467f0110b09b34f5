//! Circuits as lists of gates.

mod builder;
mod circuit;
mod gate;
mod simulator;
mod verilog;

pub(crate) use builder::Builder;
pub use circuit::Netlist;
pub(crate) use gate::Net;
pub(crate) use simulator::Simulator;
