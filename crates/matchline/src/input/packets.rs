//! Packets that are already decoded.

use std::pin::Pin;
use std::sync::Arc;

use futures_core::Stream;
use futures_util::StreamExt;
use matchline_capture::Packet;
use matchline_sim::Error;

use super::context::Context;
use super::source::{ReadBuffer, Source};

/// About as many as one read of a capture gives.
const BATCH: usize = 4096;

pub(super) struct Iterated<I>(pub(super) I);

impl<I: Iterator<Item: Into<Packet>> + Send> Source for Iterated<I> {
    fn read(&mut self, buffer: &mut ReadBuffer, _: &Arc<Context>) -> Result<bool, Error> {
        buffer.decoded.extend(self.0.by_ref().take(BATCH).map(Into::into));
        Ok(!buffer.decoded.is_empty())
    }

    fn name(&self) -> Option<&str> {
        Some("an iterator")
    }
}

pub(super) struct Streamed(Pin<Box<dyn Stream<Item = Vec<Packet>> + Send>>);

impl Streamed {
    pub(super) fn new(packets: impl Stream<Item: Into<Packet>> + Send + 'static) -> Self {
        Self(Box::pin(packets.map(Into::into).ready_chunks(BATCH)))
    }
}

impl Source for Streamed {
    fn read(&mut self, buffer: &mut ReadBuffer, context: &Arc<Context>) -> Result<bool, Error> {
        buffer.decoded.extend(context.wait(self.0.next()).flatten().unwrap_or_default());
        Ok(!buffer.decoded.is_empty())
    }

    fn name(&self) -> Option<&str> {
        Some("a stream")
    }
}
