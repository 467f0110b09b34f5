//! The packets that are inside the device, and whether there is room for one more.

use std::collections::VecDeque;

use matchline_encoder::Cycles;

use crate::timing::{Passage, Timing};

/// The packets in the modelled device, both those that wait and those being served.
///
/// Cycles count from the last moment at which the device was idle, so they stay small over any
/// span of years.
#[derive(Clone, Debug)]
pub(crate) struct Queue {
    timing: Timing,
    /// The current cycle. It is never past `newest.done`.
    now: u64,
    /// The packet that was accepted last. It is inside as long as `now` is before its `done`.
    newest: Passage,
    /// When each other packet inside is done, earliest first. All are after `now`.
    older_done: VecDeque<u64>,
}

impl Queue {
    /// An idle device.
    pub(crate) fn new(timing: Timing) -> Self {
        Self { timing, now: 0, newest: Passage::IDLE, older_done: VecDeque::new() }
    }

    /// Lets `cycles` pass.
    #[inline(always)]
    pub(crate) fn wait(&mut self, cycles: u64) {
        if cycles >= self.cycles_until_idle() {
            self.wait_until_idle();
            return;
        }
        self.now += cycles;
        while self.older_done.front().is_some_and(|&done| done <= self.now) {
            self.older_done.pop_front();
        }
    }

    /// Lets every packet finish.
    #[inline(always)]
    pub(crate) fn wait_until_idle(&mut self) {
        self.now = 0;
        self.newest = Passage::IDLE;
        self.older_done.clear();
    }

    /// Takes in a packet that arrives now. Gives its latency, or `None` if it is dropped.
    #[inline(always)]
    pub(crate) fn offer(&mut self, hits: usize) -> Option<Cycles> {
        if self.newest.done > self.now {
            if self.depth() >= self.timing.places() {
                return None;
            }
            self.older_done.push_back(self.newest.done);
        }
        let passage = self.timing.passage(self.newest, self.now, hits);
        debug_assert!(passage.done > self.newest.done, "packets leave in the order they came");
        self.newest = passage;
        Some(Cycles::new(passage.done - self.now))
    }

    #[inline(always)]
    pub(crate) fn cycles_until_idle(&self) -> u64 {
        self.newest.done - self.now
    }

    /// How many packets are inside. The device must not be idle.
    #[inline(always)]
    pub(crate) fn depth(&self) -> usize {
        debug_assert!(self.newest.done > self.now);
        self.older_done.len() + 1
    }
}

#[cfg(test)]
mod tests {
    use matchline_encoder::Stage;

    use super::*;

    const NO_LIMIT: usize = usize::MAX;

    /// The latencies of packets, each given as its arrival and its hits, when S is 3.
    fn latencies(
        (stage, match_limit, places): (Stage, usize, usize),
        packets: &[(u64, usize)],
    ) -> Vec<Option<u64>> {
        let mut queue = Queue::new(Timing::new(Cycles::new(3), stage, match_limit, places));
        let mut now = 0;
        let offer = |&(arrival, hits): &(u64, usize)| {
            queue.wait(arrival - now);
            now = arrival;
            queue.offer(hits).map(Cycles::get)
        };
        packets.iter().map(offer).collect()
    }

    const PLAIN: (Stage, usize, usize) = (Stage::Paper, NO_LIMIT, 64);

    #[test]
    fn an_idle_device_takes_the_search_the_hits_and_one_more() {
        assert_eq!(latencies(PLAIN, &[(0, 0), (100, 5)]), [Some(4), Some(9)]);
    }

    #[test]
    fn the_next_search_overlaps_the_encoder() {
        // The first is loaded at 3 and done at 6, when the second search ends.
        assert_eq!(latencies(PLAIN, &[(0, 2), (0, 0)]), [Some(6), Some(7)]);
        // One more hit, and the second result must wait in the sense amplifiers.
        assert_eq!(latencies(PLAIN, &[(0, 3), (0, 0)]), [Some(7), Some(8)]);
        // One fewer, and the search is the limit.
        assert_eq!(latencies(PLAIN, &[(0, 1), (0, 0)]), [Some(5), Some(7)]);
    }

    #[test]
    fn a_place_in_the_queue_frees_on_the_cycle_that_its_packet_is_done() {
        let packets = [(0, 1), (4, 1), (5, 1)];
        assert_eq!(latencies((Stage::Paper, NO_LIMIT, 1), &packets), [Some(5), None, Some(5)]);
    }

    #[test]
    fn a_match_limit_stops_the_encoder() {
        let packets = [(0, 0), (100, 1), (200, 2), (300, 50)];
        assert_eq!(latencies((Stage::Paper, 2, 64), &packets), [4, 5, 5, 5].map(Some));
    }

    #[test]
    fn the_pipelined_stage_adds_latency_and_costs_no_throughput() {
        let packets = [(0, 9), (0, 4), (0, 0)];
        assert_eq!(latencies(PLAIN, &packets), [13, 18, 19].map(Some));
        assert_eq!(latencies((Stage::Pipelined, NO_LIMIT, 64), &packets), [14, 19, 20].map(Some));
    }
}
