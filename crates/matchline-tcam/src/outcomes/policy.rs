//! When the table learns new outcomes, and when it is emptied and given a rest.
//!
//! Every packet pays for a look-up, and those that miss pay for a search as well. So a table must
//! answer some share of the packets to pay its way. Its share of answers grows no faster than it
//! fills. One that is a tenth full and answers under a tenth of that share will never get there, and
//! is given up early.

/// The table is judged after each run of this many packets.
const WINDOW: u64 = 1 << 15;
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
#[derive(Clone, Copy, Debug)]
pub(super) struct Policy {
    /// The share of the packets that it must answer when full.
    least_share: f64,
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
    /// The policy of an empty table, for rules that have this many terms.
    ///
    /// A look-up in a full table misses the cache, whatever the rules. That costs about as much as
    /// a search among a thousand terms, and a quarter as much as one among 100,000.
    pub(super) fn new(terms: usize) -> Self {
        let least_share = match terms {
            0..2_048 => 0.8,
            2_048..32_768 => 0.5,
            _ => 0.25,
        };
        Self {
            least_share,
            past: Lookups::default(),
            window: Lookups::default(),
            fullness: 0.0,
            has_settled: false,
        }
    }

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
        if 1.0 - missed >= self.least_share * self.fullness {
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
        let judged =
            |answered, fullness| Policy::new(100_000).judge(window(answered), Some(fullness));
        assert_eq!(judged(0.03, 0.1), Judgement::Keep);
        assert_eq!(judged(0.0, 0.1), Judgement::Rest(WINDOW * REST_PER_MISS));
        assert_eq!(judged(0.26, 1.0), Judgement::Keep);
        assert!(matches!(judged(0.24, 1.0), Judgement::Rest(_)));
    }

    #[test]
    fn a_table_must_answer_more_where_a_search_costs_less() {
        let is_kept = |terms, answered| {
            Policy::new(terms).judge(window(answered), Some(1.0)) == Judgement::Keep
        };
        assert_eq!([1_000, 10_000, 100_000].map(|terms| is_kept(terms, 0.9)), [true; 3]);
        assert_eq!([1_000, 10_000, 100_000].map(|terms| is_kept(terms, 0.6)), [false, true, true]);
        assert_eq!([1_000, 10_000, 100_000].map(|terms| is_kept(terms, 0.3)), [false, false, true]);
    }

    #[test]
    fn an_old_table_learns_only_when_the_traffic_changes() {
        let mut policy = Policy::new(1_000);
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
