//! Histograms, and the statistics read from them.

use serde::{Deserialize, Serialize, Serializer};

/// How some quantity was spread over the packets. With no packets, every figure is 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored")]
#[non_exhaustive]
pub struct Distribution {
    /// The least value.
    #[serde(serialize_with = "plainly")]
    pub min: f64,
    /// The mean.
    #[serde(serialize_with = "plainly")]
    pub mean: f64,
    /// The median.
    #[serde(serialize_with = "plainly")]
    pub p50: f64,
    /// The value that 99% of packets do not exceed.
    #[serde(serialize_with = "plainly")]
    pub p99: f64,
    /// The value that 99.9% of packets do not exceed.
    #[serde(serialize_with = "plainly")]
    pub p999: f64,
    /// The greatest value.
    #[serde(serialize_with = "plainly")]
    pub max: f64,
    /// All the values added up. It never falls as a run goes on.
    #[serde(serialize_with = "plainly")]
    pub sum: f64,
    /// Each value with its number of packets, in rising order. Counts of cycles, hits or matches
    /// up to 2,047 are exact, and larger ones are rounded up by less than 0.1%.
    pub histogram: Vec<(f64, u64)>,
}

/// A distribution as it is read back. The first release did not write `sum`.
#[derive(Deserialize)]
struct Stored {
    min: f64,
    mean: f64,
    p50: f64,
    p99: f64,
    p999: f64,
    max: f64,
    sum: Option<f64>,
    histogram: Vec<(f64, u64)>,
}

impl From<Stored> for Distribution {
    fn from(stored: Stored) -> Self {
        let Stored { min, mean, p50, p99, p999, max, sum, histogram } = stored;
        let sum = sum.unwrap_or_else(|| recover_sum(mean, &histogram));
        Self { min, mean, p50, p99, p999, max, sum, histogram }
    }
}

/// The mean times the count. Where the histogram has the very values, it gives that without the
/// error of a division, so that a count of matches stays a whole number.
fn recover_sum(mean: f64, histogram: &[(f64, u64)]) -> f64 {
    let mut count = 0.0;
    let mut from_histogram = 0.0;
    for &(value, packets) in histogram {
        count += packets as f64;
        from_histogram += value * packets as f64;
    }
    let from_mean = mean * count;
    let is_same = (from_histogram - from_mean).abs() <= from_mean * 1e-14;
    if is_same { from_histogram } else { from_mean }
}

/// Writes a whole number without a decimal point.
fn plainly<S: Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    match *value as u64 {
        whole if whole as f64 == *value && serializer.is_human_readable() => {
            serializer.serialize_u64(whole)
        }
        _ => serializer.serialize_f64(*value),
    }
}

impl Distribution {
    /// How many packets were counted.
    pub fn count(&self) -> u64 {
        self.histogram.iter().map(|&(_, count)| count).sum()
    }

    /// The same distribution, with its percentiles read from its histogram.
    fn with_percentiles(self) -> Self {
        let [p50, p99, p999] = [500, 990, 999].map(|thousandths| self.quantile(thousandths));
        Self { p50, p99, p999, ..self }
    }

    /// The least value that so many thousandths of the packets do not exceed.
    fn quantile(&self, thousandths: u128) -> f64 {
        let rank = (u128::from(self.count()) * thousandths).div_ceil(1000) as u64;
        let mut packets_so_far = 0;
        for &(value, count) in &self.histogram {
            packets_so_far += count;
            if packets_so_far >= rank {
                // A large value is rounded up, perhaps past the greatest that there was.
                return value.min(self.max);
            }
        }
        0.0
    }

    /// Adds the packets of `other`.
    pub(crate) fn merge(&mut self, other: &Self) {
        // The mean and the percentiles follow from the rest.
        let Self { min, mean: _, p50: _, p99: _, p999: _, max, sum, histogram } = other;
        if histogram.is_empty() {
            return;
        }
        if self.histogram.is_empty() {
            return self.clone_from(other);
        }
        let mut both = [&self.histogram[..], &histogram[..]].concat();
        both.sort_by(|(left, _), (right, _)| left.total_cmp(right));
        let equal_values = both.chunk_by(|(left, _), (right, _)| left == right);
        let added =
            |equal: &[(f64, u64)]| (equal[0].0, equal.iter().map(|&(_, count)| count).sum());

        let min = self.min.min(*min);
        let max = self.max.max(*max);
        let sum = self.sum + sum;
        // Rounding must not put the mean of equal values beside them.
        let mean = (sum / (self.count() + other.count()) as f64).max(min).min(max);
        let histogram = equal_values.map(added).collect();
        *self = Self { min, mean, max, sum, histogram, ..Self::default() }.with_percentiles();
    }

    /// Takes the rounding of a merge out of the sum and the mean, given that every value is a
    /// multiple of `step`. They are then the very numbers that one run would have given.
    pub(super) fn round_to_steps(&mut self, step: f64) {
        if self.histogram.is_empty() {
            return;
        }
        let steps = (self.sum / step).round();
        self.sum = steps * step;
        self.mean = (steps / self.count() as f64 * step).max(self.min).min(self.max);
    }
}

/// Values below this are counted in a plain array, at the cost of one addition.
const SMALL: usize = 1024;

/// Counts whole numbers in bounded memory.
#[derive(Clone, Debug)]
pub(crate) struct Histogram {
    /// By value.
    small: Box<[u64; SMALL]>,
    large: Option<LargeValues>,
}

