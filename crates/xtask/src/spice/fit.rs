//! Fits the technology's transistor values to SPICE.

use anyhow::{Context, Result};
use matchline::tcam::line::Technology;
use toml::Table;

use super::simulate::{Case, Figures};

/// The values that depend on the transistors. The rest describe the circuit, and the deck shares them.
const FITTED: [&str; 6] = [
    "cell-ff",
    "line-end-ff",
    "search-gate-ff",
    "precharge-gate-ff",
    "pull-down-ua",
    "precharge-ua",
];

/// The technology nearest to `start` with the least squared log error, by compass search.
pub(super) fn fit(start: &Technology, runs: &[(Case, Figures)]) -> Result<Technology> {
    let mut best = (error(start, runs), start.clone());
    let mut step: f64 = 2.0;
    while step > 1.001 {
        let before = best.0;
        for key in FITTED {
            for factor in [step, step.recip()] {
                if let Some(trial) = scaled(&best.1, key, factor)? {
                    let error = error(&trial, runs);
                    if error < best.0 {
                        best = (error, trial);
                    }
                }
            }
        }
        if best.0 >= before {
            step = step.sqrt();
        }
    }
    Ok(best.1)
}

fn error(technology: &Technology, runs: &[(Case, Figures)]) -> f64 {
    let ratios = runs.iter().flat_map(|&(case, spice)| case.model(technology).ratios(spice));
    ratios.flatten().map(|ratio| ratio.ln().powi(2)).sum()
}

/// The technology with one value scaled and kept to three digits, unless that is out of range.
fn scaled(technology: &Technology, key: &str, factor: f64) -> Result<Option<Technology>> {
    let mut table = Table::try_from(technology)?;
    let value = table.get(key).and_then(toml::Value::as_float).context("no such technology key")?;
    table.insert(key.to_owned(), format!("{:.2e}", value * factor).parse::<f64>()?.into());
    Ok(table.try_into().ok())
}
