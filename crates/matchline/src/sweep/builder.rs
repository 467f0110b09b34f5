//! Turns axes into rows, and checks them all before any packet is read.

use std::num::NonZeroUsize;
use std::sync::Arc;

use matchline_tcam::Options;
use tokio_util::sync::CancellationToken;

use super::axis::Setup;
use super::group::{Group, Trial};
use super::{Axis, Key, LeftOut, Progress, Setting, Sweep, parallel};
use crate::pipeline::thread_count;
use crate::summary::RunReport;
use crate::{Arrivals, Classifier, DeviceSettings, Error, RuleSet};

/// The most combinations in one sweep.
pub const MAX_COMBINATIONS: usize = 4096;

/// Every row counts the packets of every rule, which at this many takes about 1.5 GB.
const MOST_COUNTERS: usize = 64_000_000;

/// Sets up a [`Sweep`]. What is set here holds for every row, unless an [`Axis`] varies it.
#[derive(Debug)]
#[must_use]
pub struct SweepBuilder {
    base: Setup,
    axes: Vec<Axis>,
    find_max_rate: bool,
    threads: Option<usize>,
    limit: u64,
    cancel: CancellationToken,
}

/// One combination, and its place among the rows.
pub(super) struct Combination {
    pub(super) place: usize,
    pub(super) settings: Vec<Setting>,
    pub(super) setup: Setup,
}

impl SweepBuilder {
    pub(super) fn new(rules: Arc<RuleSet>) -> Self {
        let (options, device, arrivals) = Default::default();
        Self {
            base: Setup { rules, options, device, arrivals },
            axes: Vec::new(),
            find_max_rate: false,
            threads: None,
            limit: u64::MAX,
            cancel: CancellationToken::new(),
        }
    }

    /// Sets how rules become entries.
    pub fn options(self, options: Options) -> Self {
        Self { base: Setup { options, ..self.base }, ..self }
    }

    /// Sets the modelled device.
    pub fn device(self, device: DeviceSettings) -> Self {
        Self { base: Setup { device, ..self.base }, ..self }
    }

    /// Sets when packets reach the device. By default their timestamps say.
    pub fn arrivals(self, arrivals: Arrivals) -> Self {
        Self { base: Setup { arrivals, ..self.base }, ..self }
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
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let threads = thread_count(Some(self.threads.unwrap_or_else(cores)))?;
        let combinations = self.combinations()?;

        let mut distinct: Vec<&Setup> = Vec::new();
        let mut classifier_of = Vec::new();
        for Combination { setup, .. } in &combinations {
            let alike =
                |it: &&Setup| Arc::ptr_eq(&it.rules, &setup.rules) && it.options == setup.options;
            classifier_of.push(distinct.iter().position(alike).unwrap_or_else(|| {
                distinct.push(setup);
                distinct.len() - 1
            }));
        }
        let compile = |it: &Setup| Classifier::with_options(it.rules.clone(), it.options);
        let mut classifiers = parallel::map(threads, distinct, compile);

        let trials =
            parallel::map(threads, combinations.iter().zip(&classifier_of), |(it, &at)| {
                let classifier = classifiers[at].as_ref().map_err(|_| None)?;
                Trial::new(it, classifier).map_err(Some)
            });

        let (mut groups, mut left_out, mut first_fault) = (Vec::<Group>::new(), Vec::new(), None);
        for ((trial, combination), at) in trials.into_iter().zip(combinations).zip(classifier_of) {
            match trial {
                Ok(trial) => match groups.iter_mut().find(|group| group.suits(&trial)) {
                    Some(group) => group.trials.push(trial),
                    None => groups.push(Group::new(trial, self.find_max_rate)),
                },
                Err(fault) => {
                    let cause = fault.as_ref().or(classifiers[at].as_ref().err());
                    let reason = cause.map(Error::to_string).unwrap_or_default();
                    left_out.push(LeftOut { settings: combination.settings, reason });
                    first_fault.get_or_insert(fault);
                }
            }
        }
        let Some(isa) = groups.first().map(|group| group.classifier().tcam().isa()) else {
            let fault = first_fault.flatten().or_else(|| classifiers.swap_remove(0).err());
            return Err(fault.expect("a sweep with no rows has a combination that failed"));
        };
        Ok(Sweep {
            keys: self.axes.iter().map(Axis::key).collect(),
            groups,
            left_out,
            limit: self.limit,
            progress: Progress::new(self.cancel),
            warnings: Vec::new(),
            run: RunReport { seconds: 0.0, threads, isa, cancelled: false, refused: 0, live: None },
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
        let counters: usize = all.iter().map(|it| it.setup.rules.len()).sum();
        if counters > MOST_COUNTERS {
            return Err(Error::Setting(format!(
                "{count} combinations hold {counters} rules between them, over the limit of \
                 {MOST_COUNTERS}; split the sweep"
            )));
        }
        Ok(all)
    }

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
        let mut setup = self.base.clone();
        chosen.iter().for_each(|(_, change)| change.apply(&mut setup));
        Combination { place, settings, setup }
    }
}
