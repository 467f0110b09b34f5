//! Turns axes into rows, and checks them all before any packet is read.

use std::collections::HashSet;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use matchline_rules::RuleSet;
use matchline_sim::internal::{Setup, Timer};
use matchline_sim::summary::RunReport;
use matchline_sim::{Arrivals, Classifier, DeviceSettings, Error};
use matchline_tcam::Options;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;
use tokio_util::sync::CancellationToken;

use super::axis::{Axis, Choices, Setting};
use super::group::{Group, RunningRow};
use super::key::Key;
use super::progress::Progress;
use super::report::LeftOut;
use super::runner::Sweep;
use crate::threads::{cannot_start_thread, cores, thread_count};

/// The most combinations in one sweep.
pub const MAX_COMBINATIONS: usize = 4096;

/// The packets of every rule are counted for each set of entries and each limit on matches, which
/// at this many rules in all takes about 1.5 GB.
const MOST_COUNTERS: usize = 64_000_000;

/// Sets up a [`Sweep`]. What is set here holds for every row, unless an [`Axis`] varies it.
#[derive(Debug)]
#[must_use]
pub struct SweepBuilder {
    base: Choices,
    axes: Vec<Axis>,
    find_max_rate: bool,
    threads: Option<usize>,
    limit: u64,
    cancel: CancellationToken,
}

/// One value of each axis.
struct Combination {
    /// Its place among the rows of the report.
    place: usize,
    settings: Vec<Setting>,
    choices: Choices,
}

impl Combination {
    /// Equal for the combinations whose rules compile to the same entries.
    fn entries_key(&self) -> (*const RuleSet, Options) {
        (Arc::as_ptr(&self.choices.rules), self.choices.options)
    }
}

/// A combination that cannot be built.
struct Failure {
    place: usize,
    left_out: LeftOut,
}

/// What became of the combinations that have the same entries.
struct Built {
    /// If none of them can be built, why the first cannot.
    group: Result<Group, Error>,
    failures: Vec<Failure>,
}

impl Sweep {
    /// Starts setting up a sweep of these rules.
    pub fn builder(rules: impl Into<Arc<RuleSet>>) -> SweepBuilder {
        SweepBuilder {
            base: Choices { rules: rules.into(), options: Options::new(), setup: Setup::default() },
            axes: Vec::new(),
            find_max_rate: false,
            threads: None,
            limit: u64::MAX,
            cancel: CancellationToken::new(),
        }
    }
}

impl SweepBuilder {
    /// Sets how rules become entries.
    pub fn options(mut self, options: Options) -> Self {
        self.base.options = options;
        self
    }

    /// Sets the modelled device.
    pub fn device(mut self, device: DeviceSettings) -> Self {
        self.base.setup.device = device;
        self
    }

    /// Sets when packets reach the device. By default their timestamps say.
    pub fn arrivals(mut self, arrivals: Arrivals) -> Self {
        self.base.setup.arrivals = arrivals;
        self
    }

    /// Adds a setting to vary. From row to row, the one added last changes fastest.
    pub fn vary(mut self, axis: Axis) -> Self {
        self.axes.push(axis);
        self
    }

    /// Sets whether to find each row's [`MaxRate`](super::MaxRate). That takes a temporary file of
    /// 8 bytes a packet for each way that the packets are classified.
    pub fn find_max_rate(self, find_max_rate: bool) -> Self {
        Self { find_max_rate, ..self }
    }

    /// Sets how many threads work on the rows. By default there is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Stops after this many packets.
    pub fn limit(self, packets: u64) -> Self {
        Self { limit: packets, ..self }
    }

    /// Stops the sweep when `token` is cancelled, as [`Progress::stop`] does.
    pub fn cancel_on(self, token: &CancellationToken) -> Self {
        Self { cancel: token.child_token(), ..self }
    }

