//! The plots of a replay.

use std::collections::BTreeMap;
use std::io;

use matchline_sim::summary::{Distribution, Period, Summary};

use crate::html::axis::Axis;
use crate::html::chart::{Chart, Colour, Shape};
use crate::html::page::{Body, Card};
use crate::html::text::{TimeUnit, counted, measure, whole};

const MOST_BARS: f64 = 64.0;
/// The share of its place that a bar fills, on each side of its middle.
const BAR_HALF_WIDTH: f64 = 0.4;
/// About how many steps can be told apart across a plot.
const MOST_STEPS: f64 = 400.0;

const NONE_SERVED: Body = Body::Empty("The device served no packet.");
const NO_TIME: Body = Body::Empty(
    "No packet had a time, so each found the device idle. Set a rate to see the queue at work.",
);

fn highest(points: &[(f64, f64)]) -> f64 {
    points.iter().map(|&(_, y)| y).fold(0.0, f64::max)
}

/// Plots a distribution whose values are multiples of `step`, along an axis in units of `unit`.
///
/// Each bar holds equally many of those multiples, or else some bars would stand out by chance.
fn histogram(
    distribution: &Distribution,
    step: f64,
    unit: f64,
    x: Axis,
    colour: Colour,
) -> io::Result<Body> {
    let steps_in_bar = ((distribution.max / step).round() / MOST_BARS).floor() + 1.0;
    let mut bars = BTreeMap::<u64, f64>::new();
    for &(value, packets) in &distribution.histogram {
        let bar = ((value / step).round() / steps_in_bar) as u64;
        *bars.entry(bar).or_default() += packets as f64;
    }
    let mut points = Vec::new();
    for (bar, packets) in bars {
        let middle_step = bar as f64 * steps_in_bar + (steps_in_bar - 1.0) / 2.0;
        points.push((middle_step * step / unit, packets));
    }

    let bar_pitch = steps_in_bar * step / unit;
    let reach = bar_pitch * BAR_HALF_WIDTH;
    let y = Axis::counting("Packets", highest(&points));
    let chart = Chart::new(x.padded(bar_pitch / 2.0), y);
    let chart = chart.with("", colour, Shape::Bars { left: reach, right: reach }, points);
    Ok(Body::Plot(chart.plot()?))
}

fn latency_axis(latency: &Distribution) -> (Axis, TimeUnit) {
    let unit = TimeUnit::suiting(latency.max);
    (Axis::up_to(format!("Latency ({})", unit.name), latency.max / unit.ns), unit)
}

pub(super) fn latency(summary: &Summary) -> io::Result<Card> {
    let latency = &summary.latency_ns;
    let period = summary.device.period_ns;
    let caption = format!(
        "From arrival to the last match, in cycles of {} ns ({}).",
        measure(period.value()),
        period.source(),
    );
    let body = if latency.count() == 0 {
        NONE_SERVED
    } else {
        let (x, unit) = latency_axis(latency);
        histogram(latency, period.value(), unit.ns, x, Colour::BLUE)?
    };
    Ok(Card::new("Latency distribution", caption, body))
}

pub(super) fn tail(summary: &Summary) -> io::Result<Card> {
    let title = "Latency tail";
    let latency = &summary.latency_ns;
    if latency.count() == 0 {
        return Ok(Card::new(title, "", NONE_SERVED));
    }
    let served = latency.count() as f64;
    let (x, unit) = latency_axis(latency);

    // Steps too close to be told apart are drawn as one.
    let step_of = |ns: f64| (ns / latency.max * MOST_STEPS) as u64;
    let steps = latency.histogram.chunk_by(|(a, _), (b, _)| step_of(*a) == step_of(*b));
    let mut slower = served;
    let mut points = vec![(0.0, 100.0)];
    for step in steps {
        let (ns, _) = step[step.len() - 1];
        points.push((ns / unit.ns, slower / served * 100.0));
        slower -= step.iter().map(|&(_, packets)| packets as f64).sum::<f64>();
        points.push((ns / unit.ns, slower / served * 100.0));
    }

    let y = Axis::decades("Packets (%, log scale)", 100.0 / served, 100.0);
    let plot = Chart::new(x, y).with("", Colour::BLUE, Shape::Area, points).plot()?;
    let caption = format!(
        "The share of packets that took longer. 99.9% took at most {} ns.",
        measure(latency.p999),
    );
    Ok(Card::new(title, caption, Body::Plot(plot)))
}

