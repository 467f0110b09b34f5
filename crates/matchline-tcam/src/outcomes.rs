//! The table of outcomes, which spares most packets their search.
//!
//! A packet's *outcome* is what its search comes to: how many entries of each rule it fires and, if
//! records are wanted, which. Traffic has far fewer outcomes than flows, because the rules tell few
//! of a field's values apart. So each field's values are sorted into [`classes`], and a packet's
//! classes together make its [`signature`]. Packets with one signature have one outcome. The first
//! of them is searched for, and the addresses that the encoder emits are [`stored`] for the others.
//!
//! # An example
//!
//! ```text
//! term   proto   dst_port     addresses       proto   class      dst_port     class
//!  A     tcp     22           7               tcp     1          22           1
//!  B     any     1024-65535   6 to 1          udp     2          1024-65535   2
//!  C     udp     any          0               other   0          other        0
//! ```
//!
//! UDP to port 5000 has the classes 2 and 2, which the table lacks. So the index searches for it,
//! the encoder emits addresses 4 and 0, and those are stored as outcome 1. UDP to port 60000 then
//! has the same classes. It costs one look-up, and whoever counts it adds one to outcome 1.
//!
//! That second packet really fires address 1, and not 4. Both are entries of B, so the totals are
//! the same. That is the table for [`Detail::Rules`]. A record must show the right address, so in the
//! table for [`Detail::Addresses`] each of B's six prefixes is a class of its own.
//!
//! Traffic that seldom repeats an outcome would only be slowed down, so a [`policy`] gives the
//! table a rest when it does not pay.
//!
//! | Type | What it is |
//! |---|---|
//! | [`OutcomeTable`] | a rule set's classes and policy, and the outcomes that it has stored |
//! | [`StoredOutcomes`] | those outcomes, by signature and by [`OutcomeId`] |
//! | [`Outcomes`] | the answers for one batch of packets |
//! | [`PacketOutcome`] | the answer for one of them |

mod addresses;
mod classes;
mod found;
mod headers;
mod pages;
mod policy;
mod signature;
mod slots;
mod stored;
mod table;

pub use classes::Detail;
pub use found::Outcomes;
pub use headers::Headers;
pub use slots::{OutcomeId, PacketOutcome};
pub use stored::StoredOutcomes;
pub(crate) use table::OutcomeTable;
