//! The delay model: an encoder's period from its netlist's longest path.
//!
//! Its two constants are the least-squares fit to Table II, in relative error. The tests below
//! fit them again.

use crate::encoder::Encoder;
use crate::figure::{Figure, Source};
use crate::time::Picoseconds;

const FITTED: Model = Model { fixed_ps: 299.8, gate_ps: 91.76 };

/// The default design's large sizes are extended from this one.
const QUICK_INPUTS: usize = 512;

#[derive(Clone, Copy, Debug)]
struct Model {
    /// What every encoder pays, whatever its logic.
    fixed_ps: f64,
    /// One gate that drives one other.
    gate_ps: f64,
}

impl Model {
    fn picoseconds(self, encoder: Encoder) -> f64 {
        self.fixed_ps + self.gate_ps * encoder.generate().gate_delays()
    }
}

impl Encoder {
    /// Its clock period by matchline's model, which times the netlist and is fitted to Table II.
    pub fn model_period(&self) -> Figure<Picoseconds> {
        Figure::new(period(*self), Source::Estimated)
    }

    /// Its clock period alone, without a mask: Table II's if it is listed, or else the model's.
    pub fn period(&self) -> Figure<Picoseconds> {
        match self.published() {
            Some(row) => Figure::new(Picoseconds::from_mhz(row.mhz()), Source::Published),
            None => self.model_period(),
        }
    }
}

fn period(encoder: Encoder) -> Picoseconds {
    // Past Table II every simulation starts by asking for the default design's period. Each of its
    // nestings adds the same gates to the longest path, so small netlists give it exactly.
    let quick = encoder.is_default() && encoder.published().is_none();
    let limit = if quick { QUICK_INPUTS } else { Encoder::MAX_NETLIST_INPUTS };
    Picoseconds::nearest(extended(encoder, limit))
}

/// The period of `encoder` in picoseconds, from netlists of at most `limit` inputs.
fn extended(encoder: Encoder, limit: usize) -> f64 {
    let timed = |inputs| FITTED.picoseconds(encoder.shrunk(inputs));
    if encoder.inputs() <= limit {
        return timed(encoder.inputs());
    }
    // Designs repeat themselves with each nesting, so sizes are compared a whole nesting apart.
    let stride = encoder.columns().unwrap_or(4).ilog2();
    let nestings = (encoder.inputs() / limit).ilog2().div_ceil(stride);
    let near = encoder.inputs() >> (nestings * stride);
    let smaller = limit >> stride;
    let steps = if encoder.design().is_chain() {
        (encoder.inputs() - near) as f64 / (limit - smaller) as f64
    } else {
        f64::from(nestings)
    };
    let last = timed(limit);
    let start = if near == limit { last } else { timed(near) };
    start + steps * (last - timed(smaller))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Design;
    use crate::published::Published;

    /// Each row of Table II as its gate delays and its period.
    fn table() -> Vec<(f64, f64)> {
        let point =
            |row: &Published| (row.encoder().generate().gate_delays(), 1e6 / f64::from(row.mhz()));
        Published::TABLE.iter().map(point).collect()
    }

    fn fit(points: &[(f64, f64)]) -> Model {
        let sum = |term: fn(f64, f64) -> f64| -> f64 {
            points.iter().map(|&(x, y)| term(x, y) / (y * y)).sum()
        };
        let n = sum(|_, _| 1.0);
        let x = sum(|x, _| x);
        let y = sum(|_, y| y);
        let gate_ps = (n * sum(|x, y| x * y) - x * y) / (n * sum(|x, _| x * x) - x * x);
        Model { fixed_ps: (y - gate_ps * x) / n, gate_ps }
    }

    #[test]
    fn the_constants_are_the_fit_to_table_ii() {
        let model = fit(&table());
        assert!((model.fixed_ps - FITTED.fixed_ps).abs() < 0.05, "{model:?}");
        assert!((model.gate_ps - FITTED.gate_ps).abs() < 0.005, "{model:?}");
    }

    #[test]
    fn rows_left_out_of_the_fit_are_predicted_within_a_tenth() {
        let table = table();
        let error = |(index, row): (usize, &Published)| {
            let mut others = table.clone();
            others.remove(index);
            (1e6 / fit(&others).picoseconds(row.encoder()) / f64::from(row.mhz()) - 1.0).abs()
        };
        let errors: Vec<f64> = Published::TABLE.iter().enumerate().map(error).collect();
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        println!("mean error {mean:.3}, by row {errors:.3?}");
        assert!(mean < 0.10, "{mean}");
    }

    #[test]
    fn the_default_design_extends_from_small_netlists() {
        for inputs in (13..=16).map(|bits| 1 << bits) {
            let encoder = Encoder::builder(inputs).build().unwrap();
            assert_eq!(
                period(encoder),
                Picoseconds::nearest(FITTED.picoseconds(encoder)),
                "{inputs}"
            );
        }
    }

    #[test]
    fn every_design_extends_closely() {
        for &design in Design::ALL.iter().filter(|&&design| design != Design::Flat) {
            let encoder = Encoder::builder(8192).design(design).build().unwrap();
            let ratio = extended(encoder, 4096) / FITTED.picoseconds(encoder);
            assert!((0.9..1.1).contains(&ratio), "{design}: {ratio}");
        }
    }
}
