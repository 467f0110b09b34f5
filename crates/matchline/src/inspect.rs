//! What can be known of a rule set without traffic: its size, its fit, the rules that can never
//! be a first match, and the packet that takes longest.
//!
//! No entry is built, so a set may be far too large to load.
//!
//! ```
//! use matchline::inspect::Inspector;
//! use matchline::rules::Loader;
//!
//! let text = r#"
//!     rule = [{ src = "10.0.0.0/9" }, { src = "10.128.0.0/9" }, { src = "10.0.0.0/8", proto = 6 }]
//! "#;
//! let rules = Loader::new().text("example.toml", text).load()?;
//! let inspection = Inspector::new().capacity("4096x144".parse()?).inspect(&rules)?;
//! assert!(inspection.fits());
//! assert_eq!(inspection.deepest().matches(), 2);
//!
//! let shadowed = &inspection.shadowed()[0];
//! assert_eq!((shadowed.rule().get(), shadowed.by().len()), (3, 2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cost;
mod extremes;
mod fit;
mod inspection;
mod search;
#[cfg(test)]
mod tests;
mod worst_case;

use std::{panic, thread};

use matchline_encoder::Encoder;
use matchline_rules::RuleSet;
use matchline_tcam::{Options, Plan, RangeEncoding};

pub use self::cost::{EncodingCost, Key, KeyField, RuleCost, Totals};
pub use self::extremes::{Deepest, MostHits};
pub use self::fit::{Blocks, Fit, Headroom, ParseSizeError, Size};
pub use self::inspection::Inspection;
use self::search::Catalog;
pub use self::search::Shadowed;
pub use self::worst_case::{Latency, WorstCase};
use crate::{Device, DeviceSettings, Error};

/// The steps that each search may take unless [`Inspector::budget`] sets another number.
pub const DEFAULT_BUDGET: u64 = 500_000_000;

/// The header that fires the most match lines, as far as `budget` steps of search can tell.
///
/// This is [`Inspection::most_hits`] without the rest of the inspection.
pub fn most_hits(rules: &RuleSet, options: Options, budget: u64) -> MostHits {
    MostHits::search(&Plan::new(rules, options), budget)
}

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
        let (options, device, capacity, block) = Default::default();
        Self { options, device, capacity, block, budget: DEFAULT_BUDGET }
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
            let deepest = spawn(scope, || Deepest::search(&catalog, self.budget))?;
            let most_hits = spawn(scope, || MostHits::search(&plan, self.budget))?;
            let (shadowed, undecided) = search::shadowed(rules, &catalog, self.budget);
            let encodings = self.encodings(rules);
            let most_hits = most_hits();
            Ok(Inspection {
                schema: 1,
                rules: Totals::new(rules, &plan, self.options.range_encoding()),
                key: Key::new(plan.layout()),
                costliest: RuleCost::costliest(rules, &plan),
                encodings,
                fit: self.fit(&plan),
                budget: self.budget,
                deepest: deepest(),
                most_hits,
                worst_case: device.as_ref().map(|it| WorstCase::new(it, most_hits.upper_bound())),
                device: device.as_ref().map(Device::report),
                shadowed,
                undecided,
            })
        })
    }

    /// The device for the plan's entries, unless there are more than any encoder has inputs.
    fn build_device(&self, plan: &Plan) -> Result<Option<Device>, Error> {
        let entries = plan.entries().min(Encoder::MAX_INPUTS as u128);
        // Even then, bad settings are reported.
        let device = Device::new(&self.device, entries as u64, plan.layout().bits())?;
        Ok((entries == plan.entries()).then_some(device))
    }

    fn fit(&self, plan: &Plan) -> Option<Fit> {
        Fit::new(plan.entries(), plan.layout().bits(), self.capacity, self.block)
    }

    fn encodings(&self, rules: &RuleSet) -> Vec<EncodingCost> {
        let chosen = self.options.range_encoding();
        let mut encodings = vec![RangeEncoding::PREFIX, RangeEncoding::GRAY];
        encodings.extend([2, 4].into_iter().filter_map(RangeEncoding::dirpe));
        if !encodings.contains(&chosen) {
            encodings.push(chosen);
        }
        let cost = |ranges| {
            let plan = Plan::new(rules, self.options.ranges(ranges));
            let (entries, key_bits) = (plan.entries(), plan.layout().bits());
            EncodingCost {
                ranges,
                chosen: ranges == chosen,
                entries,
                key_bits,
                fit: self.fit(&plan),
            }
        };
        encodings.into_iter().map(cost).collect()
    }
}

/// Starts `work` on a thread, and returns a function that waits for its result.
fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope thread::Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<impl FnOnce() -> T, Error> {
    let thread = thread::Builder::new().spawn_scoped(scope, work);
    let thread = thread.map_err(|error| Error::Worker(error.to_string()))?;
    Ok(|| thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
}
