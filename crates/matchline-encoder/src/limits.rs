//! The sizes of encoder that can be built.

/// The most inputs of any encoder.
pub(crate) const MAX_INPUTS: usize = 1 << 31;

/// The most inputs of an encoder that is built as gates.
pub(crate) const MAX_NETLIST_INPUTS: usize = 1 << 16;