    /// Compiles the rules and builds every device. A combination that cannot be built, such as a
    /// choice of columns for a design that has none, is [left out](super::Report::left_out).
    ///
    /// # Errors
    ///
    /// If two axes set the same thing, there are more than [`MAX_COMBINATIONS`], or none can be
    /// built.
    pub fn build(self) -> Result<Sweep, Error> {
        let thread_count = thread_count(Some(self.threads.unwrap_or_else(cores)))?;
        let combinations = by_entries(self.combinations()?);
        let threads = ThreadPoolBuilder::new().num_threads(thread_count);
        let threads = threads.thread_name(|_| "matchline-sweep".into());
        let threads = threads.build().map_err(cannot_start_thread)?;
        let build = |same_entries: Vec<Combination>| build_group(same_entries, self.find_max_rate);
        let built: Vec<Built> =
            threads.install(|| combinations.into_par_iter().map(build).collect());

        let mut groups = Vec::new();
        let mut failures = Vec::new();
        let mut first_error = None;
        for built in built {
            failures.extend(built.failures);
            match built.group {
                Ok(group) => groups.push(group),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        let Some(first_group) = groups.first() else {
            return Err(first_error.expect("there is a combination, so one has failed"));
        };
        failures.sort_by_key(|failure| failure.place);
        let mut run = RunReport::new(first_group.classifier().tcam().isa());
        run.threads = thread_count;
        Ok(Sweep {
            keys: self.axes.iter().map(Axis::key).collect(),
            groups,
            left_out: failures.into_iter().map(|failure| failure.left_out).collect(),
            limit: self.limit,
            threads: AssertUnwindSafe(threads),
            progress: Progress::new(self.cancel),
            input_warnings: Vec::new(),
            run,
        })
    }

    /// How many combinations there are, if the axes go together.
    fn count(&self) -> Result<usize, String> {
        for (at, axis) in self.axes.iter().enumerate() {
            let key = axis.key();
            match self.axes[..at].iter().map(Axis::key).find(|it| it.subject() == key.subject()) {
                Some(same) if same == key => {
                    return Err(format!("{key} is varied twice; list its values together"));
                }
                Some(other) => return Err(format!("{other} and {key} cannot both be varied")),
                None if axis.values.is_empty() => return Err(format!("{key} has no values")),
                None => {}
            }
        }
        let count = self.axes.iter().map(|axis| axis.values.len()).fold(1, usize::saturating_mul);
        if count > MAX_COMBINATIONS {
            return Err(format!("{count} combinations are over the limit of {MAX_COMBINATIONS}"));
        }
        Ok(count)
    }

    fn combinations(&self) -> Result<Vec<Combination>, Error> {
        let count = self.count().map_err(Error::Setting)?;
        let all: Vec<_> = (0..count).map(|place| self.combination(place, count)).collect();
        let mut tallies = HashSet::new();
        let mut counters = 0;
        for combination in &all {
            let Choices { rules, setup, .. } = &combination.choices;
            if tallies.insert((combination.entries_key(), setup.match_limit())) {
                counters += rules.len();
            }
        }
        if counters > MOST_COUNTERS {
            return Err(Error::Setting(format!(
                "{count} combinations hold {counters} rules between them, over the limit of \
                 {MOST_COUNTERS}; split the sweep"
            )));
        }
        Ok(all)
    }

    /// The combination at `place` of `count`: a number with a digit for each axis.
    fn combination(&self, place: usize, count: usize) -> Combination {
        let mut stride = count;
        let choose = self.axes.iter().map(|axis| {
            stride /= axis.values.len();
            &axis.values[place / stride % axis.values.len()]
        });
        let mut chosen: Vec<_> = choose.collect();
        let settings = chosen.iter().map(|(setting, _)| setting.clone()).collect();

        // A whole device goes first, so that the other keys override it.
        chosen.sort_by_key(|(setting, _)| setting.key() != Key::Device);
        let mut choices = self.base.clone();
        for (_, change) in chosen {
            change.apply(&mut choices);
        }
        Combination { place, settings, choices }
    }
}

/// Puts together the combinations that have the same entries, and keeps their order.
fn by_entries(combinations: Vec<Combination>) -> Vec<Vec<Combination>> {
    let mut sets: Vec<Vec<Combination>> = Vec::new();
    for combination in combinations {
        match sets.iter_mut().find(|set| set[0].entries_key() == combination.entries_key()) {
            Some(set) => set.push(combination),
            None => sets.push(vec![combination]),
        }
    }
    sets
}

/// Compiles the rules that the combinations share, and builds the device of each.
fn build_group(combinations: Vec<Combination>, find_max_rate: bool) -> Built {
    let failure = |Combination { place, settings, .. }, error: &Error| Failure {
        place,
        left_out: LeftOut { settings, reason: error.to_string() },
    };
    let Choices { rules, options, .. } = &combinations[0].choices;
    let classifier = match Classifier::with_options(rules.clone(), *options) {
        Ok(classifier) => classifier,
        Err(error) => {
            let failures = combinations.into_iter().map(|it| failure(it, &error)).collect();
            return Built { group: Err(error), failures };
        }
    };
    let timer = |it: &Combination| Timer::new(&classifier, it.choices.setup.clone());
    let timers: Vec<Result<Timer, Error>> = combinations.par_iter().map(timer).collect();

    let mut group = Group::new(classifier, find_max_rate);
    let mut failures = Vec::new();
    let mut first_error = None;
    for (combination, timer) in combinations.into_iter().zip(timers) {
        match timer {
            Ok(timer) => {
                let Combination { place, settings, choices } = combination;
                group.add(RunningRow::new(place, settings, timer), &choices.setup);
            }
            Err(error) => {
                failures.push(failure(combination, &error));
                first_error = first_error.or(Some(error));
            }
        }
    }
    match first_error {
        Some(error) if group.row_count() == 0 => Built { group: Err(error), failures },
        _ => Built { group: Ok(group), failures },
    }
}
