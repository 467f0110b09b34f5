//! The delay model: an encoder's period from its netlist's longest path.
//!
//! Its three constants are the least-squares fit to Table II, in relative error. The tests below
//! fit them again.

use crate::{Encoder, Netlist, Picoseconds};

const FITTED: Model = Model { fixed_ps: 428.3, gate_ps: 26.06, doubling: 3.625 };

/// The default design's large sizes are extended from this one.
const QUICK_INPUTS: usize = 1024;

#[derive(Clone, Copy, Debug)]
struct Model {
    /// What every encoder pays, whatever its logic.
    fixed_ps: f64,
    /// One gate that drives one other.
    gate_ps: f64,
    /// What each doubling of a net's readers adds, in such gates.
    doubling: f64,
}

impl Model {
    fn picoseconds(self, netlist: &Netlist) -> f64 {
        self.fixed_ps + self.gate_ps * netlist.gate_delays(self.doubling)
    }
}

pub(crate) fn period(encoder: Encoder) -> Picoseconds {
    // Past Table II every simulation starts by asking for the default design's period. Each of its
    // nestings adds the same gates to the longest path, so small netlists give that within 2%.
    let quick = encoder.is_default() && encoder.published().is_none();
    let limit = if quick { QUICK_INPUTS } else { Encoder::MAX_NETLIST_INPUTS };
    Picoseconds::nearest(extended(encoder, limit))
}

/// The period of `encoder` in picoseconds, from netlists of at most `limit` inputs.
fn extended(encoder: Encoder, limit: usize) -> f64 {
    let timed = |inputs| FITTED.picoseconds(&encoder.shrunk(inputs).generate());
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
    use crate::{Design, Published};

    /// A row of Table II, with its longest path for each value of `doubling` that is tried.
    #[derive(Clone)]
    struct Row {
        paths: Vec<f64>,
        picoseconds: f64,
    }

    const TRIES: usize = 41;

    fn doubling(attempt: usize) -> f64 {
        attempt as f64 / 8.0
    }

    fn table() -> (Vec<Netlist>, Vec<Row>) {
        let row = |row: &Published| {
            let netlist = row.encoder().generate();
            let paths = (0..TRIES).map(|attempt| netlist.gate_delays(doubling(attempt))).collect();
            (netlist, Row { paths, picoseconds: 1e6 / f64::from(row.mhz()) })
        };
        Published::TABLE.iter().map(row).unzip()
    }

    /// `doubling` decides which path is the longest, so it is searched for. The rest is linear.
    fn fit(rows: &[Row]) -> Model {
        let line = |attempt: usize| {
            let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
                let points = rows.iter().map(|row| (row.paths[attempt], row.picoseconds));
                points.map(|(x, y)| term(x, y) / (y * y)).sum()
            };
            let (n, x, y) = (sum(&|_, _| 1.0), sum(&|x, _| x), sum(&|_, y| y));
            let gate_ps = (n * sum(&|x, y| x * y) - x * y) / (n * sum(&|x, _| x * x) - x * x);
            let fixed_ps = (y - gate_ps * x) / n;
            let error = sum(&|x, y| (fixed_ps + gate_ps * x - y).powi(2));
            (error, Model { fixed_ps, gate_ps, doubling: doubling(attempt) })
        };
        (0..TRIES).map(line).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
    }

    #[test]
    fn the_constants_are_the_fit_to_table_ii() {
        let model = fit(&table().1);
        assert!((model.fixed_ps - FITTED.fixed_ps).abs() < 0.05, "{model:?}");
        assert!((model.gate_ps - FITTED.gate_ps).abs() < 0.005, "{model:?}");
        assert_eq!(model.doubling, FITTED.doubling);
    }

    #[test]
    fn rows_left_out_of_the_fit_are_predicted_within_a_tenth() {
        let (netlists, rows) = table();
        let error = |(index, netlist)| {
            let mut others = rows.clone();
            let left_out = others.remove(index);
            // In frequency, as Table II gives it.
            (left_out.picoseconds / fit(&others).picoseconds(netlist) - 1.0).abs()
        };
        let errors: Vec<f64> = netlists.iter().enumerate().map(error).collect();
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        println!("mean error {mean:.3}, by row {errors:.3?}");
        assert!(mean < 0.10, "{mean}");
    }

    #[test]
    fn the_default_design_extends_from_small_netlists() {
        for inputs in (13..=16).map(|bits| 1 << bits) {
            let encoder = Encoder::builder(inputs).build().unwrap();
            let ratio = period(encoder).get() as f64 / FITTED.picoseconds(&encoder.generate());
            assert!((0.98..1.02).contains(&ratio), "{inputs}: {ratio}");
        }
    }

    #[test]
    fn every_design_extends_closely() {
        for &design in Design::ALL.iter().filter(|&&design| design != Design::Flat) {
            let encoder = Encoder::builder(8192).design(design).build().unwrap();
            let ratio = extended(encoder, 4096) / FITTED.picoseconds(&encoder.generate());
            assert!((0.9..1.1).contains(&ratio), "{design}: {ratio}");
        }
    }
}
