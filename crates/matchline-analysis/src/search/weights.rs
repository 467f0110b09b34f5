//! How much weight lies on each value of one field.
//!
//! Weighted ranges add up to *segments* of equal weight. Adding 10-19 with a weight of 1 and 15-24
//! with a weight of 2 gives:
//!
//! ```text
//! segment starts at    0    10    15    20    25
//! weight               0     1     3     2     0
//! ```
//!
//! The peak is 3, at the value 15. The highest weight between 20 and 30 is 2.

use super::span::Span;

/// The lowest of the values with the most weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Peak {
    pub(super) value: u128,
    pub(super) weight: u64,
}

/// A rise or fall in weight, from a value upwards.
#[derive(Clone, Copy, Debug)]
struct Change {
    value: u128,
    by: i64,
}

/// A sum of weighted ranges. Ranges are [added](Self::add) and then [summed](Self::sum), and the
/// memory is used again for the next sum.
#[derive(Debug, Default)]
pub(super) struct FieldWeights {
    /// The ends of the ranges that have been added since the last sum.
    changes: Vec<Change>,
    /// The first value of each segment.
    segment_starts: Vec<u128>,
    /// A segment tree. For `n` segments, node `n + i` holds the weight of segment `i`, and each
    /// node `k` from 1 to `n - 1` the greater of nodes `2k` and `2k + 1`. Node 0 is not used.
    maxima: Vec<u64>,
    peak: Peak,
}

impl FieldWeights {
    /// Adds `weight` to every value between the ends of `span`.
    pub(super) fn add(&mut self, span: &Span, weight: u64) {
        let weight = weight.cast_signed();
        self.changes.push(Change { value: span.first(), by: weight });
        if let Some(past_end) = span.last().checked_add(1) {
            self.changes.push(Change { value: past_end, by: -weight });
        }
    }

    /// Sums the ranges that were added since the last sum, none of which starts below `lowest`.
    /// Returns the steps that this took.
    pub(super) fn sum(&mut self, lowest: u128) -> u64 {
        // With a segment that starts at `lowest`, every value that can be asked about is in one.
        self.changes.push(Change { value: lowest, by: 0 });
        self.changes.sort_unstable_by_key(|change| change.value);
        debug_assert_eq!(self.changes[0].value, lowest, "a range starts too low");
        let changes_by_value = self.changes.chunk_by(|a, b| a.value == b.value);

        self.segment_starts.clear();
        self.segment_starts.extend(changes_by_value.clone().map(|changes| changes[0].value));
        let segment_count = self.segment_starts.len();

        self.maxima.clear();
        self.maxima.resize(segment_count, 0);
        self.peak = Peak { value: lowest, weight: 0 };
        let mut running_total = 0;
        for changes in changes_by_value {
            running_total += changes.iter().map(|change| change.by).sum::<i64>();
            debug_assert!(running_total >= 0, "a range ends before it starts");
            let weight = running_total.cast_unsigned();
            self.maxima.push(weight);
            if weight > self.peak.weight {
                self.peak = Peak { value: changes[0].value, weight };
            }
        }
        for node in (1..segment_count).rev() {
            self.maxima[node] = self.maxima[2 * node].max(self.maxima[2 * node + 1]);
        }

        let steps = self.changes.len() as u64;
        self.changes.clear();
        steps
    }

    pub(super) fn peak(&self) -> Peak {
        self.peak
    }

    /// The most weight on any value between the ends of `span`.
    pub(super) fn highest_in(&self, span: &Span) -> u64 {
        // The nodes `start..end` hold what is yet to be counted. Each turn counts the two at the
        // ends, and climbs to the parents of the whole pairs. Counting a node twice does no harm.
        let mut start = self.leaf_of(span.first());
        let mut end = self.leaf_of(span.last()) + 1;
        let mut highest = 0;
        while start < end {
            highest = highest.max(self.maxima[start]).max(self.maxima[end - 1]);
            start = start.div_ceil(2);
            end /= 2;
        }
        highest
    }

    /// The node of the segment that holds `value`.
    fn leaf_of(&self, value: u128) -> usize {
        let segments_begun = self.segment_starts.partition_point(|&start| start <= value);
        debug_assert!(segments_begun > 0, "the value is below the lowest");
        self.segment_starts.len() + segments_begun - 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn example() -> FieldWeights {
        let mut weights = FieldWeights::default();
        weights.add(&Span::new(10, 19), 1);
        weights.add(&Span::new(15, 24), 2);
        weights.sum(0);
        weights
    }

    #[test]
    fn the_worked_example_holds() {
        let weights = example();
        assert_eq!(weights.segment_starts, [0, 10, 15, 20, 25]);
        assert_eq!(weights.maxima[5..], [0, 1, 3, 2, 0]);
        assert_eq!(weights.peak(), Peak { value: 15, weight: 3 });
        assert_eq!(weights.highest_in(&Span::new(20, 30)), 2);
    }

    #[test]
    fn the_tree_agrees_with_a_look_at_every_value() {
        let weights = example();
        let weight_at = |value| {
            u64::from((10..=19).contains(&value)) + 2 * u64::from((15..=24).contains(&value))
        };
        for first in 0..30 {
            for last in first..30 {
                let highest = (first..=last).map(weight_at).max().unwrap();
                assert_eq!(weights.highest_in(&Span::new(first, last)), highest);
            }
        }
    }
}
