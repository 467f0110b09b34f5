//! What changes when one rule set takes the place of another: in the rules, in the hardware, and
//! for the packets of an input.
//!
//! ```
//! use matchline::compare::Comparer;
//! use matchline::{Arrivals, DeviceSettings, Header, Input};
//!
//! # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
//! let old = "rule = [{ action = 'permit' }]".parse()?;
//! let new = "rule = [{ action = 'deny', dst_port = 23 }, { action = 'permit' }]".parse()?;
//! let comparer = Comparer::new(old, new, DeviceSettings::new(), Arrivals::Timestamps)?;
//!
//! let packets = (0..100).map(|port| Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6).with_ports(9, port));
//! let summary = comparer.pipeline().build()?.run(Input::packets(packets)).await?;
//! let comparison = comparer.comparison(summary);
//! assert_eq!((comparison.rules.added.len(), comparison.rules.unchanged), (1, 1));
//! assert_eq!(comparison.packets.verdict_changed, 1);
//! # Ok::<(), matchline::Error>(()) })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod packets;
mod pairing;
mod rules;

use std::io;
use std::sync::{Arc, Mutex};

use matchline_sim::internal::Setup;
use matchline_sim::summary::{Outcome, RunReport};
use matchline_sim::{Arrivals, Batch, Classifier, DeviceSettings, Error, Simulator, Summary};
use serde::Serialize;

use self::packets::Tally;
pub use self::packets::{Answer, ChangedPacket, PacketChanges, VerdictChange};
pub use self::rules::{RuleChange, RuleChanges, RulePart};
use crate::pipeline::{Pipeline, PipelineBuilder};
use crate::threads::lock;

/// Compares two rule sets in one pass over an input: a pipeline replays it on the old rules, and
/// hands each batch on to the new.
#[derive(Debug)]
pub struct Comparer {
    old: Classifier,
    device: DeviceSettings,
    arrivals: Arrivals,
    new: Arc<Mutex<NewSide>>,
}

#[derive(Debug)]
struct NewSide {
    /// Kept for its memory.
    batch: Batch,
    simulator: Simulator,
    tally: Tally,
}

/// What a [`Comparer`] found. It serialises as `matchline compare --json` prints it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The version of this layout.
    pub schema: u32,
    /// What a replay on the old rules gives.
    pub old: Outcome,
    /// What a replay on the new rules gives.
    pub new: Outcome,
    /// How the rules differ.
    pub rules: RuleChanges,
    /// The packets that the two sets treat differently.
    pub packets: PacketChanges,
    /// What was amiss with the input.
    pub warnings: Vec<String>,
    /// What depends on the host.
    pub run: RunReport,
}

impl Comparer {
    /// Pairs the rules. Each set gets a device of its own size, with these settings.
    ///
    /// # Errors
    ///
    /// If the device cannot be built for the new rules.
    pub fn new(
        old: Classifier,
        new: Classifier,
        device: DeviceSettings,
        arrivals: Arrivals,
    ) -> Result<Self, Error> {
        let listing = Setup { device: device.clone(), arrivals }.listing_for_records();
        let new = NewSide {
            simulator: Simulator::new(new.clone(), device.clone(), arrivals)?,
            tally: Tally::new(old.rules(), new.rules()),
            batch: Batch::empty(new, listing),
        };
        Ok(Self { old, device, arrivals, new: Arc::new(Mutex::new(new)) })
    }

    /// The pipeline to run, once. Threads, a limit and more sinks may be set on it, but its device
    /// and arrivals must stay as they are.
    pub fn pipeline(&self) -> PipelineBuilder {
        let new = self.new.clone();
        let follow = move |old: &Batch| lock(&new).follow(old).map_err(io::Error::other);
        let pipeline = Pipeline::builder(self.old.clone());
        pipeline.device(self.device.clone()).arrivals(self.arrivals).sink(follow)
    }

    /// The comparison, given the summary of the [`pipeline`](Self::pipeline)'s run.
    pub fn comparison(&self, mut summary: Summary) -> Comparison {
        let new = lock(&self.new);
        Comparison {
            schema: 1,
            rules: RuleChanges::new(
                self.old.rules(),
                new.simulator.classifier().rules(),
                &new.tally,
            ),
            packets: new.tally.changes(),
            warnings: std::mem::take(&mut summary.warnings),
            run: summary.run.clone(),
            old: summary.into(),
            new: new.simulator.summary().into(),
        }
    }
}

impl NewSide {
    /// Takes the packets of a batch of the old rules through the new.
    fn follow(&mut self, old: &Batch) -> Result<(), Error> {
        let Self { batch, simulator, tally } = self;
        batch.clear();
        batch.packets_mut().extend(old.records().map(|record| *record.packet()));
        batch.set_beginning(old.beginning().cloned());

        let mut old_records = old.records();
        loop {
            let rest = batch.classify();
            simulator.commit(batch)?;
            for (after, before) in batch.records().zip(&mut old_records) {
                tally.count(before, after);
            }
            match rest {
                Some(rest) => *batch = rest,
                None => return Ok(()),
            }
        }
    }
}
