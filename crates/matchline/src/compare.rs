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
use std::sync::{Arc, Mutex, PoisonError};

use serde::Serialize;

use self::packets::Tally;
pub use self::packets::{Answer, ChangedPacket, PacketChanges, VerdictChange};
pub use self::rules::{RuleChange, RuleChanges, RulePart};
use crate::ledger::Ledger;
use crate::summary::{Outcome, RunReport};
use crate::{
    Arrivals, Batch, Classifier, DeviceSettings, Error, Pipeline, PipelineBuilder, Summary,
};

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
    batch: Batch,
    ledger: Ledger,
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
        let new = NewSide {
            ledger: Ledger::new(new.clone(), device.clone(), arrivals)?,
            tally: Tally::new(old.rules(), new.rules()),
            batch: Batch::new(new),
        };
        Ok(Self { old, device, arrivals, new: Arc::new(Mutex::new(new)) })
    }

    /// The pipeline to run, once. Threads, a limit and more sinks may be set on it, but its device
    /// and arrivals must stay as they are.
    pub fn pipeline(&self) -> PipelineBuilder {
        let new = self.new.clone();
        let follow = move |old: &Batch| {
            new.lock().unwrap_or_else(PoisonError::into_inner).follow(old).map_err(io::Error::other)
        };
        let pipeline = Pipeline::builder(self.old.clone());
        pipeline.device(self.device.clone()).arrivals(self.arrivals).sink(follow)
    }

    /// The comparison, given the summary of the [`pipeline`](Self::pipeline)'s run.
    pub fn comparison(&self, mut summary: Summary) -> Comparison {
        let new = self.new.lock().unwrap_or_else(PoisonError::into_inner);
        Comparison {
            schema: 1,
            rules: RuleChanges::new(self.old.rules(), new.batch.classifier.rules(), &new.tally),
            packets: new.tally.changes(),
            warnings: std::mem::take(&mut summary.warnings),
            run: summary.run.clone(),
            old: summary.into(),
            new: new.ledger.summary().into(),
        }
    }
}

impl NewSide {
    fn follow(&mut self, old: &Batch) -> Result<(), Error> {
        let Self { batch, ledger, tally } = self;
        let mut before = old.records();
        batch.packets.clone_from(&old.packets);
        while !batch.is_empty() {
            let rest = batch.classify(ledger.rule_limit(true));
            ledger.enter(batch)?;
            batch.records().zip(&mut before).for_each(|(after, before)| tally.count(before, after));
            batch.packets = rest;
        }
        Ok(())
    }
}
