//! The rows that share one classification of the packets.
//!
//! ```text
//!                        .-> count, all matches    -> time on the device of each row
//! packets -> classify --|
//!                        `-> count, first match    -> time on the device of each row
//! ```
//!
//! These are the steps of [`Simulator::commit`](matchline_sim::Simulator::commit), each done no more
//! often than it must be. Only a limit on matches changes what is counted.

use std::collections::VecDeque;

use matchline_capture::Packet;
use matchline_sim::internal::{
    Beginning, Listing, MatchTally, Setup, Timer, TimerScratch, outcomes,
};
use matchline_sim::{Batch, Classifier, Error};
use rayon::prelude::*;

use super::axis::Setting;
use super::max_rate::MaxRate;
use super::progress::Progress;
use super::report::Row;
use super::spool::Spool;

/// How many batches for each thread are classified before any is counted and timed.
const BATCHES_PER_THREAD: usize = 4;

/// The decoded packets of one read.
#[derive(Debug)]
pub(super) struct Portion {
    pub(super) packets: Vec<Packet>,
    pub(super) beginning: Option<Beginning>,
}

/// One row, while it runs.
#[derive(Debug)]
pub(super) struct RunningRow {
    /// Its place among the rows of the report.
    place: usize,
    settings: Vec<Setting>,
    timer: Timer,
    max_rate: Option<MaxRate>,
}

impl RunningRow {
    pub(super) fn new(place: usize, settings: Vec<Setting>, timer: Timer) -> Self {
        Self { place, settings, timer, max_rate: None }
    }
}

/// The rows that have the same limit on matches.
#[derive(Debug)]
struct SameLimit {
    match_limit: Option<usize>,
    tally: MatchTally,
    rows: Vec<RunningRow>,
}

/// The rows that have the same entries.
#[derive(Debug)]
pub(super) struct Group {
    classifier: Classifier,
    limits: Vec<SameLimit>,
    /// Present if the highest rates are to be found.
    spool: Option<Spool>,
}

impl Group {
    pub(super) fn new(classifier: Classifier, find_max_rate: bool) -> Self {
        Self { classifier, limits: Vec::new(), spool: find_max_rate.then(Spool::new) }
    }

    /// Adds a row whose timer was made with this group's classifier and `setup`.
    pub(super) fn add(&mut self, row: RunningRow, setup: &Setup) {
        let match_limit = setup.match_limit();
        match self.limits.iter_mut().find(|limit| limit.match_limit == match_limit) {
            Some(limit) => limit.rows.push(row),
            None => {
                let tally = MatchTally::new(self.classifier.clone(), setup);
                self.limits.push(SameLimit { match_limit, tally, rows: vec![row] });
            }
        }
    }

    pub(super) fn classifier(&self) -> &Classifier {
        &self.classifier
    }

    pub(super) fn row_count(&self) -> usize {
        self.limits.iter().map(|limit| limit.rows.len()).sum()
    }

    /// Takes the packets through every row.
    pub(super) fn replay(&mut self, portions: &[Portion]) -> Result<(), Error> {
        let batches = portions.iter().map(|portion| {
            let mut batch = Batch::empty(self.classifier.clone(), Listing::None);
            batch.packets_mut().extend_from_slice(&portion.packets);
            batch.set_beginning(portion.beginning.clone());
            batch
        });
        let mut waiting: VecDeque<Batch> = batches.collect();
        while !waiting.is_empty() {
            self.commit(&classify_next(&mut waiting))?;
        }
        Ok(())
    }

    fn commit(&mut self, batches: &[Batch]) -> Result<(), Error> {
        for batch in batches {
            for limit in &mut self.limits {
                limit.tally.count(batch);
            }
            if let Some(spool) = &mut self.spool {
                spool.append(batch)?;
            }
        }
        let rows = self.limits.par_iter_mut().flat_map(|limit| &mut limit.rows);
        rows.for_each_init(TimerScratch::default, |scratch, row| {
            for batch in batches {
                row.timer.time(batch, scratch);
            }
            // A rate that was found for fewer packets no longer holds.
            row.max_rate = None;
        });
        Ok(())
    }

    /// How many rows are to have their highest rates found.
    pub(super) fn search_count(&self) -> usize {
        if self.spool.is_some() { self.row_count() } else { 0 }
    }

    pub(super) fn find_max_rates(&mut self, progress: &Progress) -> Result<(), Error> {
        let Some(spool) = &self.spool else { return Ok(()) };
        let rows = self.limits.par_iter_mut().flat_map(|limit| &mut limit.rows);
        rows.try_for_each(|row| {
            row.max_rate = MaxRate::find(row.timer.device(), spool, progress)?;
            progress.end_search();
            Ok(())
        })
    }

    /// What each row has come to, with its place in the report.
    pub(super) fn rows(&self) -> impl ParallelIterator<Item = (usize, Row)> {
        self.limits.par_iter().flat_map_iter(|SameLimit { tally, rows, .. }| {
            let outcomes = outcomes(tally, rows.iter().map(|row| &row.timer));
            rows.iter().zip(outcomes).map(|(row, outcome)| {
                (row.place, Row { settings: row.settings.clone(), outcome, max_rate: row.max_rate })
            })
        })
    }

    /// What was found amiss with the packets, once for each tally and each row that found it.
    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        self.limits.iter().flat_map(|SameLimit { tally, rows, .. }| {
            tally.warnings().into_iter().chain(rows.iter().flat_map(|row| row.timer.warnings()))
        })
    }
}

/// Classifies a few batches at the front of `waiting` side by side, and takes out those whose turn
/// has come: at least one.
///
/// The rest of a batch that is cut short goes back in its place, unclassified. The batches after it
/// stay too, with their results, so no packet is searched twice.
fn classify_next(waiting: &mut VecDeque<Batch>) -> Vec<Batch> {
    let count = waiting.len().min(BATCHES_PER_THREAD * rayon::current_num_threads());
    let classify = |batch: &mut Batch| if batch.is_classified() { None } else { batch.classify() };
    let rests: Vec<Option<Batch>> = waiting.par_iter_mut().take(count).map(classify).collect();
    // From the back, so that the indices of the others hold.
    for (index, rest) in rests.into_iter().enumerate().rev() {
        if let Some(rest) = rest {
            waiting.insert(index + 1, rest);
        }
    }
    let ready = waiting.iter().take_while(|batch| batch.is_classified()).count();
    debug_assert!(ready > 0);
    waiting.drain(..ready).collect()
}
