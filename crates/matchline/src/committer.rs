//! What a pipeline and a service both do with each classified batch, in input order.

use matchline_sim::internal::{Listing, Setup};
use matchline_sim::{Batch, Error, Simulator};
use tokio_util::sync::CancellationToken;
use tracing::debug_span;

use crate::input::Context;
use crate::monitor::Monitor;
use crate::shared_rules::{SharedRules, Veto};
use crate::sink::Sink;
use crate::threads::{guarded, thread_count};

/// What the builders of a pipeline and of a service both collect.
pub(crate) struct RunSettings {
    pub(crate) rules: SharedRules,
    pub(crate) setup: Setup,
    pub(crate) threads: Option<usize>,
    pub(crate) cancel: CancellationToken,
    pub(crate) sinks: Vec<Box<dyn Sink>>,
}

impl RunSettings {
    pub(crate) fn new(rules: SharedRules) -> Self {
        Self {
            rules,
            setup: Setup::default(),
            threads: None,
            cancel: CancellationToken::new(),
            sinks: Vec::new(),
        }
    }
}

/// Commits batches to a run's simulator, and hands them to its sinks.
pub(crate) struct Committer {
    monitor: Monitor,
    setup: Setup,
    sinks: Vec<Box<dyn Sink>>,
    /// Whether any sink has taken a batch.
    has_written: bool,
    /// `None` once the run is over.
    veto: Option<Veto>,
}

impl Committer {
    /// Checks the settings, and builds the device for the rules in force.
    pub(crate) fn new(settings: RunSettings) -> Result<Self, Error> {
        let RunSettings { rules, setup, threads, cancel, sinks } = settings;
        let threads = thread_count(threads)?;
        let (classifier, veto) = rules.join(&setup)?;
        let simulator = Simulator::new(classifier, setup.device.clone(), setup.arrivals)?;
        let monitor = Monitor::new(rules, simulator, Context::new(cancel, setup.arrivals, threads));
        Ok(Self { monitor, setup, sinks, has_written: false, veto: Some(veto) })
    }

    pub(crate) fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    pub(crate) fn has_sinks(&self) -> bool {
        !self.sinks.is_empty()
    }

    /// How the workers should list each packet's rules, so that committing need not.
    pub(crate) fn listing(&self, wants_records: bool) -> Listing {
        if wants_records { self.setup.listing_for_records() } else { Listing::None }
    }

    /// Times and counts the next batch, and writes it.
    pub(crate) fn commit(&mut self, batch: &mut Batch) -> Result<(), Error> {
        debug_span!("time", packets = batch.len()).in_scope(|| self.monitor.commit(batch))?;
        for sink in &mut self.sinks {
            debug_span!("write").in_scope(|| sink.write(batch)).map_err(Error::Output)?;
            self.has_written = true;
        }
        Ok(())
    }

    /// Ends the run, and completes every output even if one fails. Gives the first failure.
    pub(crate) fn finish(&mut self, has_failed: bool) -> Result<(), Error> {
        self.monitor.end();
        self.veto = None;
        let sinks = std::mem::take(&mut self.sinks);
        // A run that fails before a sink has taken its first packet must not touch its outputs.
        if has_failed && !self.has_written {
            return Ok(());
        }
        let mut result = Ok(());
        for mut sink in sinks {
            let finished = guarded(|| {
                for warning in sink.warnings() {
                    self.monitor.context().warn(warning);
                }
                sink.finish().map_err(Error::Output)
            });
            result = result.and(finished);
        }
        result
    }
}
