//! A sweep's rows as curves along one of its keys.

use std::collections::BTreeSet;
use std::io;

use super::metric::Metric;
use super::settings;
use crate::html::axis::Axis;
use crate::html::chart::{Chart, Colour, Shape};
use crate::html::page::{Body, Card};
use crate::sweep::{Key, Report, Row, Setting};

/// More points than this on a curve are thinned, since the plot has no more pixels.
const MOST_POINTS: usize = 400;
/// Values that spread over more than this factor get a logarithmic axis.
const MOST_LINEAR_SPREAD: f64 = 50.0;

pub(super) struct Curves<'a> {
    x: Axis,
    /// The first few combinations of the other keys, one for each colour.
    curves: Vec<Curve<'a>>,
    /// Whether there are more combinations than those.
    is_partial: bool,
}

struct Curve<'a> {
    /// The values of the other keys.
    settings: Vec<&'a Setting>,
    /// Each row after its place on the axis, from left to right.
    points: Vec<(f64, &'a Row)>,
}

impl<'a> Curves<'a> {
    /// Along the key with the most values, of those whose values are numbers, if there is one.
    pub(super) fn new(report: &'a Report) -> Option<Self> {
        let numeric_keys = (0..report.keys.len()).filter_map(|key_position| {
            let values = distinct_numbers(&report.rows, key_position)?;
            Some((key_position, values))
        });
        let (key_position, values) = numeric_keys.max_by_key(|(_, values)| values.len())?;
        if values.len() < 2 {
            return None;
        }

        let mut curves: Vec<Curve<'a>> = Vec::new();
        let mut is_partial = false;
        for row in &report.rows {
            let mut settings: Vec<_> = row.settings.iter().collect();
            let x = settings.remove(key_position).number()?;
            if let Some(curve) = curves.iter_mut().find(|curve| curve.settings == settings) {
                curve.points.push((x, row));
            } else if curves.len() < Colour::COUNT {
                curves.push(Curve { settings, points: vec![(x, row)] });
            } else {
                is_partial = true;
            }
        }
        for curve in &mut curves {
            curve.points.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        }
        let x = Axis::at(axis_label(report.keys[key_position]), &values);
        Some(Self { x, curves, is_partial })
    }

    pub(super) fn card(&self, metric: &Metric) -> io::Result<Card> {
        let (lowest, highest) = metric.extremes(self.rows());
        let y = if lowest > 0.0 && highest > lowest * MOST_LINEAR_SPREAD {
            Axis::decades(format!("{}, log scale", metric.label), lowest, highest)
        } else {
            Axis::up_to(metric.label, highest)
        };
        let mut chart = Chart::new(self.x.clone(), y);
        for (curve, colour) in self.curves.iter().zip(Colour::all()) {
            let stride = curve.points.len().div_ceil(MOST_POINTS);
            let mut points = Vec::new();
            for &(x, row) in curve.points.iter().step_by(stride) {
                if let Some(y) = (metric.value)(row) {
                    points.push((x, y));
                }
            }
            let name = settings::name(curve.settings.iter().copied());
            chart = chart.with(name, colour, Shape::Line, points);
        }
        Ok(Card::new(metric.title, self.caption(metric), Body::Plot(chart.plot()?)))
    }

    fn caption(&self, metric: &Metric) -> String {
        let mut caption = metric.caption.to_owned();
        let sources: BTreeSet<String> =
            self.rows().filter_map(metric.source).map(|source| source.to_string()).collect();
        if !sources.is_empty() {
            caption += &format!(" The figures are {}.", Vec::from_iter(sources).join(" or "));
        }
        if self.is_partial {
            caption += &format!(" Only the first {} curves are drawn.", self.curves.len());
        }
        caption
    }

    /// The rows that are on a curve.
    fn rows(&self) -> impl Iterator<Item = &'a Row> {
        self.curves.iter().flat_map(|curve| &curve.points).map(|&(_, row)| row)
    }
}

/// The values that a key takes, in rising order, if all of them are numbers.
fn distinct_numbers(rows: &[Row], key_position: usize) -> Option<Vec<f64>> {
    let mut values = Vec::new();
    for row in rows {
        values.push(row.settings.get(key_position)?.number()?);
    }
    values.sort_by(f64::total_cmp);
    values.dedup();
    Some(values)
}

fn axis_label(key: Key) -> String {
    let unit = match key {
        Key::ClockMhz => "MHz",
        Key::SearchCycles => "cycles",
        Key::Queue => "packets",
        Key::MaxMatches => "entries",
        Key::Pps => "packets a second",
        Key::LineRate => "bits a second",
        Key::Columns => "inputs a row",
        _ => return key.to_string(),
    };
    format!("{key} ({unit})")
}
