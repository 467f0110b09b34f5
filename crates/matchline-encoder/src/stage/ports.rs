//! The wires that every stage's generator reads and drives.

use crate::netlist::Net;

/// What every stage reads.
pub(super) struct Inputs {
    /// Low during reset.
    pub(super) running: Net,
    pub(super) valid: Net,
    pub(super) d: Vec<Net>,
}

/// What every stage drives.
pub(super) struct Outputs {
    pub(super) ready: Net,
    pub(super) q: Vec<Net>,
    pub(super) m: Net,
    pub(super) done: Net,
}
