//! An input as a run reads it.

use std::sync::Arc;

use matchline_sim::Error;
use tracing::debug_span;

use super::chain::Chain;
use super::context::Context;
use super::source::ReadBuffer;
use crate::threads::guarded;

/// An input that ends after so many packets. Its sources give their warnings when it is dropped.
pub(crate) struct LimitedInput {
    chain: Chain,
    packets_left: u64,
}

impl LimitedInput {
    pub(super) fn new(chain: Chain, packets: u64) -> Self {
        Self { chain, packets_left: packets }
    }

    /// Replaces the contents of `buffer` with the next packets. Returns false at the end, or once
    /// the run is cancelled. A panic in a user's source comes back as an error.
    pub(crate) fn read(
        &mut self,
        buffer: &mut ReadBuffer,
        context: &Arc<Context>,
    ) -> Result<bool, Error> {
        let _span = debug_span!("read").entered();
        if self.packets_left == 0 || !guarded(|| self.chain.read(buffer, context))? {
            return Ok(false);
        }
        buffer.truncate(usize::try_from(self.packets_left).unwrap_or(usize::MAX));
        self.packets_left -= buffer.len() as u64;
        context.add_packets_given(buffer.len() as u64);
        Ok(true)
    }
}
