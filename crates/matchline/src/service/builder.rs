//! Sets up a service.

use std::fmt;
use std::sync::Arc;

use super::workers::Intake;
use super::{Service, WhenFull};
use crate::input::Context;
use crate::ledger::Ledger;
use crate::pipeline::thread_count;
use crate::{Arrivals, DeviceSettings, Error, Monitor, SharedRules, Sink};

const MOST_CAPACITY: usize = 1 << 24;

/// Sets up a [`Service`].
#[must_use]
pub struct ServiceBuilder {
    rules: SharedRules,
    device: DeviceSettings,
    arrivals: Arrivals,
    threads: Option<usize>,
    capacity: usize,
    sinks: Vec<Box<dyn Sink>>,
}

impl ServiceBuilder {
    pub(super) fn new(rules: SharedRules) -> Self {
        let (device, arrivals) = (DeviceSettings::new(), Arrivals::default());
        Self { rules, device, arrivals, threads: None, capacity: 256, sinks: Vec::new() }
    }

    /// Sets the modelled device.
    pub fn device(self, device: DeviceSettings) -> Self {
        Self { device, ..self }
    }

    /// Sets when packets reach the device. By default their timestamps say, and a bare header
    /// finds it idle. The host's clock plays no part.
    pub fn arrivals(self, arrivals: Arrivals) -> Self {
        Self { arrivals, ..self }
    }

    /// Sets how many threads classify. By default there is one for each core, up to 8.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Sets how many requests, of any size, may be accepted and not yet answered. It is 256 by
    /// default, and has nothing to do with the modelled device's [queue](DeviceSettings::queue).
    pub fn capacity(self, requests: usize) -> Self {
        Self { capacity: requests, ..self }
    }

    /// Adds a sink, which gets every accepted packet in order, before its caller does. Its records
    /// have no frames. If it fails, so does the service.
    pub fn sink(mut self, sink: impl Sink) -> Self {
        self.sinks.push(Box::new(sink));
        self
    }

    /// Starts the threads. It needs no runtime, and takes time in proportion to the rules.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, the device cannot be built for these rules, or a thread
    /// cannot be started.
    pub fn start(self) -> Result<Service, Error> {
        let Self { rules, device, arrivals, threads, capacity, sinks } = self;
        if !(1..=MOST_CAPACITY).contains(&capacity) {
            return Err(Error::Setting(format!("capacity must be from 1 to {MOST_CAPACITY}")));
        }
        let threads = thread_count(threads)?;
        let ledger = Ledger::new(rules.current(), device, arrivals)?;
        let monitor = Monitor::new(rules.clone(), ledger, Arc::<Context>::default(), threads);
        Ok(Service::new(Arc::new(Intake::start(rules, monitor, capacity, sinks)?), WhenFull::Wait))
    }
}

impl fmt::Debug for ServiceBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ServiceBuilder").field("rules", &self.rules).finish_non_exhaustive()
    }
}
