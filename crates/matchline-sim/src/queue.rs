//! The packets that are inside the device, and whether there is room for one more.
//!
//! Packets leave in the order they came. So a newcomer makes more than `n` inside just if the `n`th
//! latest packet is not yet done. One look at that packet, with `n` the most that there have been,
//! settles for nearly every newcomer that it has room and sets no record:
//!
//! ```text
//! done at, oldest first    12  20  31  38      the most inside so far: 3
//! a packet comes at 25     the third latest was done at 20, so this makes at most 3 again
//! a packet comes at 15     the third latest is still inside, so this makes 4, or is dropped
//! ```

use matchline_encoder::Cycles;

use crate::timing::{Passage, Timing};

/// When the clock gets this far it is set back to 0, so that no gap can overflow it.
const LATEST_CYCLE: u64 = 1 << 62;

/// The packets in the modelled device, both those that wait and those being served.
#[derive(Clone, Debug)]
pub(crate) struct Queue {
    timing: Timing,
    /// The current cycle.
    now: u64,
    /// The packet that was accepted last.
    newest: Passage,
    /// When each of the latest packets is done, in a ring that holds at least all that are inside.
    /// Its length is a power of two, and at least `deepest`.
    done: Vec<u64>,
    /// How many packets have been accepted. It may wrap, and gives the next place in the ring.
    accepted: usize,
    /// From 1 up.
    deepest: usize,
}

impl Queue {
    /// An idle device.
    pub(crate) fn new(timing: Timing) -> Self {
        Self { timing, now: 0, newest: Passage::IDLE, done: vec![0], accepted: 0, deepest: 1 }
    }

    /// Lets `cycles` pass, which are at most 2^63.
    #[inline(always)]
    pub(crate) fn wait(&mut self, cycles: u64) {
        self.now += cycles;
        if self.now >= LATEST_CYCLE {
            std::hint::cold_path();
            self.newest = self.newest.earlier_by(self.now);
            for done in &mut self.done {
                *done = done.saturating_sub(self.now);
            }
            self.now = 0;
        }
    }

    /// Takes in a packet that arrives now. Gives its latency, or `None` if it is dropped.
    #[inline(always)]
    pub(crate) fn offer(&mut self, hits: usize) -> Option<Cycles> {
        if self.is_inside(self.deepest, self.now) {
            if self.deepest == self.timing.places() {
                return None;
            }
            let inside = self.count_inside();
            self.deepest = self.timing.places().min(inside + 1);
            if inside == self.timing.places() {
                return None;
            }
            if self.deepest > self.done.len() {
                self.done = doubled(&self.done, self.accepted);
            }
        }
        Some(self.accept(hits))
    }

    /// A short cut for [`wait`](Self::wait) and then [`offer`](Self::offer), which suits nearly every
    /// packet. If it might be dropped or set a record, this gives `None` and changes nothing.
    #[inline(always)]
    pub(crate) fn accept_after(&mut self, cycles: u64, hits: usize) -> Option<Cycles> {
        let arrival = self.now + cycles;
        if arrival >= LATEST_CYCLE || self.is_inside(self.deepest, arrival) {
            return None;
        }
        self.now = arrival;
        Some(self.accept(hits))
    }

    #[inline(always)]
    fn accept(&mut self, hits: usize) -> Cycles {
        let passage = self.timing.passage(self.newest, self.now, hits);
        debug_assert!(passage.done > self.newest.done, "packets leave in the order they came");
        self.newest = passage;
        let place = self.accepted & (self.done.len() - 1);
        self.done[place] = passage.done;
        self.accepted = self.accepted.wrapping_add(1);
        Cycles::new(passage.done - self.now)
    }

    /// How long it will be until the last packet is done.
    pub(crate) fn cycles_until_idle(&self) -> u64 {
        self.newest.done.saturating_sub(self.now)
    }

    /// The most packets that were inside just after one was offered, since that was last forgotten.
    /// It means nothing until one has been offered.
    #[inline(always)]
    pub(crate) fn deepest(&self) -> usize {
        self.deepest
    }

    #[inline(always)]
    pub(crate) fn forget_deepest(&mut self) {
        self.deepest = 1;
    }

    /// Whether the `nth` latest packet, from 1, is not yet done at `cycle`.
    #[inline(always)]
    fn is_inside(&self, nth: usize, cycle: u64) -> bool {
        debug_assert!((1..=self.done.len()).contains(&nth));
        self.done[self.accepted.wrapping_sub(nth) & (self.done.len() - 1)] > cycle
    }

    /// How many packets are inside, when that is known to be at least `deepest`.
    fn count_inside(&self) -> usize {
        let mut at_least = self.deepest;
        let mut at_most = self.done.len();
        while at_least < at_most {
            let middle = at_least.midpoint(at_most + 1);
            if self.is_inside(middle, self.now) {
                at_least = middle;
            } else {
                at_most = middle - 1;
            }
        }
        at_least
    }
}

/// A ring of twice the length, with the same packets before place `accepted`.
#[cold]
fn doubled(ring: &[u64], accepted: usize) -> Vec<u64> {
    let mut doubled = vec![0; 2 * ring.len()];
    for nth in 1..=ring.len() {
        let number = accepted.wrapping_sub(nth);
        doubled[number % (2 * ring.len())] = ring[number % ring.len()];
    }
    doubled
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
    fn the_clock_is_set_back_without_disturbing_the_packets_inside() {
        let late = LATEST_CYCLE - 1;
        let packets = [(late, 9), (late, 4), (late + 2, 0), (late + 2, 0), (late + (1 << 63), 0)];
        let expected = [Some(13), Some(18), Some(17), None, Some(4)];
        assert_eq!(latencies((Stage::Paper, NO_LIMIT, 3), &packets), expected);
    }

    #[test]
    fn the_deepest_queue_is_found_again_after_it_is_forgotten() {
        let mut queue = Queue::new(Timing::new(Cycles::new(3), Stage::Paper, NO_LIMIT, 64));
        // They are done at 4, 7, 10 and so on, up to 61.
        for _ in 0..20 {
            queue.offer(0);
        }
        assert_eq!(queue.deepest(), 20);
        queue.forget_deepest();
        queue.wait(10);
        queue.offer(0);
        assert_eq!(queue.deepest(), 18);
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
