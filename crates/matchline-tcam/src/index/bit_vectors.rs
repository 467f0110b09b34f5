//! An index of bit vectors, for up to about two thousand terms (after Lakshman and Stiliadis).
//!
//! The values of each field fall into *classes* that no term tells apart. Each class has a vector
//! with a bit for every term that accepts it. The AND of a packet's vectors, one for each field,
//! has a bit for every term that the packet meets, and goes to the encoder as it is. The cost is
//! the same whatever the terms' sets hold.
//!
//! # An example
//!
//! Three terms take eight entries. Their bits count from the lowest address, so that the encoder
//! emits the first rule's term first.
//!
//! ```text
//! term   proto   dst_port     addresses   bit
//!  A     tcp     22           7           2
//!  B     any     1024-65535   6 to 1      1      one entry for each of six prefixes
//!  C     udp     any          0           0
//! ```
//!
//! Building finds these classes, with their vectors:
//!
//! ```text
//! proto    A B C        dst_port       A B C   B's pattern
//! tcp      1 1 0        22             1 0 1
//! udp      0 1 1        1024-2047      0 1 1   0
//! other    0 1 0        2048-4095      0 1 1   1
//!                       4096-8191      0 1 1   2, and so on to 5
//!                       other, none    0 0 1
//! ```
//!
//! A search for UDP to port 5000 takes four steps:
//!
//! 1. A trie for each field gives the classes `udp` and `4096-8191` ([`tries`]).
//! 2. Their vectors, `011` and `011`, AND to `011` ([`search`]).
//! 3. The encoder emits bit 1, which is B, and then bit 0, which is C.
//! 4. B's top address is 6 and the port's class fires its pattern 2, which makes address 4. C has
//!    only address 0 ([`entries`]).
//!
//! # Building
//!
//! One bit can stand for only one fired line. So a term whose entries overlap first becomes
//! several *subterms*, and a bit stands for one of those ([`subterms`]). Most terms, like the three
//! above, are one subterm. Then each field's values are sorted into [`classes`].

mod classes;
mod entries;
mod search;
mod subterms;
mod tries;
mod vector;

pub(super) use search::{BitVectors, Scratch};
