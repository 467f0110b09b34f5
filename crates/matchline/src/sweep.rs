//! Replays one input under every combination of some settings.
//!
//! The input is read once, and classified once for all the rows that differ only in timing. Each
//! row has the figures that a [`Pipeline`] with its settings gives.
//!
//! ```
//! use matchline::sweep::Sweep;
//! use matchline::{Header, Input, RuleSet};
//!
//! let rules: RuleSet = "[[rule]]\nproto = 'tcp'".parse()?;
//! let mut sweep = Sweep::builder(rules)
//!     .vary("design=2d,serial".parse()?)
//!     .vary("pps=1M,1G".parse()?)
//!     .build()?;
//!
//! let header = Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6);
//! let report = sweep.run(Input::packets(vec![header; 1000]))?;
//! let drops = report.rows.iter().map(|row| row.outcome.packets.dropped > 0);
//! assert!(drops.eq([false, true, false, true]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod builder;
mod group;
mod key;
mod max_rate;
mod parallel;
mod progress;
mod report;
mod spool;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Instant;

use matchline_capture::Packet;

pub use self::axis::{Axis, Setting};
pub use self::builder::{MAX_COMBINATIONS, SweepBuilder};
use self::group::Group;
pub use self::key::Key;
pub use self::max_rate::MaxRate;
pub use self::progress::Progress;
pub use self::report::{LeftOut, Report, Row};
use crate::summary::RunReport;
use crate::{Classifier, Error, Input, Pipeline, RuleSet};

/// The most packets that the threads share out at a time.
const ROUND: usize = 1 << 16;
/// The most packets times rows in a round, so that a wide sweep still stops and reports promptly.
const ROUND_WORK: usize = 1 << 22;

/// Replays one input under every combination of some settings.
#[derive(Debug)]
pub struct Sweep {
    keys: Vec<Key>,
    groups: Vec<Group>,
    left_out: Vec<LeftOut>,
    limit: u64,
    progress: Progress,
    warnings: Vec<String>,
    run: RunReport,
}

impl Sweep {
    /// Starts setting up a sweep of these rules.
    pub fn builder(rules: impl Into<Arc<RuleSet>>) -> SweepBuilder {
        SweepBuilder::new(rules.into())
    }

    /// A handle for watching or stopping the sweep from another thread.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// Replays `input` to its end, or until the sweep is stopped. This blocks, and works on
    /// threads of its own. A second input carries on where the first ended.
    ///
    /// # Errors
    ///
    /// If the input is damaged, or the temporary file of
    /// [`find_max_rate`](SweepBuilder::find_max_rate) fails. [`report`](Self::report) then has the
    /// packets before the fault.
    pub fn run(&mut self, input: Input) -> Result<Report, Error> {
        let _span = tracing::info_span!("sweep", groups = self.groups.len()).entered();
        let started = Instant::now();
        let done = self.replay(input).and_then(|()| self.find_max_rates());
        self.run.seconds += started.elapsed().as_secs_f64();
        self.run.cancelled = self.progress.is_stopped();
        done.map(|()| self.report())
    }

    /// The rows, over the packets that have been replayed.
    pub fn report(&self) -> Report {
        let trials = self.groups.iter().flat_map(|group| &group.trials);
        let mut rows = parallel::map(self.run.threads, trials, |trial| (trial.place, trial.row()));
        rows.sort_unstable_by_key(|&(place, _)| place);
        let rows: Vec<Row> = rows.into_iter().map(|(_, row)| row).collect();
        Report {
            schema: 1,
            keys: self.keys.clone(),
            warnings: self.warnings.iter().cloned().chain(max_rate::warnings(&rows)).collect(),
            rows,
            left_out: self.left_out.clone(),
            run: self.run.clone(),
        }
    }

    fn replay(&mut self, input: Input) -> Result<(), Error> {
        // A pipeline with no rules reads and decodes ahead, while the rows are at work.
        let reader = Pipeline::builder(Classifier::new(RuleSet::default())?);
        let reader = reader.threads(self.run.threads.min(2)).limit(self.limit);
        let reader = reader.cancel_on(self.progress.token()).build()?;
        let monitor = reader.monitor();

        let rows: usize = self.groups.iter().map(|group| group.trials.len()).sum();
        let (mut round, full) = (Vec::new(), ROUND.min(ROUND_WORK / rows));
        let mut batches = futures_executor::block_on_stream(reader.stream(input));
        let read = batches.try_for_each(|batch| {
            round.extend_from_slice(&batch?.packets);
            if round.len() >= full { self.enter(&mut round, monitor.bytes()) } else { Ok(()) }
        });
        let entered = self.enter(&mut round, monitor.bytes());
        self.warnings.extend(monitor.summary().warnings);
        read.and(entered)
    }

    /// Takes the packets of `round` through every row.
    fn enter(&mut self, round: &mut Vec<Packet>, bytes: u64) -> Result<(), Error> {
        let threads = self.run.threads;
        let each = threads.div_ceil(self.groups.len());
        let entered = parallel::map(threads, &mut self.groups, |group| group.enter(round, each));
        self.progress.advance(round.len() as u64, bytes);
        round.clear();
        entered.into_iter().collect()
    }

    fn find_max_rates(&mut self) -> Result<(), Error> {
        let searches: Vec<_> = self.groups.iter_mut().flat_map(Group::searches).collect();
        let progress = &self.progress;
        progress.begin_searches(searches.len());
        let searched = parallel::map(self.run.threads, searches, |(trial, spool)| {
            trial.max_rate = MaxRate::find(&trial.device()?, spool, progress)?;
            progress.end_search();
            Ok(())
        });
        searched.into_iter().collect()
    }
}
