//! Charts for the docs, as SVG.
//!
//! ```ignore
//! Chart::new("Encoder delay", Axis::log2("Inputs"), Axis::linear("Delay (ns)"))
//!     .line("2d", [(64.0, 1.0), (256.0, 1.5)])
//!     .scatter("published", [(64.0, 1.54)])
//!     .save(&root().join("docs/img/delay.svg"))?;
//! ```
//!
//! The background is transparent and every colour is of middle lightness, so one file reads on
//! light and dark pages. Series differ in their marks as well as their colours.

use std::f64::consts::TAU;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, ensure};
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const SIZE: (u32, u32) = (800, 440);
const INK: RGBColor = RGBColor(0x76, 0x7e, 0x89);
const PALETTE: [RGBColor; 9] = [
    RGBColor(0x2f, 0x81, 0xf7),
    RGBColor(0xe1, 0x6f, 0x24),
    RGBColor(0x2d, 0xa4, 0x4e),
    RGBColor(0xdb, 0x4b, 0x9b),
    RGBColor(0x98, 0x6e, 0xe2),
    RGBColor(0x1b, 0xa3, 0xad),
    RGBColor(0xb8, 0x92, 0x0a),
    RGBColor(0xe5, 0x48, 0x4d),
    RGBColor(0x8c, 0x95, 0x9f),
];

/// An axis. Its label should give the unit, as in `Delay (ns)`.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    label: String,
    scale: Scale,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Scale {
    Linear,
    Log2,
    Log10,
}

impl Axis {
    /// A linear axis that includes zero.
    pub(crate) fn linear(label: &str) -> Self {
        Self { label: label.to_owned(), scale: Scale::Linear }
    }

    /// A logarithmic axis, marked at powers of two.
    pub(crate) fn log2(label: &str) -> Self {
        Self { label: label.to_owned(), scale: Scale::Log2 }
    }

    /// A logarithmic axis, marked at round decimal numbers.
    pub(crate) fn log10(label: &str) -> Self {
        Self { label: label.to_owned(), scale: Scale::Log10 }
    }

    /// Round numbers that span `values`.
    fn ticks(&self, values: impl Iterator<Item = f64>) -> anyhow::Result<Ticks> {
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        for value in values {
            let fits = value.is_finite() && (value > 0.0 || self.scale == Scale::Linear);
            ensure!(fits, "the axis {:?} cannot show {value}", self.label);
            (low, high) = (low.min(value), high.max(value));
        }
        ensure!(low <= high, "the axis {:?} has nothing to show", self.label);

        let round = |steps: &'static [f64]| {
            (-15..18).flat_map(move |power| steps.iter().map(move |step| step * 10_f64.powi(power)))
        };
        let mut marks: Vec<f64> = match self.scale {
            Scale::Linear => {
                (low, high) = (low.min(0.0), high.max(0.0));
                let step = round(&[1.0, 2.0, 5.0]).find(|step| step * 7.0 >= high - low);
                let step = step.context("the values are too large to show")?;
                (-8..=8).map(|count| f64::from(count) * step).collect()
            }
            Scale::Log2 => (-50..60).map(|power| 2_f64.powi(power)).collect(),
            Scale::Log10 if high / low > 1e3 => round(&[1.0]).collect(),
            Scale::Log10 => round(&[1.0, 2.0, 5.0]).collect(),
        };
        let first = marks.partition_point(|&mark| mark <= low).saturating_sub(1);
        let last = marks.partition_point(|&mark| mark < high).max(first + 1);
        marks.truncate(last + 1);
        Ok(Ticks { scale: self.scale, marks: marks.split_off(first) })
    }
}

/// An axis laid out from its first mark to its last.
struct Ticks {
    scale: Scale,
    marks: Vec<f64>,
}

impl Ranged for Ticks {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let place = |value: f64| if self.scale == Scale::Linear { value } else { value.ln() };
        let low = place(self.range().start);
        let high = place(self.range().end);
        start + ((place(*value) - low) / (high - low) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let step = self.marks.len().div_ceil(12);
        let marks = self.marks.iter().copied().step_by(step);
        if hint.weight().allow_light_points() { Vec::new() } else { marks.collect() }
    }

    fn range(&self) -> Range<f64> {
        self.marks[0]..self.marks[self.marks.len() - 1]
    }
}

