//! The axes of plots.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::text::{measure, prefixed};

/// The most marks that a phone has room for.
const MOST_MARKS: usize = 7;
/// The least share of an axis between two marks whose labels do not touch.
const LEAST_MARK_GAP: f64 = 0.11;
/// The share of an axis by which a logarithmic scale must narrow the widest gap to be chosen.
const LEAST_GAIN_FROM_LOG: f64 = 0.01;

/// An axis with its marks. The label gives the unit.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub(super) label: String,
    span: Range<f64>,
    logarithmic: bool,
    marks: Vec<f64>,
}

/// The least of 1, 2, 5, 10, 20 and so on, in any decade, that is `least` or more.
fn round_step(least: f64) -> f64 {
    let decade = 10_f64.powf(least.log10().floor());
    for factor in [1.0, 2.0, 5.0] {
        if factor * decade >= least {
            return factor * decade;
        }
    }
    10.0 * decade
}

impl Axis {
    /// From 0 to a round number of at least `most`.
    pub(super) fn up_to(label: impl Into<String>, most: f64) -> Self {
        Self::stepped(label.into(), most, 0.0)
    }

    /// As [`up_to`](Self::up_to), with marks only at whole numbers.
    pub(super) fn counting(label: impl Into<String>, most: f64) -> Self {
        Self::stepped(label.into(), most, 1.0)
    }

    fn stepped(label: String, most: f64, least_step: f64) -> Self {
        let most = if most > 0.0 && most.is_finite() { most } else { 1.0 };
        let step = round_step(most / (MOST_MARKS - 1) as f64).max(least_step);
        let steps = (most / step).ceil();
        let marks = (0..=steps as u32).map(|mark| f64::from(mark) * step).collect();
        Self { label, span: 0.0..steps * step, logarithmic: false, marks }
    }

    /// Leaves `room` beyond each end, for bars that are centred on their values.
    pub(super) fn padded(self, room: f64) -> Self {
        Self { span: self.span.start - room..self.span.end + room, ..self }
    }

    /// From the power of ten at or under `least` to the one at or over `most`, both above 0.
    pub(super) fn decades(label: impl Into<String>, least: f64, most: f64) -> Self {
        let first = least.log10().floor() as i32;
        let last = (most.log10().ceil() as i32).max(first + 1);
        let stride = ((last - first) as usize).div_ceil(MOST_MARKS - 1);
        let marks = (first..=last).rev().step_by(stride).map(|power| 10_f64.powi(power)).collect();
        let span = 10_f64.powi(first)..10_f64.powi(last);
        Self { label: label.into(), span, logarithmic: true, marks }
    }

    /// Marked at `values`, which rise from above 0, as far as there is room. It is logarithmic if
    /// that spaces them more evenly.
    pub(super) fn at(label: impl Into<String>, values: &[f64]) -> Self {
        let span = values[0]..values[values.len() - 1];
        let mut axis = Self { label: label.into(), span, logarithmic: false, marks: Vec::new() };
        let log_axis = Self { logarithmic: true, ..axis.clone() };
        if log_axis.widest_gap(values) < axis.widest_gap(values) - LEAST_GAIN_FROM_LOG {
            axis = log_axis;
            axis.label += ", log scale";
        }
        for &value in values {
            let has_room = |&last: &f64| axis.share(value) - axis.share(last) >= LEAST_MARK_GAP;
            if axis.marks.last().is_none_or(has_room) {
                axis.marks.push(value);
            }
        }
        axis
    }

    /// The greatest share of the axis between two neighbours of `values`.
    fn widest_gap(&self, values: &[f64]) -> f64 {
        let gaps = values.array_windows().map(|&[low, high]| self.share(high) - self.share(low));
        gaps.fold(0.0, f64::max)
    }

    /// How far along it `value` lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let place = |value: f64| if self.logarithmic { value.ln() } else { value };
        let start = place(self.span.start);
        let end = place(self.span.end);
        ((place(value) - start) / (end - start)).clamp(0.0, 1.0)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        start + (self.share(*value) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.marks.clone() }
    }

    fn range(&self) -> Range<f64> {
        self.span.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        if self.span.end >= 1e4 { prefixed(*value) } else { measure(*value) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> String {
        axis.marks.iter().map(|mark| axis.format_ext(mark)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn marks_are_round_and_cover_the_values() {
        assert_eq!(labels(&Axis::up_to("", 0.29)), "0 0.05 0.1 0.15 0.2 0.25 0.3");
        assert_eq!(labels(&Axis::counting("", 2.0)), "0 1 2");
        assert_eq!(labels(&Axis::counting("", 0.0)), "0 1");
        assert_eq!(labels(&Axis::counting("", 41e3)), "0 10k 20k 30k 40k 50k");
        assert_eq!(labels(&Axis::decades("", 0.05, 100.0)), "100 10 1 0.1 0.01");
    }

    #[test]
    fn values_that_multiply_get_a_log_scale() {
        assert!(Axis::at("", &[1.0, 4.0, 16.0]).logarithmic);
        assert!(!Axis::at("", &[10.0, 20.0, 30.0]).logarithmic);
    }
}
