//! When the table learns new outcomes, and when it is emptied and given a rest.
//!
//! Every packet pays for a look-up, and those that miss pay for a search as well. So if a look-up
//! takes half as long as a search, the table must answer half of the packets to pay its way. Both
//! are timed, since their ratio depends on the rules, the processor and its caches.
//!
//! A table's share of answers grows no faster than it fills. One that is a tenth full and answers
//! under a tenth of the share that it must will never get there, and is given up early.

use std::time::Duration;

/// The table is judged after each run of this many packets.
const WINDOW: u64 = 1 << 15;
/// The bounds of the share of the packets that a full table must answer. They limit the harm of a
/// time that is wrong, as when the process was paused.
const LEAST_SHARE: (f64, f64) = (0.25, 0.8);
/// A rest lasts this many packets for each one that missed in the vain attempt before it. That
/// keeps the cost of all attempts to about a tenth of a long run, even where a search is cheap.
const REST_PER_MISS: u64 = 32;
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
    /// The time that all of them took to look up.
    pub(super) looking_up: Duration,
    /// The time that the misses took to search for.
    pub(super) searching: Duration,
}

impl Lookups {
    fn add(&mut self, more: Self) {
        self.packets += more.packets;
        self.misses += more.misses;
        self.looking_up += more.looking_up;
        self.searching += more.searching;
    }

    /// The share of such packets that a table must answer to save as much time as it takes.
    fn share_to_pay(&self) -> f64 {
        // The ones keep a count or a time of zero from making the share NaN.
        let each = |time: Duration, count: u64| (time.as_nanos() + 1) as f64 / (count + 1) as f64;
        let share = each(self.looking_up, self.packets) / each(self.searching, self.misses);
        share.clamp(LEAST_SHARE.0, LEAST_SHARE.1)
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
        if 1.0 - missed >= self.past.share_to_pay() * self.fullness {
            return Judgement::Keep;
        }
        Judgement::Rest(self.past.misses.saturating_mul(REST_PER_MISS).min(LONGEST_REST))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A window in which a search takes 100 ns, and a look-up `look_up_ns`.
    fn timed_window(answered: f64, look_up_ns: u64) -> Lookups {
        let misses = (WINDOW as f64 * (1.0 - answered)) as u64;
        let looking_up = Duration::from_nanos(WINDOW * look_up_ns);
        Lookups {
            packets: WINDOW,
            misses,
            looking_up,
            searching: Duration::from_nanos(misses * 100),
        }
    }

    fn window(answered: f64) -> Lookups {
        timed_window(answered, 25)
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
    fn a_table_must_answer_more_where_a_look_up_saves_less() {
        let kept = |answered| {
            [0, 40, 60, 100_000].map(|look_up_ns| {
                Policy::default().judge(timed_window(answered, look_up_ns), Some(1.0))
                    == Judgement::Keep
            })
        };
        assert_eq!(kept(1.0), [true; 4]);
        assert_eq!(kept(0.9), [true; 4]);
        assert_eq!(kept(0.5), [true, true, false, false]);
        assert_eq!(kept(0.3), [true, false, false, false]);
        assert_eq!(kept(0.2), [false; 4]);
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
