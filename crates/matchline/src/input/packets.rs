//! Packets that are already decoded.

use std::pin::Pin;
use std::sync::Arc;

use futures_core::Stream;
use futures_util::StreamExt;
use matchline_capture::Packet;

use super::{Context, Load, Source};
use crate::Error;

/// About as many as one read of a capture gives.
const BATCH: usize = 4096;

pub(super) struct Iterated<I>(pub(super) I);

impl<I: Iterator<Item: Into<Packet>> + Send> Source for Iterated<I> {
    fn read(&mut self, load: &mut Load, _: &Arc<Context>) -> Result<bool, Error> {
        load.packets.extend(self.0.by_ref().take(BATCH).map(Into::into));
        Ok(!load.packets.is_empty())
    }
}

pub(super) struct Streamed(Pin<Box<dyn Stream<Item = Vec<Packet>> + Send>>);

impl Streamed {
    pub(super) fn new(packets: impl Stream<Item: Into<Packet>> + Send + 'static) -> Self {
        Self(Box::pin(packets.map(Into::into).ready_chunks(BATCH)))
    }
}

impl Source for Streamed {
    fn read(&mut self, load: &mut Load, context: &Arc<Context>) -> Result<bool, Error> {
        load.packets.extend(context.wait(self.0.next()).flatten().unwrap_or_default());
        Ok(!load.packets.is_empty())
    }
}
