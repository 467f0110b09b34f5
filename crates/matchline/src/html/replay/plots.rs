//! The plots of a replay.

use std::collections::BTreeMap;
use std::io;

use crate::Summary;
use crate::html::axis::Axis;
use crate::html::chart::{BLUE, Chart, ORANGE, RED, Shape, TEAL};
use crate::html::page::{Body, Card};
use crate::html::text::{counted, measure, time_unit, whole};
use crate::summary::{Distribution, Period};

const MOST_BARS: f64 = 64.0;
const NONE_SERVED: Body = Body::Empty("The device served no packet.");
const NO_TIME: Body = Body::Empty(
    "No packet had a time, so each found the device idle. Set a rate to see the queue at work.",
);

/// A distribution of multiples of `step`, in bars that each hold equally many of them.
struct Bars {
    /// The middle of each bar, and its packets.
    points: Vec<(f64, f64)>,
    width: f64,
}

impl Bars {
    fn new(distribution: &Distribution, step: f64) -> Self {
        let steps = ((distribution.max / step).round() / MOST_BARS).floor() + 1.0;
        let mut bars = BTreeMap::<u64, f64>::new();
        for &(value, packets) in &distribution.histogram {
            *bars.entry(((value / step).round() / steps) as u64).or_default() += packets as f64;
        }
        let middle = |bar: u64| (bar as f64 * steps + (steps - 1.0) / 2.0) * step;
        Self {
            points: bars.into_iter().map(|it| (middle(it.0), it.1)).collect(),
            width: steps * step,
        }
    }

    fn plot(self, x: Axis, colour: usize) -> io::Result<Body> {
        let y = Axis::counting("Packets", self.points.iter().map(|it| it.1).fold(0.0, f64::max));
        let shape = Shape::Bars(self.width * 0.4, self.width * 0.4);
        let chart = Chart::new(x.padded(self.width / 2.0), y).with("", colour, shape, self.points);
        chart.plot().map(Body::Plot)
    }
}

/// The axis of latencies, and the nanoseconds in its unit.
fn latency_axis(latency: &Distribution) -> (Axis, f64) {
    let (ns, unit) = time_unit(latency.max);
    (Axis::up_to(format!("Latency ({unit})"), latency.max / ns), ns)
}

pub(super) fn latency(summary: &Summary) -> io::Result<Card> {
    let (latency, period) = (&summary.latency_ns, summary.device.period_ns);
    let (x, ns) = latency_axis(latency);
    let mut bars = Bars::new(latency, period.value());
    bars.points.iter_mut().for_each(|point| point.0 /= ns);
    bars.width /= ns;
    let caption = format!(
        "From arrival to done, in whole cycles of {} ns ({}).",
        measure(period.value()),
        period.source(),
    );
    let body = if latency.count() == 0 { NONE_SERVED } else { bars.plot(x, BLUE)? };
    Ok(Card::new("Latency distribution", caption, body))
}

pub(super) fn tail(summary: &Summary) -> io::Result<Card> {
    let (latency, title) = (&summary.latency_ns, "Latency tail");
    let (served, (x, ns)) = (latency.count() as f64, latency_axis(latency));
    if served == 0.0 {
        return Ok(Card::new(title, "", NONE_SERVED));
    }
    let (mut left, mut steps) = (served, vec![(0.0, 100.0)]);
    // Steps too close to be told apart are drawn as one.
    let close = |value: f64| (value / latency.max * 400.0) as u64;
    for run in latency.histogram.chunk_by(|a, b| close(a.0) == close(b.0)) {
        let at = run[run.len() - 1].0 / ns;
        steps.push((at, left / served * 100.0));
        left -= run.iter().map(|it| it.1 as f64).sum::<f64>();
        steps.push((at, left / served * 100.0));
    }
    let y = Axis::decades("Packets (%, log scale)", 100.0 / served, 100.0);
    let caption = format!(
        "The share of packets that took longer. 99.9% took at most {} ns.",
        measure(latency.p999),
    );
    Ok(Card::new(
        title,
        caption,
        Body::Plot(Chart::new(x, y).with("", BLUE, Shape::Area, steps).plot()?),
    ))
}

/// The axis of modelled time, and the length of one period along it.
fn time_axis(summary: &Summary) -> (Axis, f64) {
    let timeline = &summary.timeline;
    let span = timeline.period_ns * timeline.periods.len() as f64;
    let (ns, unit) = time_unit(span);
    (Axis::up_to(format!("Modelled time ({unit})"), span / ns), timeline.period_ns / ns)
}

/// The start of each period, and one of its counts.
fn over_time(summary: &Summary, length: f64, count: fn(&Period) -> u64) -> Vec<(f64, f64)> {
    let periods = summary.timeline.periods.iter().enumerate();
    periods.map(|(at, period)| (at as f64 * length, count(period) as f64)).collect()
}

/// A line that holds each value for the `length` of its period.
fn level(points: &[(f64, f64)], length: f64) -> impl Iterator<Item = (f64, f64)> {
    points.iter().flat_map(move |&(start, value)| [(start, value), (start + length, value)])
}

pub(super) fn queue(summary: &Summary) -> io::Result<Card> {
    let (deepest, room) = (summary.max_queue_depth as f64, f64::from(summary.device.queue));
    let caption = format!(
        "The most packets in the device: {} at worst, with room for {}.",
        whole(deepest),
        whole(room),
    );
    let (x, length) = time_axis(summary);
    let depths = over_time(summary, length, |period| period.queue);
    let end = depths.len() as f64 * length;
    // A limit far above the curve would only flatten it.
    let near = deepest * 4.0 >= room;
    let y = Axis::counting("Packets", if near { room } else { deepest.max(4.0) });
    let mut chart = Chart::new(x, y).with("queue depth", TEAL, Shape::Area, level(&depths, length));
    if near {
        chart = chart.with("capacity", RED, Shape::Limit, [(0.0, room), (end, room)]);
    }
    let body = if depths.is_empty() { NO_TIME } else { Body::Plot(chart.plot()?) };
    Ok(Card::new("Queue depth over time", caption, body))
}

pub(super) fn traffic(summary: &Summary) -> io::Result<Card> {
    let (x, length) = time_axis(summary);
    let arrived = over_time(summary, length, |period| period.packets);
    let dropped = over_time(summary, length, |period| period.dropped);
    let (ns, unit) = time_unit(summary.timeline.period_ns);
    let label = format!("Packets per {} {unit}", measure(summary.timeline.period_ns / ns));
    let y = Axis::counting(label, arrived.iter().map(|it| it.1).fold(0.0, f64::max));
    let chart = Chart::new(x, y).with("arrived", BLUE, Shape::Area, level(&arrived, length)).with(
        "dropped",
        RED,
        Shape::Bars(0.0, length),
        dropped,
    );
    let caption =
        format!("{} found the queue full.", counted(summary.packets.dropped, "packet", "packets"));
    let body = if arrived.is_empty() { NO_TIME } else { Body::Plot(chart.plot()?) };
    Ok(Card::new("Arrivals and drops over time", caption, body))
}

pub(super) fn matches(summary: &Summary) -> io::Result<Card> {
    let (matches, hits) = (&summary.matches_per_packet, &summary.hits_per_packet);
    let caption = format!(
        "On average a packet matched {} rules and fired {} lines.",
        measure(matches.mean),
        measure(hits.mean),
    );
    let body = match matches.count() {
        0 => Body::Empty("No packet was classified."),
        _ => Bars::new(matches, 1.0).plot(Axis::counting("Rules matched", matches.max), ORANGE)?,
    };
    Ok(Card::new("Matches per packet", caption, body))
}