/// The values from [`SMALL`] up, rounded to three digits, and the exact figures that this would lose.
#[derive(Clone, Debug)]
struct LargeValues {
    rounded: hdrhistogram::Histogram<u64>,
    min: u64,
    max: u64,
    sum: u128,
}

impl Default for Histogram {
    fn default() -> Self {
        Self { small: Box::new([0; SMALL]), large: None }
    }
}

impl Histogram {
    #[inline(always)]
    pub(crate) fn record(&mut self, value: u64) {
        self.record_many(value, 1);
    }

    /// Records `value` so many `times`, which must be at least once.
    #[inline(always)]
    pub(crate) fn record_many(&mut self, value: u64, times: u64) {
        debug_assert!(times > 0);
        if value < SMALL as u64 {
            self.small[value as usize] += times;
        } else {
            self.record_large(value, times);
        }
    }

    fn record_large(&mut self, value: u64, times: u64) {
        let large = self.large.get_or_insert_with(|| LargeValues {
            rounded: hdrhistogram::Histogram::new(3).expect("three digits are within its range"),
            min: value,
            max: value,
            sum: 0,
        });
        // Only `record_n` lets the histogram grow, and only `saturating_record_n` cannot fail.
        if large.rounded.record_n(value, times).is_err() {
            large.rounded.saturating_record_n(value, times);
        }
        large.min = large.min.min(value);
        large.max = large.max.max(value);
        large.sum += u128::from(value) * u128::from(times);
    }

    /// How many values were recorded.
    pub(crate) fn count(&self) -> u64 {
        self.small.iter().sum::<u64>() + self.large.as_ref().map_or(0, |large| large.rounded.len())
    }

    /// How many of them were 0.
    pub(crate) fn zeros(&self) -> u64 {
        self.small[0]
    }

    /// The statistics, with each value put through `scale`, which must be a multiplication.
    pub(crate) fn distribution(&self, scale: impl Fn(u64) -> f64) -> Distribution {
        let small = (0..).zip(self.small.iter().copied()).filter(|&(_, count)| count > 0);
        let mut counts: Vec<(u64, u64)> = small.collect();
        let mut min = counts.first().map(|&(value, _)| value);
        let mut max = counts.last().map(|&(value, _)| value);
        let mut sum: u128 =
            counts.iter().map(|&(value, count)| u128::from(value) * u128::from(count)).sum();
        if let Some(large) = &self.large {
            // A bucket always stands under its upper end, even the one that holds the greatest
            // value. So histograms merge exactly, and no packet changes bucket as a run goes on.
            let buckets = large.rounded.iter_recorded();
            counts.extend(buckets.map(|it| (it.value_iterated_to(), it.count_at_value())));
            min = min.or(Some(large.min));
            max = Some(large.max);
            sum += large.sum;
        }
        let (Some(min), Some(max)) = (min.map(&scale), max.map(&scale)) else {
            return Distribution::default();
        };
        let distribution = Distribution {
            min,
            mean: (sum as f64 / self.count() as f64 * scale(1)).clamp(min, max),
            max,
            sum: sum as f64 * scale(1),
            histogram: counts.iter().map(|&(value, count)| (scale(value), count)).collect(),
            ..Distribution::default()
        };
        distribution.with_percentiles()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(values: impl IntoIterator<Item = u64>) -> Distribution {
        let mut histogram = Histogram::default();
        values.into_iter().for_each(|value| histogram.record(value));
        histogram.distribution(|value| value as f64 * 2.0)
    }

    fn figures(it: &Distribution) -> [f64; 6] {
        [it.min, it.mean, it.p50, it.p99, it.p999, it.max]
    }

    #[test]
    fn percentiles_are_the_nearest_rank() {
        assert_eq!(figures(&of(1..=2000)), [2.0, 2001.0, 2000.0, 3960.0, 3996.0, 4000.0]);
        assert_eq!(figures(&of([])), [0.0; 6]);
    }

    #[test]
    fn large_values_keep_exact_ends_and_mean() {
        let it = of([1_000_001, 3_000_003]);
        assert_eq!([it.min, it.mean, it.max], [2_000_002.0, 4_000_004.0, 6_000_006.0]);
        assert!((2_000_002.0..2_002_002.0).contains(&it.p50));
        assert_eq!([it.p99, it.sum], [it.max, 8_000_008.0]);
    }

    #[test]
    fn merging_equals_counting_together() {
        let mut merged = of([]);
        for part in [of(1..=700), of([]), of(400..=5000), of(5001..=5002)] {
            merged.merge(&part);
        }
        assert_eq!(merged, of((1..=700).chain(400..=5002)));
    }

    #[test]
    fn a_distribution_stored_without_its_sum_gets_one() {
        let stored =
            r#"{"min":2,"mean":4,"p50":2,"p99":6,"p999":6,"max":6,"histogram":[[2,1],[6,1]]}"#;
        assert_eq!(serde_json::from_str::<Distribution>(stored).unwrap(), of([1, 3]));
        // In floating point, 1 / 49 * 49 is less than 1.
        assert_eq!(recover_sum(1.0 / 49.0, &[(0.0, 48), (1.0, 1)]), 1.0);
        assert_eq!(recover_sum(4096.0, &[(4099.0, 2)]), 8192.0);
    }
}
