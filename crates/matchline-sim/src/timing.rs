//! The cycles of a packet. Replays, sweeps, `explain` and `inspect` all get them from here.
//!
//! The array searches one key at a time, in S cycles. Its sense amplifiers hold the match vector
//! until the stage's register is free, and only then does the next search start. The stage holds
//! the vector while it emits the addresses, and its outputs lag by X cycles:
//!
//! ```text
//! start  = max(arrival, previous loaded)
//! loaded = max(start + S, previous free)
//! free   = loaded + the stage's cycles for these hits
//! done   = free + X
//! ```
//!
//! For example, let S be 3 and X be 0, and let the stage take `hits + 1` cycles:
//!
//! ```text
//! cycle                        0 1 2 3 4 5 6 7 8 9 10 11 12 13
//! arrives at 0, with 5 hits    s s s e e e e e e                  loaded 3, done 9
//! arrives at 4, with 3 hits            s s s . . e e  e  e        loaded 9, done 13
//!
//! s: being searched    .: waiting in the sense amplifiers    e: in the stage
//! ```
//!
//! Each has a latency of 9 cycles. On an idle device, the second would have taken 7.

use matchline_encoder::{Cycles, Stage};

/// The figures of a device that decide how long packets take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    /// S.
    search_cycles: u64,
    stage: Stage,
    /// The most addresses that the stage emits for a packet; `usize::MAX` if there is no limit.
    match_limit: usize,
    /// How many packets the device can hold.
    places: usize,
}

/// The cycles at which one packet passes the parts of the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Passage {
    /// The stage takes its match vector, so the array can start the next search.
    loaded: u64,
    /// The stage can take the next match vector.
    free: u64,
    /// Its last result is out, and it gives up its place in the queue.
    pub(crate) done: u64,
}

impl Passage {
    /// Stands for the previous packet on a device that is idle at cycle 0.
    pub(crate) const IDLE: Self = Self { loaded: 0, free: 0, done: 0 };

    /// The same passage on a clock that has been set back by `cycles`. What is past counts as 0.
    pub(crate) fn earlier_by(self, cycles: u64) -> Self {
        let [loaded, free, done] =
            [self.loaded, self.free, self.done].map(|cycle| cycle.saturating_sub(cycles));
        Self { loaded, free, done }
    }
}

impl Timing {
    pub(crate) fn new(search: Cycles, stage: Stage, match_limit: usize, places: usize) -> Self {
        debug_assert!(search.get() > 0 && match_limit > 0 && places > 0);
        Self { search_cycles: search.get(), stage, match_limit, places }
    }

    pub(crate) fn match_limit(&self) -> usize {
        self.match_limit
    }

    pub(crate) fn places(&self) -> usize {
        self.places
    }

    /// The passage of a packet that comes at cycle `arrival`, after the one that made `previous`.
    #[inline(always)]
    pub(crate) fn passage(&self, previous: Passage, arrival: u64, hits: usize) -> Passage {
        let start = arrival.max(previous.loaded);
        let loaded = (start + self.search_cycles).max(previous.free);
        let free = loaded + self.holding_cycles(hits);
        let done = free + self.stage.extra_cycles().get();
        Passage { loaded, free, done }
    }

    /// The latency of a packet that finds the device idle.
    #[inline(always)]
    pub(crate) fn idle_latency(&self, hits: usize) -> Cycles {
        Cycles::new(self.passage(Passage::IDLE, 0, hits).done)
    }

    /// The cycles from the loading of a packet's match vector until the packet is done.
    pub(crate) fn stage_latency(&self, hits: usize) -> Cycles {
        let passage = self.passage(Passage::IDLE, 0, hits);
        Cycles::new(passage.done - passage.loaded)
    }

    /// The cycles from one packet to the next, when all have `hits` and the device is kept busy.
    pub(crate) fn interval(&self, hits: usize) -> Cycles {
        let first = self.passage(Passage::IDLE, 0, hits);
        let second = self.passage(first, 0, hits);
        Cycles::new(second.done - first.done)
    }

    /// The latency of the packet that takes the queue's last place, when all have `hits`.
    pub(crate) fn full_queue_latency(&self, hits: usize) -> Cycles {
        // The oldest packet inside is done within an idle latency, and each other an interval later.
        let others = self.interval(hits).get().saturating_mul(self.places as u64 - 1);
        Cycles::new(self.idle_latency(hits).get().saturating_add(others))
    }

    /// The highest even rate at which no packet with `hits` is dropped: so many packets in so many
    /// cycles.
    pub(crate) fn sustained_rate(&self, hits: usize) -> (u64, Cycles) {
        let interval = self.interval(hits);
        let latency = self.idle_latency(hits);
        // A packet holds its place for its whole latency, so a very short queue is the tighter limit.
        let places = self.places as u64;
        if places.saturating_mul(interval.get()) < latency.get() {
            (places, latency)
        } else {
            (1, interval)
        }
    }

    /// The cycles for which a packet holds the stage. At the match limit the stage stops at once.
    #[inline(always)]
    fn holding_cycles(&self, hits: usize) -> u64 {
        self.stage.holding_cycles(hits).get().min(self.match_limit as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn timing(places: usize) -> Timing {
        Timing::new(Cycles::new(3), Stage::Paper, usize::MAX, places)
    }

    #[test]
    fn the_worked_example() {
        let first = timing(2).passage(Passage::IDLE, 0, 5);
        assert_eq!(first, Passage { loaded: 3, free: 9, done: 9 });
        assert_eq!(timing(2).passage(first, 4, 3), Passage { loaded: 9, free: 13, done: 13 });
        assert_eq!(timing(2).idle_latency(3), Cycles::new(7));
    }

    #[test]
    fn a_busy_device_goes_at_the_pace_of_its_slower_part() {
        assert_eq!([1, 2, 3].map(|hits| timing(64).interval(hits).get()), [3, 3, 4]);
        assert_eq!(timing(64).full_queue_latency(3), Cycles::new(7 + 63 * 4));
    }

    #[test]
    fn a_queue_of_one_takes_a_packet_only_when_the_last_is_done() {
        assert_eq!(timing(1).sustained_rate(3), (1, Cycles::new(7)));
        assert_eq!(timing(2).sustained_rate(3), (1, Cycles::new(4)));
    }
}
