//! The sizes beyond which input is refused, before the memory for it is taken.

/// Rules in one set.
pub(crate) const RULES: usize = 2_000_000;

/// Bytes in one line.
pub(crate) const LINE: usize = 1 << 20;

/// Bytes in one file, after decompression and decoding: room for [`RULES`] long ClassBench lines.
pub(crate) const FILE: usize = 256 << 20;
