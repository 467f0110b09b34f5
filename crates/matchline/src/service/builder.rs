//! Sets up a service.

use std::fmt;

use matchline_sim::{Arrivals, DeviceSettings, Error};

use super::handle::Service;
use super::workers::Intake;
use crate::committer::{Committer, RunSettings};
use crate::shared_rules::SharedRules;
use crate::sink::Sink;

const DEFAULT_CAPACITY: usize = 256;
const MOST_CAPACITY: usize = 1 << 24;

/// Sets up a [`Service`].
#[must_use]
pub struct ServiceBuilder {
    settings: RunSettings,
    capacity: usize,
}

impl Service {
    /// Starts setting up a service for a [`Classifier`](crate::Classifier) or [`SharedRules`].
    pub fn builder(rules: impl Into<SharedRules>) -> ServiceBuilder {
        ServiceBuilder { settings: RunSettings::new(rules.into()), capacity: DEFAULT_CAPACITY }
    }
}

impl ServiceBuilder {
    /// Sets the modelled device.
    pub fn device(mut self, device: DeviceSettings) -> Self {
        self.settings.setup.device = device;
        self
    }

    /// Sets when packets reach the device. By default their timestamps say, and a bare header
    /// finds it idle. The host's clock plays no part.
    pub fn arrivals(mut self, arrivals: Arrivals) -> Self {
        self.settings.setup.arrivals = arrivals;
        self
    }

    /// Sets how many threads classify. By default there is one for each core, up to 8.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = Some(threads);
        self
    }

    /// Sets how many requests, of any size, may be accepted and not yet answered. It is 256 by
    /// default, and has nothing to do with the modelled device's [queue](DeviceSettings::queue).
    pub fn capacity(self, requests: usize) -> Self {
        Self { capacity: requests, ..self }
    }

    /// Adds a sink, which gets every accepted packet in order, before its caller does. Its records
    /// have no frames. If it fails, so does the service.
    pub fn sink(mut self, sink: impl Sink) -> Self {
        self.settings.sinks.push(Box::new(sink));
        self
    }

    /// Starts the threads. It needs no runtime, and takes time in proportion to the rules.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, the device cannot be built for these rules, or a thread
    /// cannot be started.
    pub fn start(self) -> Result<Service, Error> {
        if !(1..=MOST_CAPACITY).contains(&self.capacity) {
            return Err(Error::Setting(format!("capacity must be from 1 to {MOST_CAPACITY}")));
        }
        Ok(Service::new(Intake::start(Committer::new(self.settings)?, self.capacity)?))
    }
}

impl fmt::Debug for ServiceBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rules = &self.settings.rules;
        f.debug_struct("ServiceBuilder").field("rules", rules).finish_non_exhaustive()
    }
}
