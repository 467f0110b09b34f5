//! What every design's generator returns.

use crate::netlist::Net;

/// An encoder's outputs.
#[derive(Clone)]
pub(crate) struct Encoded {
    /// The highest active input, least significant bit first, or 0 if there is none.
    pub(crate) q: Vec<Net>,
    /// Whether any input is active.
    pub(crate) m: Net,
}
