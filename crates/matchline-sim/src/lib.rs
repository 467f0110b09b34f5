//! The model of a multi-match TCAM: what each packet matches, how long it takes, and the totals.
//!
//! This crate starts no thread and needs no runtime. The `matchline` crate re-exports it, and adds
//! inputs, threads and outputs.
//!
//! A [`Classifier`] alone tells what a packet matches. A simulation takes two steps for each
//! [`Batch`] of packets: [`Batch::classify`] on any thread, and then [`Simulator::commit`] in input
//! order.
//!
//! ```
//! use matchline_sim::rules::Header;
//! use matchline_sim::{Arrivals, Batch, Classifier, DeviceSettings, Simulator};
//!
//! let classifier: Classifier = "rule = [{ dst_port = 22 }, { proto = 'tcp' }]".parse()?;
//! let device = DeviceSettings::new().clock_mhz("500".parse()?).search_cycles(3);
//! let mut simulator = Simulator::new(classifier.clone(), device, Arrivals::Pps("250M".parse()?))?;
//!
//! let ssh: Header = "tcp 10.0.0.1:4000 > 10.0.0.2:22".parse()?;
//! let mut latencies = Vec::new();
//! let mut next = Some(Batch::new(classifier, [ssh; 3]));
//! while let Some(mut batch) = next {
//!     next = batch.classify();
//!     simulator.commit(&mut batch)?;
//!     latencies.extend(batch.records().filter_map(|record| record.latency_ns()));
//! }
//!
//! // A packet comes every 2 cycles and the device takes one every 3, so each waits a little longer.
//! assert_eq!(latencies, [12.0, 14.0, 16.0]);
//! assert_eq!(simulator.summary().packets.matched, 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arrivals;
mod batch;
mod classifier;
mod device;
mod error;
mod explanation;
mod matches;
mod place;
mod probe;
pub mod quantity;
mod queue;
mod rate;
mod ratio;
mod record;
mod setup;
mod simulator;
pub mod summary;
mod tally;
mod timer;
mod timing;
mod to_header;
mod written;

pub use matchline_capture as capture;
pub use matchline_encoder as encoder;
pub use matchline_rules as rules;
pub use matchline_tcam as tcam;

pub use self::arrivals::Arrivals;
pub use self::batch::Batch;
pub use self::classifier::Classifier;
pub use self::device::{Device, DeviceReport, DeviceSettings};
pub use self::error::Error;
pub use self::explanation::Explanation;
pub use self::matches::{Matches, Results};
pub use self::rate::Rate;
pub use self::record::Record;
pub use self::simulator::Simulator;
#[doc(inline)]
pub use self::summary::Summary;
pub use self::to_header::ToHeader;

/// What matchline's other crates need of this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::arrivals::{Schedule, wire_bits};
    pub use crate::batch::Beginning;
    pub use crate::matches::Listing;
    pub use crate::probe::DropProbe;
    pub use crate::record::FIELD_NAMES;
    pub use crate::setup::Setup;
    pub use crate::simulator::outcomes;
    pub use crate::tally::MatchTally;
    pub use crate::timer::{Timer, TimerScratch};
}
