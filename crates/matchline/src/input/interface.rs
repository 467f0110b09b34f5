//! Packets from a network interface.

use std::sync::Arc;

use matchline_capture::live::{Interface, Options};

use super::{Context, Load, Source};
use crate::Error;
use crate::pipeline::threads::lock;
use crate::summary::LiveReport;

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
            let (interface, kernel_drops) = (self.name.clone(), self.interface.kernel_drops());
            *lock(&context.live) = Some(LiveReport { interface, kernel_drops });
        }
    }
}

impl Source for Live {
    fn read(&mut self, load: &mut Load, context: &Arc<Context>) -> Result<bool, Error> {
        self.context.get_or_insert_with(|| context.clone());
        self.report();
        self.interface.read(&mut load.chunk).map_err(Error::Interface)
    }
}

impl Drop for Live {
    /// Counts the drops since the last read, which are many if the run was held up.
    fn drop(&mut self) {
        self.report();
    }
}
