//! What every kind of input does.

use std::sync::Arc;

use matchline_capture::{Chunk, Packet};
use matchline_sim::Error;
use matchline_sim::internal::Beginning;

use super::context::Context;

/// One place that packets come from. It is read on a run's own threads.
pub(super) trait Source: Send {
    /// Puts the next packets in `buffer`, which is empty. Returns false, with none, at the end.
    ///
    /// It may wait for packets, but must return soon after the run is cancelled.
    fn read(&mut self, buffer: &mut ReadBuffer, context: &Arc<Context>) -> Result<bool, Error>;

    /// What messages call it; `None` if it only passes on the packets of other sources.
    fn name(&self) -> Option<&str>;

    /// Whether it holds packets that would be lost if they were not read. Such a source is still
    /// read after the run is cancelled, and must then end as soon as it has given them.
    fn has_backlog(&self) -> bool {
        false
    }

    /// How many bytes it will read, if that is known.
    fn size(&self) -> Option<u64> {
        None
    }

    /// Another that gives the same packets from the start.
    fn again(&self) -> Result<Box<dyn Source>, Error> {
        Err(only_once("an interface, an iterator or a stream"))
    }
}

pub(super) fn only_once(name: &str) -> Error {
    Error::Setting(format!("{name} can be read only once; to repeat it, save it to a file"))
}

/// The packets of one read: some that are decoded already, and then frames that are not.
///
/// Decoding is left to the worker, so that it is done outside the turn at the input.
#[derive(Debug, Default)]
pub(crate) struct ReadBuffer {
    pub(super) decoded: Vec<Packet>,
    pub(crate) frames: Chunk,
    /// What the first packet is the first of, if anything.
    pub(crate) beginning: Option<Beginning>,
}

impl ReadBuffer {
    pub(crate) fn len(&self) -> usize {
        self.decoded.len() + self.frames.len()
    }

    /// Whether every packet is a frame that is still to be decoded.
    pub(crate) fn has_only_frames(&self) -> bool {
        self.decoded.is_empty() && self.frames.has_only_frames()
    }

    /// Appends all the packets to `out`, in order.
    pub(crate) fn decode(&self, out: &mut Vec<Packet>) {
        out.extend_from_slice(&self.decoded);
        self.frames.decode(out);
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.decoded.truncate(len);
        self.frames.truncate(len - self.decoded.len());
    }

    pub(super) fn clear(&mut self) {
        self.decoded.clear();
        self.frames.clear();
        self.beginning = None;
    }
}