impl ValueFormatter<f64> for Ticks {
    fn format(value: &f64) -> String {
        let (value, suffix) = match *value {
            value if value >= 1e6 && value % 1e5 == 0.0 => (value / 1e6, "M"),
            value if value >= 1e4 && value % 1e3 == 0.0 => (value / 1e3, "k"),
            value => (value, ""),
        };
        // Single precision hides the error of multiplying by a tenth.
        format!("{}{suffix}", value as f32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    Line,
    Model,
    Scatter,
}

#[derive(Clone, Debug)]
struct Series {
    name: String,
    style: Style,
    /// Which colour and mark it has.
    look: usize,
    points: Vec<(f64, f64)>,
}

/// A chart of lines and points, with a legend on its right.
#[derive(Clone, Debug)]
#[must_use]
pub(crate) struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

impl Chart {
    pub(crate) fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self { title: title.to_owned(), x, y, series: Vec::new() }
    }

    /// Adds points joined by a line, in the next colour.
    pub(crate) fn line(self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.add(name, Style::Line, points.into_iter().collect())
    }

    /// Adds points alone, in the next colour.
    pub(crate) fn scatter(self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.add(name, Style::Scatter, points.into_iter().collect())
    }

    /// Adds a dashed line in the colour of the series before it: a model of that series.
    pub(crate) fn model(self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.add(name, Style::Model, points.into_iter().collect())
    }

    fn add(mut self, name: &str, style: Style, points: Vec<(f64, f64)>) -> Self {
        let look =
            self.series.last().map_or(0, |last| last.look + usize::from(style != Style::Model));
        self.series.push(Series { name: name.to_owned(), style, look, points });
        self
    }

    /// Writes the chart, making its folder if need be.
    pub(crate) fn save(&self, path: &Path) -> anyhow::Result<()> {
        let svg = self.svg()?;
        let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        folder
            .and_then(|()| std::fs::write(path, svg))
            .with_context(|| format!("cannot write {}", path.display()))
    }

    fn svg(&self) -> anyhow::Result<String> {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let x = self.x.ticks(points().map(|point| point.0))?;
        let y = self.y.ticks(points().map(|point| point.1))?;
        let font = |size: u32| ("sans-serif", size).into_font().color(&INK);
        let left = Pos::new(HPos::Left, VPos::Center);
        let longest = self.series.iter().map(|series| series.name.chars().count()).max();
        let legend_width = 70 + 7 * longest.unwrap_or(0) as u32;

        let mut svg = String::new();
        let page = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let bold = ("sans-serif", 20, FontStyle::Bold).into_font().color(&INK);
        page.draw_text(&self.title, &bold.pos(left), (72, 20))?;
        let mut chart = ChartBuilder::on(&page)
            .margin_top(48)
            .margin_left(6)
            .margin_bottom(6)
            .margin_right(legend_width)
            .x_label_area_size(46)
            .y_label_area_size(66)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .bold_line_style(INK.mix(0.22))
            .axis_style(INK)
            .label_style(font(16))
            .axis_desc_style(font(17))
            .x_desc(&self.x.label)
            .y_desc(&self.y.label)
            .draw()?;

        for (row, series) in (0..).zip(&self.series) {
            let colour = PALETTE[series.look % PALETTE.len()];
            let x = (SIZE.0 - legend_width) as i32 + 20;
            let y = 58 + 22 * row;
            page.draw_text(&series.name, &font(16).pos(left), (x + 36, y))?;
            let curve: Vec<_> = series.points.iter().map(|at| chart.backend_coord(at)).collect();
            let key = vec![(x, y), (x + 28, y)];
            if series.style != Style::Model {
                for &centre in curve.iter().chain([&(x + 14, y)]) {
                    page.draw(&Polygon::new(mark(series.look, centre), colour.filled()))?;
                }
            }
            for path in [curve, key] {
                let pen = colour.stroke_width(2);
                match series.style {
                    Style::Line => page.draw(&PathElement::new(path, pen))?,
                    Style::Model => {
                        page.draw(&plotters::element::DashedPathElement::new(path, 6, 4, pen))?;
                    }
                    Style::Scatter => {}
                }
            }
        }
        page.present()?;
        drop(chart);
        drop(page);
        Ok(svg)
    }
}

/// The corners of a diamond, square, triangle or inverted triangle.
fn mark(look: usize, (x, y): (i32, i32)) -> Vec<(i32, i32)> {
    let (corners, turn) = [(4, 0.0), (4, 0.125), (3, 0.75), (3, 0.25)][look % 4];
    let corner = |corner: i32| {
        let (sin, cos) = (TAU * (turn + f64::from(corner) / f64::from(corners))).sin_cos();
        (x + (5.6 * cos).round() as i32, y + (5.6 * sin).round() as i32)
    };
    (0..corners).map(corner).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: &[f64]) -> Vec<String> {
        axis.ticks(values.iter().copied()).unwrap().marks.iter().map(Ticks::format).collect()
    }

    #[test]
    fn marks_are_round_and_span_the_values() {
        assert_eq!(labels(Axis::linear(""), &[0.12, 0.29]).last().unwrap(), "0.3");
        assert_eq!(labels(Axis::log2(""), &[36.0, 256.0]), ["32", "64", "128", "256"]);
        assert_eq!(labels(Axis::log10(""), &[7e3, 3e4]), ["5000", "10k", "20k", "50k"]);
        assert_eq!(labels(Axis::log2(""), &[4.0]), ["4", "8"]);
    }

    #[test]
    fn values_that_an_axis_cannot_show_are_errors() {
        let chart = |y| Chart::new("", Axis::linear(""), Axis::log10("")).line("", [(1.0, y)]);
        assert!(chart(1.0).svg().is_ok());
        assert!(chart(0.0).svg().is_err());
        assert!(chart(f64::NAN).svg().is_err());
    }

    #[test]
    fn names_stay_text() {
        let chart = Chart::new("a", Axis::log2("x"), Axis::linear("y"))
            .scatter("<b>", [(1.0, 2.0)])
            .model("fit", [(1.0, 2.0), (4.0, 3.0)]);
        assert!(chart.svg().unwrap().contains("&lt;b&gt;"));
    }
}
