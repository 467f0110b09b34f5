//! Sources that are read one after another.

use std::collections::VecDeque;
use std::sync::Arc;

use matchline_sim::Error;
use matchline_sim::internal::Beginning;

use super::context::Context;
use super::source::{ReadBuffer, Source};

/// Sources that are read one after another. Each is dropped as soon as it has ended.
#[derive(Default)]
pub(super) struct Chain {
    sources: VecDeque<Box<dyn Source>>,
    /// Whether the source at the front has given any packet.
    has_begun_source: bool,
}

impl Chain {
    pub(super) fn of(source: impl Source + 'static) -> Self {
        let source: Box<dyn Source> = Box::new(source);
        Self { sources: VecDeque::from([source]), has_begun_source: false }
    }

    pub(super) fn append(&mut self, later: Self) {
        self.sources.extend(later.sources);
    }

    pub(super) fn len(&self) -> usize {
        self.sources.len()
    }

    /// How many bytes there are to read, if every source knows.
    pub(super) fn size(&self) -> Option<u64> {
        self.sources.iter().try_fold(0_u64, |sum, source| sum.checked_add(source.size()?))
    }

    /// Another chain that gives the same packets. This one must not have been read.
    pub(super) fn again(&self) -> Result<Self, Error> {
        let sources = self.sources.iter().map(|source| source.again());
        Ok(Self { sources: sources.collect::<Result<_, _>>()?, has_begun_source: false })
    }

    /// Replaces the contents of `buffer` with the next packets, which are all from one source.
    /// Returns false at the end, or once the run is cancelled and any backlog has been given.
    pub(super) fn read(
        &mut self,
        buffer: &mut ReadBuffer,
        context: &Arc<Context>,
    ) -> Result<bool, Error> {
        while let Some(source) = self.sources.front_mut()
            && (source.has_backlog() || !context.cancel.is_cancelled())
        {
            buffer.clear();
            if !source.read(buffer, context)? {
                self.sources.pop_front();
                self.has_begun_source = false;
            } else if buffer.len() > 0 {
                if !self.has_begun_source
                    && let Some(name) = source.name()
                {
                    buffer.beginning = Some(Beginning::Input(name.into()));
                }
                self.has_begun_source = true;
                return Ok(true);
            }
        }
        Ok(false)
    }
}
