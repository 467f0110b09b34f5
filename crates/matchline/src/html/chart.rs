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
const PALETTE: [RGBColor; 8] = [
    RGBColor(0x25, 0x63, 0xeb),
    RGBColor(0xe0, 0x6c, 0x0b),
    RGBColor(0x0e, 0x93, 0x84),
    RGBColor(0xd9, 0x2d, 0x4b),
    RGBColor(0x88, 0x51, 0xe0),
    RGBColor(0xa8, 0x85, 0x00),
    RGBColor(0xd4, 0x44, 0xb0),
    RGBColor(0x47, 0x54, 0x67),
];

/// More points than this get no dots.
const MOST_DOTS: usize = 24;

/// A position in the palette.
#[derive(Clone, Copy, Debug)]
pub(super) struct Colour(usize);

impl Colour {
    pub(super) const BLUE: Self = Self(0);
    pub(super) const ORANGE: Self = Self(1);
    pub(super) const TEAL: Self = Self(2);
    pub(super) const RED: Self = Self(3);
    pub(super) const COUNT: usize = PALETTE.len();

    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self)
    }

    /// Its class in the style sheet.
    pub(super) fn class(self) -> String {
        format!("c{}", self.0)
    }
}

/// A finished plot. No text from a user is in the SVG.
#[derive(Debug)]
pub(super) struct Plot {
    pub(super) svg: String,
    /// The name and colour of each series that has a name.
    pub(super) legend: Vec<(String, Colour)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Shape {
    /// Bars that reach this far to the left and to the right of their points.
    Bars {
        left: f64,
        right: f64,
    },
    Line,
    /// A line that is shaded underneath.
    Area,
    /// A thin line to measure the others against.
    Limit,
}

#[derive(Debug)]
struct Series {
    name: String,
    colour: Colour,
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
        colour: Colour,
        shape: Shape,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let points = points.into_iter().collect();
        self.series.push(Series { name: name.into(), colour, shape, points });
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
            let colour = PALETTE[colour.0];
            let path: Vec<_> = points.iter().map(|&(x, y)| place(x, y)).collect();
            match *shape {
                Shape::Bars { left, right } => {
                    for &(x, y) in points.iter().filter(|&&(_, y)| y > 0.0) {
                        let (left, top) = place(x - left, y);
                        let (right, bottom) = place(x + right, floor);
                        // However few packets a bar stands for, it is a pixel high and wide.
                        let corners = [(left, top.min(bottom - 1)), (right.max(left + 1), bottom)];
                        sheet.draw(&Rectangle::new(corners, colour.filled()))?;
                    }
                }
                Shape::Line => {
                    if path.len() <= MOST_DOTS {
                        for &centre in &path {
                            sheet.draw(&Circle::new(centre, 3, colour.filled()))?;
                        }
                    }
                    sheet.draw(&PathElement::new(path, colour.stroke_width(2)))?;
                }
                Shape::Area => {
                    let mut outline = path.clone();
                    if let (Some(&(start, _)), Some(&(end, _))) = (points.first(), points.last()) {
                        outline.extend([place(end, floor), place(start, floor)]);
                    }
                    sheet.draw(&Polygon::new(outline, colour.mix(0.14)))?;
                    sheet.draw(&PathElement::new(path, colour.stroke_width(2)))?;
                }
                Shape::Limit => sheet.draw(&PathElement::new(path, colour))?,
            }
        }
        sheet.present()
    }
}
