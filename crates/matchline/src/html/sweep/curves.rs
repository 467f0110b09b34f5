//! A sweep's rows as curves along one of its keys.

use std::collections::BTreeSet;
use std::io;

use super::{Metric, name};
use crate::html::axis::Axis;
use crate::html::chart::{COLOURS, Chart, Shape};
use crate::html::page::{Body, Card};
use crate::html::text::whole;
use crate::sweep::{Key, Report, Row, Setting};

/// More points than this on a curve are thinned, since the plot has no more pixels.
const MOST_POINTS: usize = 400;

pub(super) struct Curves<'a> {
    x: Axis,
    /// The first few combinations of the other keys.
    curves: Vec<Curve<'a>>,
    /// Whether there are more combinations than those.
    partial: bool,
}

struct Curve<'a> {
    settings: Vec<&'a Setting>,
    points: Vec<(f64, &'a Row)>,
}

impl<'a> Curves<'a> {
    /// Along the key with the most values, of those whose values are numbers, if there is one.
    pub(super) fn new(report: &'a Report) -> Option<Self> {
        let values = |at: usize| {
            let values = report.rows.iter().map(|row| row.settings.get(at)?.number());
            let mut values = values.collect::<Option<Vec<_>>>()?;
            values.sort_by(f64::total_cmp);
            values.dedup();
            (values.len() > 1).then_some((at, values))
        };
        let (along, values) =
            (0..report.keys.len()).filter_map(values).max_by_key(|it| it.1.len())?;

        let (mut curves, mut partial) = (Vec::<Curve>::new(), false);
        for row in &report.rows {
            let mut settings: Vec<_> = row.settings.iter().collect();
            let point = (settings.remove(along).number()?, row);
            match curves.iter().position(|curve| curve.settings == settings) {
                Some(at) => curves[at].points.push(point),
                None if curves.len() == COLOURS.len() => partial = true,
                None => curves.push(Curve { settings, points: vec![point] }),
            }
        }
        curves.iter_mut().for_each(|curve| curve.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
        Some(Self { x: Axis::at(label(report.keys[along]), &values), curves, partial })
    }

    pub(super) fn card(&self, metric: &Metric) -> io::Result<Card> {
        let rows = || self.curves.iter().flat_map(|curve| &curve.points).map(|point| point.1);
        let values = || rows().filter_map(metric.of);
        let (least, most) = (values().fold(f64::INFINITY, f64::min), values().fold(0.0, f64::max));
        let y = match least > 0.0 && most > least * 50.0 {
            true => Axis::decades(format!("{}, log scale", metric.label), least, most),
            false => Axis::up_to(metric.label, most),
        };
        let mut chart = Chart::new(self.x.clone(), y);
        for (colour, Curve { settings, points }) in self.curves.iter().enumerate() {
            let kept = points.iter().step_by(points.len().div_ceil(MOST_POINTS));
            let kept = kept.filter_map(|&(x, row)| Some((x, (metric.of)(row)?)));
            chart = chart.with(name(settings.iter().copied()), colour, Shape::Line, kept);
        }

        let mut caption = metric.caption.to_owned();
        let sources: BTreeSet<_> =
            rows().filter_map(metric.source).map(|it| it.to_string()).collect();
        if !sources.is_empty() {
            caption += &format!(" The figures are {}.", Vec::from_iter(sources).join(" or "));
        }
        if self.partial {
            caption += &format!(" Only the first {} curves are drawn.", whole(COLOURS.len()));
        }
        Ok(Card::new(metric.title, caption, Body::Plot(chart.plot()?)))
    }
}

fn label(key: Key) -> String {
    let unit = match key {
        Key::ClockMhz => "MHz",
        Key::SearchCycles => "cycles",
        Key::Queue => "packets",
        Key::MaxMatches => "addresses",
        Key::Pps => "packets a second",
        Key::LineRate => "bits a second",
        Key::Columns => "inputs a row",
        _ => return key.to_string(),
    };
    format!("{key} ({unit})")
}
