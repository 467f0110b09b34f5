//! Whether traffic at some rate would be dropped.

use crate::arrivals::{Arrivals, CycleCounter};
use crate::device::Device;
use crate::error::Error;
use crate::queue::Queue;

/// The timing model alone, without statistics, for trying many rates on the same packets.
#[derive(Debug)]
pub struct DropProbe {
    arrivals: Arrivals,
    counter: CycleCounter,
    queue: Queue,
}

impl DropProbe {
    /// An idle `device`, to which packets come at the rate of `arrivals`.
    ///
    /// # Errors
    ///
    /// If the rate and the clock cannot be set against each other exactly.
    pub fn new(device: &Device, arrivals: Arrivals) -> Result<Self, Error> {
        debug_assert_ne!(arrivals, Arrivals::Timestamps, "a probe sees no timestamps");
        let counter = CycleCounter::new(arrivals, device.hertz())?;
        Ok(Self { arrivals, counter, queue: Queue::new(device.timing()) })
    }

    /// Sends the next packet, and says whether it is dropped. `length` is without the check
    /// sequence. A packet that was skipped has no `hits`, and only takes its time on the link.
    #[inline]
    pub fn drops(&mut self, length: u32, hits: Option<usize>) -> bool {
        let dropped = hits.is_some_and(|hits| self.queue.offer(hits).is_none());
        self.queue.wait(self.counter.advance(self.arrivals.ticks_taken(length)));
        dropped
    }
}
