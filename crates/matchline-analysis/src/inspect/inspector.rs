//! The settings of an inspection, and running one.

use std::panic;
use std::thread::{self, Scope, ScopedJoinHandle};

use matchline_encoder::Encoder;
use matchline_rules::RuleSet;
use matchline_sim::{Device, DeviceSettings, Error};
use matchline_tcam::{Options, Plan, RangeEncoding};

use super::cost::{EncodingCost, RuleCost, Totals};
use super::extremes::{Deepest, MostHits};
use super::fit::Fit;
use super::inspection::Inspection;
use super::key::Key;
use super::shadowed::Shadowing;
use super::size::Size;
use super::worst_case::WorstCase;
use crate::search::catalog::Catalog;

/// The steps that each search may take unless [`Inspector::budget`] sets another number.
pub const DEFAULT_BUDGET: u64 = 500_000_000;

/// The version of an inspection's JSON.
const SCHEMA: u32 = 1;

/// The chunk widths at which every inspection tries DIRPE.
const DIRPE_CHUNK_BITS: [u32; 2] = [2, 4];

/// The settings of an [`Inspection`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Inspector {
    options: Options,
    device: DeviceSettings,
    capacity: Option<Size>,
    block: Option<Size>,
    budget: u64,
}

impl Default for Inspector {
    fn default() -> Self {
        Self {
            options: Options::default(),
            device: DeviceSettings::default(),
            capacity: None,
            block: None,
            budget: DEFAULT_BUDGET,
        }
    }
}

impl Inspector {
    /// The default options, device and budget, and no size to fit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how rules become entries. The limit on entries does not apply.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Sets the device whose worst case is worked out.
    pub fn device(self, device: DeviceSettings) -> Self {
        Self { device, ..self }
    }

    /// Asks whether the set fits a TCAM of this size.
    pub fn capacity(self, capacity: Size) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// Asks how many blocks of this size the set takes.
    pub fn block(self, block: Size) -> Self {
        Self { block: Some(block), ..self }
    }

    /// Sets the steps that each search may take: for shadowed rules, the most matches and the
    /// most hits. A search that runs out gives bounds, and the same ones on every host.
    pub fn budget(self, steps: u64) -> Self {
        Self { budget: steps, ..self }
    }

    /// Inspects `rules`. This blocks, for some seconds on a large set, and runs the searches on
    /// threads of their own.
    ///
    /// # Errors
    ///
    /// If the device cannot be built as it is set, or a thread cannot be started.
    pub fn inspect(&self, rules: &RuleSet) -> Result<Inspection, Error> {
        let plan = Plan::new(rules, self.options);
        let device = self.build_device(&plan)?;
        let catalog = Catalog::of_rules(rules);
        thread::scope(|scope| {
            let deepest_thread = spawn(scope, || Deepest::search(&catalog, self.budget))?;
            let most_hits_thread = spawn(scope, || MostHits::search(&plan, self.budget))?;
            let shadowing = Shadowing::search(rules, &catalog, self.budget);
            let encodings = self.compare_encodings(rules);
            let deepest = join(deepest_thread);
            let most_hits = join(most_hits_thread);

            let worst_hits = most_hits.upper_bound();
            Ok(Inspection {
                schema: SCHEMA,
                rules: Totals::new(rules, &plan, self.options.range_encoding()),
                key: Key::new(plan.layout()),
                costliest: RuleCost::costliest(rules, &plan),
                encodings,
                fit: self.fit(&plan),
                budget: self.budget,
                deepest,
                most_hits,
                worst_case: device.as_ref().map(|device| WorstCase::new(device, worst_hits)),
                device: device.as_ref().map(Device::report),
                shadowed: shadowing.shadowed,
                undecided: shadowing.undecided,
            })
        })
    }

    /// The device for the plan's entries, unless there are more than any encoder has inputs.
    fn build_device(&self, plan: &Plan<'_>) -> Result<Option<Device>, Error> {
        // Even then the largest device is built, so that bad settings are reported.
        let entries = plan.entries().min(Encoder::MAX_INPUTS as u128);
        let device = Device::new(&self.device, entries as u64, plan.layout().bits())?;
        if entries < plan.entries() {
            return Ok(None);
        }
        Ok(Some(device))
    }

    fn fit(&self, plan: &Plan<'_>) -> Option<Fit> {
        Fit::new(plan.entries(), plan.layout().bits(), self.capacity, self.block)
    }

    /// What the rules take under the usual encodings of ranges, and under the chosen one.
    fn compare_encodings(&self, rules: &RuleSet) -> Vec<EncodingCost> {
        let chosen = self.options.range_encoding();
        let mut encodings = vec![RangeEncoding::PREFIX, RangeEncoding::GRAY];
        for chunk_bits in DIRPE_CHUNK_BITS {
            encodings.push(RangeEncoding::dirpe(chunk_bits).expect("DIRPE allows these widths"));
        }
        if !encodings.contains(&chosen) {
            encodings.push(chosen);
        }

        let mut costs = Vec::new();
        for ranges in encodings {
            let plan = Plan::new(rules, self.options.ranges(ranges));
            costs.push(EncodingCost {
                ranges,
                chosen: ranges == chosen,
                entries: plan.entries(),
                key_bits: plan.layout().bits(),
                fit: self.fit(&plan),
            });
        }
        costs
    }
}

/// As [`Scope::spawn`], but a thread that cannot start is an error and not a panic.
fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>, Error> {
    let thread = thread::Builder::new().spawn_scoped(scope, work);
    thread.map_err(|error| Error::Worker(error.to_string()))
}

/// Waits for a thread's result. Its panic becomes the caller's.
fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    match thread.join() {
        Ok(result) => result,
        Err(cause) => panic::resume_unwind(cause),
    }
}
