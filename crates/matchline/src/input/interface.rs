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
}

impl Live {
    pub(super) fn open(name: &str, options: Options) -> Result<Self, Error> {
        let interface = Interface::open(name, options).map_err(Error::Interface)?;
        Ok(Self { name: name.to_owned(), interface, context: None })
    }

    fn report(&self) {
        if let Some(context) = &self.context {
            context.report_live(LiveReport::new(self.name.clone(), self.interface.kernel_drops()));
        }
    }
}

impl Source for Live {
    fn read(&mut self, buffer: &mut ReadBuffer, context: &Arc<Context>) -> Result<bool, Error> {
        self.context.get_or_insert_with(|| context.clone());
        self.report();
        self.interface.read(&mut buffer.frames).map_err(Error::Interface)
    }

    fn name(&self) -> Option<&str> {
        Some(&self.name)
    }
}

impl Drop for Live {
    /// Counts the drops since the last read, which are many if the run was held up.
    fn drop(&mut self) {
        self.report();
    }
}
