//! The searches of header space: for shadowed rules, and for the header that matches the most.
//!
//! Both problems are NP-hard in the number of fields or wildcard bits, so both searches count
//! their work in a [`budget`], and say what they could not settle. They know of rules alone, and
//! nothing of entries.
//!
//! Both see a header as a *point*, with one coordinate for each field, and a rule as a shape in
//! that space. They cut the space along the rules' edges until the answer for each piece is plain.
//! The modules, in an order in which to read them:
//!
//! | Module | Holds |
//! |---|---|
//! | [`span`], [`region`] | some values of one field, and a box of points with a span for each field |
//! | [`values`], [`term`], [`catalog`] | a rule's sets of values, terms and conditions, made ready for searching |
//! | [`parts`] | how fields that a header may lack are dealt with |
//! | [`cover`], [`shadow`] | whether earlier conditions cover a later one, and how the rules share a budget |
//! | [`ranks`], [`box_tree`] | how `cover` finds the terms around a point |
//! | [`depth`], [`survey`], [`weights`] | the branch and bound that finds the deepest point of a [`subspace`] |
//! | [`witness`] | the deepest header of all the subspaces |

mod box_tree;
#[cfg(test)]
pub(crate) mod brute_force;
mod budget;
pub(crate) mod catalog;
mod cover;
mod depth;
#[cfg(test)]
mod examples;
mod partition;
mod parts;
mod ranks;
mod region;
pub(crate) mod shadow;
mod span;
mod subspace;
mod survey;
mod term;
mod values;
mod weights;
pub(crate) mod witness;
