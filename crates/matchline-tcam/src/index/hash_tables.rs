//! An index of hash tables, for rule sets of any size.
//!
//! Each term becomes one or more *boxes*, which have bounds on each 16-bit lane of the five-tuple.
//! The boxes are spread over a few hash tables. Each table hashes the bits under its *mask*, and
//! holds only boxes that fix all of those bits, so a packet hashes as any box does that it needs
//! to find. A search probes every table, and compares the packet with the boxes of those buckets.
//!
//! No box is copied into several buckets, so building takes linear time and memory. A decision
//! tree would probe less, but must copy the rules that leave a field open.
//!
//! # An example
//!
//! ```text
//! term   dst                     dst_port     addresses
//!  A     10.0.0.1 or 10.0.0.9    22           8, 7
//!  B     10.0.0.0/24             1024-65535   6 to 1
//!  C     any                     any          0
//! ```
//!
//! A's hosts are a sparse set, so it is split into a box for each. B's ports are dense, so it keeps
//! one box, with an *exact test* to say which of its six entries fires ([`boxes`]). Suppose that
//! the one mask chosen is the first 24 bits of `dst` ([`masks`]). C fixes none of them, and goes to
//! a last table with no mask ([`tables`]).
//!
//! ```text
//! table    bucket     box: dst         dst_port     target
//! dst/24   10.0.0     10.0.0.1         22           address 8
//!                     10.0.0.9         22           address 7
//!                     10.0.0.0-255     1024-65535   exact test 0
//! no mask  the only   any              any          address 0
//! ```
//!
//! A search for a packet to 10.0.0.9, port 5000, takes four steps ([`search`]):
//!
//! 1. It probes both tables, and lists two comparisons: the three boxes of bucket `10.0.0` are one
//!    group, and C's box is another.
//! 2. The kernel compares, and finds two candidates: exact test 0 and address 0.
//! 3. The exact test finds port 5000 in B's pattern 2, which is address 6 - 2 = 4 ([`exact`]).
//! 4. Lines 4 and 0 go into the register ([`spacing`]), and the encoder emits them in order.

mod bounds;
mod boxes;
mod exact;
mod masks;
mod sample;
mod search;
mod spacing;
mod split;
mod tables;

pub(super) use search::{HashTables, Scratch};