/// The axis of modelled time, and the length of one period of the timeline along it.
fn time_axis(summary: &Summary) -> (Axis, f64) {
    let timeline = &summary.timeline;
    let total_ns = timeline.period_ns * timeline.periods.len() as f64;
    let unit = TimeUnit::suiting(total_ns);
    let axis = Axis::up_to(format!("Modelled time ({})", unit.name), total_ns / unit.ns);
    (axis, timeline.period_ns / unit.ns)
}

/// The start of each period of this `length`, and one of its counts.
fn over_time(summary: &Summary, length: f64, count: fn(&Period) -> u64) -> Vec<(f64, f64)> {
    let periods = summary.timeline.periods.iter().enumerate();
    periods.map(|(number, period)| (number as f64 * length, count(period) as f64)).collect()
}

/// A line that holds each value for the `length` of its period.
fn staircase(points: &[(f64, f64)], length: f64) -> impl Iterator<Item = (f64, f64)> {
    points.iter().flat_map(move |&(start, value)| [(start, value), (start + length, value)])
}

pub(super) fn queue(summary: &Summary) -> io::Result<Card> {
    let title = "Queue depth over time";
    let deepest = summary.max_queue_depth as f64;
    let room = f64::from(summary.device.queue);
    let caption = format!(
        "The most packets in the device: {} at worst, with room for {}.",
        whole(deepest),
        whole(room),
    );
    if summary.timeline.periods.is_empty() {
        return Ok(Card::new(title, caption, NO_TIME));
    }

    let (x, length) = time_axis(summary);
    let depths = over_time(summary, length, |period| period.queue);
    // A limit far above the curve would only flatten it.
    let shows_limit = deepest * 4.0 >= room;
    let y = Axis::counting("Packets", if shows_limit { room } else { deepest.max(4.0) });
    let mut chart =
        Chart::new(x, y).with("queue depth", Colour::TEAL, Shape::Area, staircase(&depths, length));
    if shows_limit {
        let end = depths.len() as f64 * length;
        chart = chart.with("capacity", Colour::RED, Shape::Limit, [(0.0, room), (end, room)]);
    }
    Ok(Card::new(title, caption, Body::Plot(chart.plot()?)))
}

pub(super) fn traffic(summary: &Summary) -> io::Result<Card> {
    let title = "Arrivals and drops over time";
    let caption =
        format!("{} found the queue full.", counted(summary.packets.dropped, "packet", "packets"));
    if summary.timeline.periods.is_empty() {
        return Ok(Card::new(title, caption, NO_TIME));
    }

    let (x, length) = time_axis(summary);
    let arrived = over_time(summary, length, |period| period.packets);
    let dropped = over_time(summary, length, |period| period.dropped);
    let period_ns = summary.timeline.period_ns;
    let unit = TimeUnit::suiting(period_ns);
    let label = format!("Packets per {} {}", measure(period_ns / unit.ns), unit.name);
    let chart = Chart::new(x, Axis::counting(label, highest(&arrived)))
        .with("arrived", Colour::BLUE, Shape::Area, staircase(&arrived, length))
        .with("dropped", Colour::RED, Shape::Bars { left: 0.0, right: length }, dropped);
    Ok(Card::new(title, caption, Body::Plot(chart.plot()?)))
}

pub(super) fn matches(summary: &Summary) -> io::Result<Card> {
    let matches = &summary.matches_per_packet;
    let caption = format!(
        "On average a packet matched {} rules, in {} entries. Each entry takes a cycle to report.",
        measure(matches.mean),
        measure(summary.hits_per_packet.mean),
    );
    let body = if matches.count() == 0 {
        Body::Empty("No packet was classified.")
    } else {
        let x = Axis::counting("Rules matched", matches.max);
        histogram(matches, 1.0, 1.0, x, Colour::ORANGE)?
    };
    Ok(Card::new("Matches per packet", caption, body))
}
