//! Packets from a network interface.

use std::sync::Arc;

use matchline_capture::live::{Interface, Options};
use matchline_sim::Error;
use matchline_sim::summary::LiveReport;

use super::context::Context;
use super::source::{ReadBuffer, Source};

pub(super) struct Live {
    name: String,
    interface: Interface,
    /// The run that is reading it.
    context: Option<Arc<Context>>,
    /// How many packets the run's input has given, from this source and from any before it.
    packets_given: u64,
}

impl Live {
    pub(super) fn open(name: &str, options: Options) -> Result<Self, Error> {
        let interface = Interface::open(name, options).map_err(Error::Interface)?;
        Ok(Self { name: name.to_owned(), interface, context: None, packets_given: 0 })
    }

    fn report(&self) {
        if let Some(context) = &self.context {
            let report = LiveReport::new(self.name.clone(), self.interface.kernel_drops());
            let packets_offered = self.interface.unread().map(|unread| self.packets_given + unread);
            context.report_live(report, packets_offered);
        }
    }
}

impl Source for Live {
    fn read(&mut self, buffer: &mut ReadBuffer, context: &Arc<Context>) -> Result<bool, Error> {
        if self.context.is_none() {
            self.context = Some(context.clone());
            self.packets_given = context.packets_given();
            // The first read may take a while, and a summary should name the interface meanwhile.
            self.report();
        }
        if context.cancel.is_cancelled() {
            self.interface.stop();
        }
        let has_more = self.interface.read(&mut buffer.frames).map_err(Error::Interface)?;
        self.packets_given += buffer.len() as u64;
        self.report();
        Ok(has_more)
    }

    fn name(&self) -> Option<&str> {
        Some(&self.name)
    }

    fn has_backlog(&self) -> bool {
        true
    }
}

impl Drop for Live {
    /// Takes the last counts, for a run that ends at its limit or fails.
    fn drop(&mut self) {
        self.interface.stop();
        self.report();
    }
}
