//! Runs a sweep.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Instant;

use matchline_sim::summary::RunReport;
use matchline_sim::{Arrivals, Error};
use rayon::ThreadPool;
use rayon::prelude::*;

use super::group::{Group, Portion};
use super::key::Key;
use super::progress::Progress;
use super::report::{LeftOut, Report, Row, short_input_warnings};
use crate::input::{Context, Input, LimitedInput, ReadBuffer};

/// About how many packets are read while the rows work on those before.
pub(super) const ROUND: usize = 1 << 16;
/// The most packets times rows in a round, so that a wide sweep still stops and reports promptly.
const ROUND_WORK: usize = 1 << 22;

/// Replays one input under every combination of some settings.
#[derive(Debug)]
pub struct Sweep {
    pub(super) keys: Vec<Key>,
    /// Never empty, and nor is any of them.
    pub(super) groups: Vec<Group>,
    pub(super) left_out: Vec<LeftOut>,
    pub(super) limit: u64,
    /// The pool passes a panic on and stays usable, but does not say so itself.
    pub(super) threads: AssertUnwindSafe<ThreadPool>,
    pub(super) progress: Progress,
    pub(super) input_warnings: Vec<String>,
    pub(super) run: RunReport,
}

/// Packets that have been read, and how the reading went after them.
struct Round {
    portions: Vec<Portion>,
    has_more: Result<bool, Error>,
}

impl Sweep {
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
    /// [`find_max_rate`](super::SweepBuilder::find_max_rate) fails. [`report`](Self::report) then
    /// has the packets before the fault.
    pub fn run(&mut self, input: Input) -> Result<Report, Error> {
        let _span = tracing::info_span!("sweep", groups = self.groups.len()).entered();
        let started = Instant::now();
        // Each row has its own arrivals, so a paced input goes by its timestamps.
        let context = Arc::new(Context::new(
            self.progress.token().clone(),
            Arrivals::Timestamps,
            self.run.threads,
        ));
        let replayed = self.replay(input.limited_to(self.limit), &context);
        self.input_warnings.extend(context.warnings());
        let done = replayed.and_then(|()| self.find_max_rates());
        self.run.seconds += started.elapsed().as_secs_f64();
        self.run.cancelled = self.progress.is_stopped();
        done.map(|()| self.report())
    }

    /// The rows, over the packets that have been replayed.
    pub fn report(&self) -> Report {
        let mut rows: Vec<(usize, Row)> =
            self.threads.install(|| self.groups.par_iter().flat_map(Group::rows).collect());
        rows.sort_unstable_by_key(|&(place, _)| place);
        let rows: Vec<Row> = rows.into_iter().map(|(_, row)| row).collect();

        let mut warnings = self.input_warnings.clone();
        for warning in self.groups.iter().flat_map(Group::warnings) {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        warnings.extend(short_input_warnings(&rows));
        Report {
            schema: 1,
            keys: self.keys.clone(),
            rows,
            left_out: self.left_out.clone(),
            warnings,
            run: self.run.clone(),
        }
    }

    /// This thread reads and decodes each round, while the pool takes the one before through the rows.
    fn replay(&mut self, mut input: LimitedInput, context: &Arc<Context>) -> Result<(), Error> {
        let rows: usize = self.groups.iter().map(Group::row_count).sum();
        let round_size = ROUND.min(ROUND_WORK / rows);
        let mut buffer = ReadBuffer::default();
        let mut read_round = || Round::read(&mut input, &mut buffer, context, round_size);

        let mut round = read_round();
        loop {
            let Round { portions, has_more } = round;
            let mut replayed = Ok(());
            let next = self.threads.in_place_scope(|scope| {
                scope.spawn(|_| {
                    replayed = self.groups.par_iter_mut().try_for_each(|it| it.replay(&portions));
                    let packets = portions.iter().map(|portion| portion.packets.len() as u64).sum();
                    self.progress.advance(packets, context.bytes_read());
                });
                matches!(has_more, Ok(true)).then(&mut read_round)
            });
            replayed?;
            match next {
                Some(next) => round = next,
                None => return has_more.map(drop),
            }
        }
    }

    fn find_max_rates(&mut self) -> Result<(), Error> {
        self.progress.begin_searches(self.groups.iter().map(Group::search_count).sum());
        self.threads.install(|| {
            self.groups.par_iter_mut().try_for_each(|group| group.find_max_rates(&self.progress))
        })
    }
}

impl Round {
    /// Reads until there are `wanted` packets or more, or the input ends or fails.
    fn read(
        input: &mut LimitedInput,
        buffer: &mut ReadBuffer,
        context: &Arc<Context>,
        wanted: usize,
    ) -> Self {
        let mut portions = Vec::new();
        let mut count = 0;
        while count < wanted {
            let has_more = input.read(buffer, context);
            if !matches!(has_more, Ok(true)) {
                return Self { portions, has_more };
            }
            let mut packets = Vec::new();
            buffer.decode(&mut packets);
            count += packets.len();
            portions.push(Portion { packets, beginning: buffer.beginning.take() });
        }
        Self { portions, has_more: Ok(true) }
    }
}
