//! How much weight lies on each value of one field.

use super::region::Span;

/// A sum of weighted ranges, which is asked for its highest value between two ends.
#[derive(Debug, Default)]
pub(super) struct Profile {
    changes: Vec<(u128, i64)>,
    /// The first value of each stretch of equal weight.
    starts: Vec<u128>,
    /// A binary tree of maxima, the root at 1, whose second half holds the stretches' weights.
    maxima: Vec<u64>,
    peak: (u128, u64),
}

impl Profile {
    pub(super) fn add(&mut self, span: &Span, weight: u64) {
        self.changes.push((span.first, weight as i64));
        self.changes.extend(span.last.checked_add(1).map(|end| (end, -(weight as i64))));
    }

    /// Sums the ranges added since the last call, none of which starts below `first`.
    /// Returns the steps that this took.
    pub(super) fn build(&mut self, first: u128) -> u64 {
        self.changes.push((first, 0));
        self.changes.sort_unstable_by_key(|&(at, _)| at);
        let stretches = self.changes.chunk_by(|a, b| a.0 == b.0);
        self.starts.clear();
        self.starts.extend(stretches.clone().map(|changes| changes[0].0));
        self.maxima.clear();
        self.maxima.resize(self.starts.len(), 0);
        self.peak = (first, 0);
        let mut weight = 0u64;
        for changes in stretches {
            weight = weight.wrapping_add_signed(changes.iter().map(|(_, change)| change).sum());
            self.maxima.push(weight);
            if weight > self.peak.1 {
                self.peak = (changes[0].0, weight);
            }
        }
        for node in (1..self.starts.len()).rev() {
            self.maxima[node] = self.maxima[2 * node].max(self.maxima[2 * node + 1]);
        }
        self.changes.drain(..).len() as u64
    }

    /// The lowest of the values with the most weight.
    pub(super) fn peak_value(&self) -> u128 {
        self.peak.0
    }

    pub(super) fn peak_weight(&self) -> u64 {
        self.peak.1
    }

    /// The most weight on any value between the ends of `span`.
    pub(super) fn highest_in(&self, span: &Span) -> u64 {
        let after = |value| self.starts.len() + self.starts.partition_point(|&at| at <= value);
        let (mut low, mut high, mut highest) = (after(span.first) - 1, after(span.last), 0);
        while low < high {
            highest = highest.max(self.maxima[low]).max(self.maxima[high - 1]);
            (low, high) = (low.div_ceil(2), high / 2);
        }
        highest
    }
}
