//! The timing model: a queue, an array that searches one key at a time, and the encoder.
//!
//! `docs/timing.md` explains the formulas.

use std::collections::VecDeque;

use matchline_encoder::Cycles;

use crate::Device;

/// The state of the modelled device.
///
/// Time stops once the device is idle, so the count of cycles stays small over any span of years.
#[derive(Clone, Debug, Default)]
pub(crate) struct Timer {
    search: u64,
    extra: u64,
    queue: usize,
    max_matches: usize,
    /// The cycle at which the next packet arrives.
    arrival: u64,
    /// When the previous packet's hits were loaded into the encoder.
    loaded: u64,
    /// When the encoder could load again.
    free: u64,
    /// When the previous packet is done.
    done: u64,
    /// When each earlier packet that is still in the device is done, earliest first.
    earlier: VecDeque<u64>,
}

/// The cycles for which a packet holds the encoder: one an address, and one to find it empty.
#[inline]
pub(crate) fn encoder_cycles(hits: usize, max_matches: usize) -> u64 {
    hits.saturating_add(1).min(max_matches) as u64
}

impl Timer {
    pub(crate) fn new(device: &Device) -> Self {
        Self {
            search: device.search_cycles().value().get(),
            extra: device.stage().extra_cycles().get(),
            queue: device.queue() as usize,
            max_matches: device.match_limit(),
            ..Self::default()
        }
    }

    /// Lets `cycles` pass.
    #[inline(always)]
    pub(crate) fn wait(&mut self, cycles: u64) {
        if cycles >= self.backlog() {
            (self.arrival, self.loaded, self.free, self.done) = (0, 0, 0, 0);
            self.earlier.clear();
            return;
        }
        self.arrival += cycles;
        while self.earlier.front().is_some_and(|&done| done <= self.arrival) {
            self.earlier.pop_front();
        }
    }

    /// The latency of a packet that arrives now, or `None` if there is no room for it.
    #[inline(always)]
    pub(crate) fn serve(&mut self, hits: usize) -> Option<Cycles> {
        if self.done > self.arrival {
            if self.depth() >= self.queue {
                return None;
            }
            self.earlier.push_back(self.done);
        }
        self.loaded = (self.arrival.max(self.loaded) + self.search).max(self.free);
        self.free = self.loaded + encoder_cycles(hits, self.max_matches);
        self.done = self.free + self.extra;
        Some(Cycles::new(self.done - self.arrival))
    }

    /// The cycles until the device is idle.
    pub(crate) fn backlog(&self) -> u64 {
        self.done - self.arrival
    }

    /// How many packets are in the device, just after one has arrived.
    #[inline(always)]
    pub(crate) fn depth(&self) -> usize {
        self.earlier.len() + 1
    }
}

#[cfg(test)]
mod tests {
    use matchline_encoder::Stage;

    use super::*;
    use crate::DeviceSettings;

    fn latencies(settings: DeviceSettings, packets: &[(u64, usize)]) -> Vec<Option<u64>> {
        let mut timer = Timer::new(&Device::new(&settings.search_cycles(3), 100, 8).unwrap());
        let mut now = 0;
        let serve = |&(arrival, hits): &(u64, usize)| {
            timer.wait(arrival - std::mem::replace(&mut now, arrival));
            timer.serve(hits).map(Cycles::get)
        };
        packets.iter().map(serve).collect()
    }

    #[test]
    fn an_idle_device_takes_the_search_the_hits_and_one_more() {
        assert_eq!(latencies(DeviceSettings::new(), &[(0, 0), (100, 5)]), [Some(4), Some(9)]);
    }

    #[test]
    fn the_next_search_overlaps_the_encoder() {
        // The first is loaded at 3 and done at 6, when the second search ends.
        assert_eq!(latencies(DeviceSettings::new(), &[(0, 2), (0, 0)]), [Some(6), Some(7)]);
        // One more hit, and the second result must wait in the sense amplifiers.
        assert_eq!(latencies(DeviceSettings::new(), &[(0, 3), (0, 0)]), [Some(7), Some(8)]);
        // One fewer, and the search is the limit.
        assert_eq!(latencies(DeviceSettings::new(), &[(0, 1), (0, 0)]), [Some(5), Some(7)]);
    }

    #[test]
    fn a_place_in_the_queue_frees_on_the_cycle_that_its_packet_is_done() {
        let packets = [(0, 1), (4, 1), (5, 1)];
        assert_eq!(latencies(DeviceSettings::new().queue(1), &packets), [Some(5), None, Some(5)]);
    }

    #[test]
    fn a_match_limit_stops_the_encoder() {
        let packets = [(0, 0), (100, 1), (200, 2), (300, 50)];
        assert_eq!(
            latencies(DeviceSettings::new().max_matches(2), &packets),
            [4, 5, 5, 5].map(Some)
        );
    }

    #[test]
    fn the_pipelined_stage_adds_latency_and_costs_no_throughput() {
        let packets = [(0, 9), (0, 4), (0, 0)];
        let settings = DeviceSettings::new().stage(Stage::Pipelined);
        let extra = Device::new(&settings, 100, 8).unwrap().stage().extra_cycles().get();
        assert!(extra > 0);
        assert_eq!(latencies(settings, &packets), [13, 18, 19].map(|cycles| Some(cycles + extra)));
    }
}
