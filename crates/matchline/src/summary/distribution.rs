//! Histograms, and the statistics read from them.

use serde::{Deserialize, Serialize, Serializer};

/// How some quantity was spread over the packets. With no packets, every figure is 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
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
    /// Each value with its number of packets, in rising order. Counts of cycles, hits or matches
    /// up to 2,047 are exact, and larger ones are rounded up by less than 0.1%.
    pub histogram: Vec<(f64, u64)>,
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
    fn new(histogram: Vec<(f64, u64)>, min: f64, mean: f64, max: f64) -> Self {
        let partial = Self { min, mean, max, histogram, ..Self::default() };
        let [p50, p99, p999] = [500, 990, 999].map(|thousandths| partial.quantile(thousandths));
        Self { p50, p99, p999, ..partial }
    }

    /// How many packets were counted.
    pub fn count(&self) -> u64 {
        self.histogram.iter().map(|&(_, count)| count).sum()
    }

    fn quantile(&self, thousandths: u128) -> f64 {
        let rank = (u128::from(self.count()) * thousandths).div_ceil(1000) as u64;
        let mut seen = 0;
        let reached = self.histogram.iter().find(|&&(_, count)| {
            seen += count;
            seen >= rank
        });
        reached.map_or(0.0, |&(value, _)| value)
    }

    pub(super) fn merge(&mut self, other: &Self) {
        let (ours, theirs) = (self.count() as f64, other.count() as f64);
        if ours == 0.0 {
            self.clone_from(other);
        } else if theirs > 0.0 {
            let mut histogram = [&self.histogram[..], &other.histogram[..]].concat();
            histogram.sort_by(|a, b| a.0.total_cmp(&b.0));
            let runs = histogram.chunk_by(|a, b| a.0 == b.0);
            let histogram = runs.map(|run| (run[0].0, run.iter().map(|it| it.1).sum())).collect();
            let mean = (self.mean * ours + other.mean * theirs) / (ours + theirs);
            *self = Self::new(histogram, self.min.min(other.min), mean, self.max.max(other.max));
        }
    }
}

/// Values below this are counted in a plain array, at the cost of one addition.
const SMALL: usize = 1024;

/// Counts whole numbers in bounded memory.
#[derive(Clone, Debug)]
pub(crate) struct Histogram {
    small: Box<[u64; SMALL]>,
    large: Option<Large>,
}

/// The rest, with the exact figures that rounding would lose.
#[derive(Clone, Debug)]
struct Large {
    counts: hdrhistogram::Histogram<u64>,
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
        match usize::try_from(value).ok().and_then(|value| self.small.get_mut(value)) {
            Some(count) => *count += 1,
            None => self.record_large(value),
        }
    }

    fn record_large(&mut self, value: u64) {
        let large = self.large.get_or_insert_with(|| {
            let counts =
                hdrhistogram::Histogram::new(3).expect("three digits are within its range");
            Large { counts, min: value, max: value, sum: 0 }
        });
        if large.counts.record(value).is_err() {
            large.counts.saturating_record(value);
        }
        (large.min, large.max) = (large.min.min(value), large.max.max(value));
        large.sum += u128::from(value);
    }

    /// The statistics, with each value put through `scale`, which must be linear.
    pub(crate) fn distribution(&self, scale: impl Fn(u64) -> f64) -> Distribution {
        let small = (0..).zip(self.small.iter().copied()).filter(|&(_, count)| count > 0);
        let mut counts: Vec<(u64, u64)> = small.collect();
        let mut sum: u128 =
            counts.iter().map(|&(value, n)| u128::from(value) * u128::from(n)).sum();
        let min = counts.first().map(|it| it.0).or(self.large.as_ref().map(|large| large.min));
        if let Some(large) = &self.large {
            let recorded = large.counts.iter_recorded();
            counts.extend(
                recorded.map(|it| (it.value_iterated_to().min(large.max), it.count_at_value())),
            );
            sum += large.sum;
        }
        let (Some(min), Some(&(max, _))) = (min, counts.last()) else {
            return Distribution::default();
        };
        let mean = sum as f64 / counts.iter().map(|it| it.1).sum::<u64>() as f64 * scale(1);
        let histogram = counts.iter().map(|&(value, count)| (scale(value), count)).collect();
        Distribution::new(histogram, scale(min), mean.clamp(scale(min), scale(max)), scale(max))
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
    }

    #[test]
    fn merging_equals_counting_together() {
        let mut merged = of([]);
        for part in [of(1..=700), of([]), of(400..=1099)] {
            merged.merge(&part);
        }
        assert_eq!(merged, of((1..=700).chain(400..=1099)));
    }
}
