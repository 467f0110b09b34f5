//! When the table learns new outcomes, and when it is emptied and given a rest.
//!
//! A look-up that misses, and the storing after it, add about half to the cost of a search. So the
//! table must answer about a quarter of the packets to pay its way. Its share of answers grows no
//! faster than it fills. One that is a tenth full and answers under a fortieth will never get there,
//! and is given up early.

/// The table is judged after each run of this many packets.
const WINDOW: u64 = 1 << 15;
/// A full table must answer this share of the packets.
const LEAST_SHARE: f64 = 0.25;
/// A rest lasts this many packets for each one that missed in the vain attempt before it. That
/// keeps the cost of all attempts under a twentieth.
const REST_PER_MISS: u64 = 12;
/// The longest rest, in packets, after which traffic that has changed gets its table back.
const LONGEST_REST: u64 = 1 << 24;
/// After this many packets, a table learns only while more than [`MISSES_WORTH_LEARNING`] of them
/// miss. Outcomes that are new by then are rare, and would only make its memory creep up for hours.
const YOUTH: u64 = 1 << 23;
const MISSES_WORTH_LEARNING: f64 = 1.0 / 16.0;

/// How a table has fared since it was last emptied.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Policy {
    /// The windows that have ended.
    past: Lookups,
    window: Lookups,
    /// How full the table is, from 0 to 1.
    fullness: f64,
    /// Whether it is past its youth, and answered nearly all of the last window.
    has_settled: bool,
}

/// Packets that were looked up.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lookups {
    pub(super) packets: u64,
    pub(super) misses: u64,
}

impl Lookups {
    fn add(&mut self, more: Self) {
        self.packets += more.packets;
        self.misses += more.misses;
    }
}

/// What is to become of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Judgement {
    Keep,
    /// Empty it, and search for this many packets without it.
    Rest(u64),
}

impl Policy {
    /// Whether the outcomes of misses should be stored.
    pub(super) fn is_learning(&self) -> bool {
        self.fullness < 1.0 && !self.has_settled
    }

    /// Takes note of some look-ups, and of how full the table then was, if that is known.
    pub(super) fn judge(&mut self, lookups: Lookups, fullness: Option<f64>) -> Judgement {
        self.fullness = self.fullness.max(fullness.unwrap_or(0.0));
        self.window.add(lookups);
        if self.window.packets < WINDOW {
            return Judgement::Keep;
        }
        let window = std::mem::take(&mut self.window);
        self.past.add(window);

        let missed = window.misses as f64 / window.packets as f64;
        self.has_settled = self.past.packets >= YOUTH && missed <= MISSES_WORTH_LEARNING;
        if 1.0 - missed >= LEAST_SHARE * self.fullness {
            return Judgement::Keep;
        }
        Judgement::Rest(self.past.misses.saturating_mul(REST_PER_MISS).min(LONGEST_REST))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn window(answered: f64) -> Lookups {
        Lookups { packets: WINDOW, misses: (WINDOW as f64 * (1.0 - answered)) as u64 }
    }

    #[test]
    fn a_table_is_judged_by_what_it_would_answer_when_full() {
        let judged = |answered, fullness| Policy::default().judge(window(answered), Some(fullness));
        assert_eq!(judged(0.03, 0.1), Judgement::Keep);
        assert_eq!(judged(0.0, 0.1), Judgement::Rest(WINDOW * REST_PER_MISS));
        assert_eq!(judged(0.26, 1.0), Judgement::Keep);
        assert!(matches!(judged(0.24, 1.0), Judgement::Rest(_)));
    }

    #[test]
    fn an_old_table_learns_only_when_the_traffic_changes() {
        let mut policy = Policy::default();
        for _ in 0..YOUTH / WINDOW {
            assert!(policy.is_learning());
            policy.judge(window(0.99), Some(0.1));
        }
        assert!(!policy.is_learning());
        policy.judge(window(0.9), None);
        assert!(policy.is_learning());
        policy.judge(window(0.9), Some(1.0));
        assert!(!policy.is_learning());
    }
}
