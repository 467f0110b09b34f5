//! Plots, as SVG.
//!
//! The style sheet replaces each colour here, found by its value, with one of the reader's scheme.

use std::io;

use plotters::prelude::*;

use super::axis::Axis;

const SIZE: (u32, u32) = (480, 260);
const INK: RGBColor = RGBColor(0x66, 0x70, 0x85);
const RULING: RGBColor = RGBColor(0xe4, 0xe7, 0xec);

/// The colours of series, as `--c0` to `--c7` of the style sheet.
pub(super) const COLOURS: [RGBColor; 8] = [
    RGBColor(0x25, 0x63, 0xeb),
    RGBColor(0xe0, 0x6c, 0x0b),
    RGBColor(0x0e, 0x93, 0x84),
    RGBColor(0xd9, 0x2d, 0x4b),
    RGBColor(0x88, 0x51, 0xe0),
    RGBColor(0xa8, 0x85, 0x00),
    RGBColor(0xd4, 0x44, 0xb0),
    RGBColor(0x47, 0x54, 0x67),
];
pub(super) const BLUE: usize = 0;
pub(super) const ORANGE: usize = 1;
pub(super) const TEAL: usize = 2;
pub(super) const RED: usize = 3;

/// More points than this get no dots.
const MOST_DOTS: usize = 24;

/// A finished plot. No text from a user is in the SVG.
#[derive(Debug)]
pub(super) struct Plot {
    pub(super) svg: String,
    /// The name and colour of each series that has a name.
    pub(super) legend: Vec<(String, usize)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Shape {
    /// Bars that reach this far to the left and to the right of their points.
    Bars(f64, f64),
    Line,
    /// A line that is shaded underneath.
    Area,
    /// A thin line to measure the others against.
    Limit,
}

#[derive(Debug)]
struct Series {
    name: String,
    colour: usize,
    shape: Shape,
    points: Vec<(f64, f64)>,
}

#[derive(Debug)]
#[must_use]
pub(super) struct Chart {
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

impl Chart {
    pub(super) fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, series: Vec::new() }
    }

    /// Adds a series, which is in the legend unless its name is empty.
    pub(super) fn with(
        mut self,
        name: impl Into<String>,
        colour: usize,
        shape: Shape,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let (name, points) = (name.into(), points.into_iter().collect());
        self.series.push(Series { name, colour, shape, points });
        self
    }

    pub(super) fn plot(self) -> io::Result<Plot> {
        let mut svg = String::new();
        self.draw(&mut svg).map_err(io::Error::other)?;
        let named = self.series.into_iter().filter(|series| !series.name.is_empty());
        Ok(Plot { svg, legend: named.map(|series| (series.name, series.colour)).collect() })
    }

    fn draw(&self, svg: &mut String) -> Result<(), DrawingAreaErrorKind<io::Error>> {
        let sheet = SVGBackend::with_string(svg, SIZE).into_drawing_area();
        let mut chart = ChartBuilder::on(&sheet)
            .margin_top(10)
            .margin_right(22)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        let font = ("sans-serif", 15).into_font().color(&INK);
        chart
            .configure_mesh()
            .disable_x_mesh()
            .bold_line_style(RULING)
            .axis_style(RULING)
            .label_style(font.clone())
            .axis_desc_style(font)
            .x_desc(&self.x.label)
            .y_desc(&self.y.label)
            .draw()?;

        let floor = self.y.range().start;
        let place = |x: f64, y: f64| chart.backend_coord(&(x, y));
        for Series { colour, shape, points, .. } in &self.series {
            let colour = COLOURS[*colour];
            let path: Vec<_> = points.iter().map(|&(x, y)| place(x, y)).collect();
            match *shape {
                Shape::Bars(left, right) => {
                    for &(x, y) in points.iter().filter(|point| point.1 > 0.0) {
                        let (top, foot) = (place(x - left, y), place(x + right, floor));
                        // However few packets a bar stands for, it can be seen.
                        let corners =
                            [(top.0, top.1.min(foot.1 - 1)), (foot.0.max(top.0 + 1), foot.1)];
                        sheet.draw(&Rectangle::new(corners, colour.filled()))?;
                    }
                }
                Shape::Line => {
                    for &centre in path.iter().filter(|_| path.len() <= MOST_DOTS) {
                        sheet.draw(&Circle::new(centre, 3, colour.filled()))?;
                    }
                    sheet.draw(&PathElement::new(path, colour.stroke_width(2)))?;
                }
                Shape::Area => {
                    let ends = points.last().into_iter().chain(points.first());
                    let outline = path.iter().copied().chain(ends.map(|end| place(end.0, floor)));
                    sheet.draw(&Polygon::new(outline.collect::<Vec<_>>(), colour.mix(0.14)))?;
                    sheet.draw(&PathElement::new(path, colour.stroke_width(2)))?;
                }
                Shape::Limit => sheet.draw(&PathElement::new(path, colour))?,
            }
        }
        sheet.present()
    }
}
