//! Every figure that matchline takes from the paper: its Tables I and II.
//!
//! X.-T. Nguyen, H.-T. Nguyen and C.-K. Pham, "A Scalable High-Performance Priority Encoder Using
//! 1D-Array to 2D-Array Conversion", IEEE TCAS-II, 2017, doi:10.1109/TCSII.2017.2672865.

use crate::design::Design;
use crate::encoder::Encoder;
use crate::figure::{Figure, Source};
use crate::time::Picoseconds;

/// A row of the paper's Table II: one encoder, placed and routed in 180 nm CMOS at 1.8 V.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Published {
    name: &'static str,
    inputs: usize,
    shape: Shape,
    mhz: u32,
    transistors: u64,
}

/// What sets apart the paper's encoders of one size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    Flat,
    /// This many columns, with look-ahead.
    Lookahead(usize),
    /// This many columns, without.
    Plain(usize),
}

use Shape::{Flat, Lookahead, Plain};

impl Shape {
    fn of(encoder: &Encoder) -> Option<Self> {
        match (encoder.design(), encoder.columns()) {
            (Design::Flat | Design::TwoD, None) => Some(Flat),
            (Design::TwoD, Some(columns)) if encoder.lookahead() => Some(Lookahead(columns)),
            (Design::TwoD, Some(columns)) => Some(Plain(columns)),
            _ => None,
        }
    }
}

impl Published {
    /// All of Table II, in its order.
    pub const TABLE: &'static [Self] = &[
        Self::row("PE4", 4, Flat, 1470, 48),
        Self::row("PE8", 8, Flat, 1282, 202),
        Self::row("PE16(4)", 16, Lookahead(4), 909, 406),
        Self::row("PE16", 16, Flat, 1020, 396),
        Self::row("PE32(8)", 32, Lookahead(8), 645, 626),
        Self::row("PE32(4)", 32, Lookahead(4), 757, 1046),
        Self::row("PE64(16)", 64, Lookahead(16), 520, 1702),
        Self::row("PE64(8n)", 64, Plain(8), 526, 2128),
        Self::row("PE64(8)", 64, Lookahead(8), 555, 2464),
        Self::row("PE64(4)", 64, Lookahead(4), 649, 1768),
        Self::row("PE128(16)", 128, Lookahead(16), 480, 3804),
        Self::row("PE128(8)", 128, Lookahead(8), 510, 3536),
        Self::row("PE128(4)", 128, Lookahead(4), 595, 2292),
        Self::row("PE256(4)", 256, Lookahead(4), 520, 9448),
        Self::row("PE512(4)", 512, Lookahead(4), 462, 13256),
        Self::row("PE1K(4)", 1024, Lookahead(4), 434, 18960),
        Self::row("PE2K(4)", 2048, Lookahead(4), 416, 42722),
        Self::row("PE4K(4)", 4096, Lookahead(4), 370, 70502),
    ];

    const fn row(
        name: &'static str,
        inputs: usize,
        shape: Shape,
        mhz: u32,
        transistors: u64,
    ) -> Self {
        Self { name, inputs, shape, mhz, transistors }
    }

    /// What the paper calls it, such as `PE64(8n)`: 64 inputs, 8 columns, no look-ahead.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Its highest clock.
    pub const fn mhz(&self) -> u32 {
        self.mhz
    }

    /// Its transistors.
    pub const fn transistors(&self) -> u64 {
        self.transistors
    }

    /// The same encoder in matchline.
    pub fn encoder(&self) -> Encoder {
        let builder = Encoder::builder(self.inputs);
        let builder = match self.shape {
            Flat => builder.design(Design::Flat),
            Lookahead(columns) => builder.columns(columns),
            Plain(columns) => builder.columns(columns).lookahead(false),
        };
        builder.build().expect("Table II lists only valid encoders")
    }

    fn describes(&self, encoder: &Encoder) -> bool {
        self.inputs == encoder.inputs() && Some(self.shape) == Shape::of(encoder)
    }
}

impl Encoder {
    /// Its row of the paper's Table II, if it has one.
    pub fn published(&self) -> Option<&'static Published> {
        Published::TABLE.iter().find(|row| row.describes(self))
    }

    /// The paper's own estimate of its delay, if Table I has all its parts.
    pub fn estimate(&self) -> Option<Figure<Picoseconds>> {
        estimate(self)
    }
}

/// A circuit of Table I.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    /// An OR gate with this many inputs.
    Or(usize),
    /// A flat encoder with this many inputs.
    Pe(usize),
    /// The multiplexer of an encoder with this shape and this many rows.
    Mux(Shape, usize),
}

/// Table I: path delays in picoseconds, after synthesis.
const PARTS: [(Part, u64); 10] = [
    (Part::Or(4), 336),
    (Part::Or(8), 399),
    (Part::Or(16), 550),
    (Part::Pe(4), 680),
    (Part::Pe(8), 780),
    (Part::Pe(16), 980),
    (Part::Mux(Lookahead(16), 4), 914),
    (Part::Mux(Plain(8), 8), 1011),
    (Part::Mux(Lookahead(8), 8), 1024),
    (Part::Mux(Lookahead(4), 16), 1070),
];

/// The paper's sum of Table I's delays along an encoder's longest path (section III-B).
fn estimate(encoder: &Encoder) -> Option<Figure<Picoseconds>> {
    let delay = |part| PARTS.iter().find(|(listed, _)| *listed == part).map(|&(_, delay)| delay);
    let shape = Shape::of(encoder)?;
    let (Lookahead(columns) | Plain(columns)) = shape else {
        let delay = delay(Part::Pe(encoder.inputs()))?;
        return Some(Figure::new(Picoseconds::new(delay), Source::Published));
    };
    let rows = encoder.inputs() / columns;
    let row = delay(Part::Pe(rows))?;
    let column = delay(Part::Mux(shape, rows))? + delay(Part::Pe(columns))?;
    let both = if encoder.lookahead() { row.max(column) } else { row + column };
    Some(Figure::new(Picoseconds::new(delay(Part::Or(columns))? + both), Source::Derived))
}
