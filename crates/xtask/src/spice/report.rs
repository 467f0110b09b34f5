//! The comparison as a table and as plots.

use std::path::Path;

use anyhow::Result;
use matchline::tcam::line::{LineStyle, Mismatches, Technology};

use super::simulate::{Case, Figures};
use crate::plot::{Axis, Chart};

/// The largest relative errors of delay, precharge time and energy.
pub(super) fn worst_errors(technology: &Technology, runs: &[(Case, Figures)]) -> [f64; 3] {
    let mut worst = [0.0f64; 3];
    for &(case, spice) in runs {
        for (worst, ratio) in worst.iter_mut().zip(case.model(technology).ratios(spice)) {
            *worst = worst.max(ratio.map_or(0.0, |ratio| (ratio - 1.0).abs()));
        }
    }
    worst
}

/// A Markdown table of SPICE's figures, each with the model's error.
pub(super) fn table(technology: &Technology, runs: &[(Case, Figures)]) -> String {
    let mut text = "| Line | Cells | Mismatches | Delay, ps | Precharge, ps | Energy, fJ |\n\
                    |---|--:|---|--:|--:|--:|\n"
        .to_owned();
    for &(case, spice) in runs {
        let mismatches = match case.mismatches {
            Mismatches::First(count) => format!("{count}, in the first segment"),
            Mismatches::Last(count) => count.to_string(),
            other => format!("{other:?}"),
        };
        text += &format!("| {} | {} | {mismatches} |", case.style, case.cells);
        let figures = [spice.delay_ps, spice.precharge_ps, Some(spice.energy_fj)];
        for (figure, ratio) in figures.into_iter().zip(case.model(technology).ratios(spice)) {
            if let (Some(figure), Some(ratio)) = (figure, ratio) {
                text += &format!(" {figure:.0} ({:+.1}%)", (ratio - 1.0) * 100.0);
            }
            text += " |";
        }
        text += "\n";
    }
    let [delay, precharge, energy] = worst_errors(technology, runs).map(|error| error * 100.0);
    text + &format!(
        "\nLargest errors: delay {delay:.1}%, precharge {precharge:.1}%, energy {energy:.1}%.\n"
    )
}

/// Draws delay and energy against width: SPICE as points, and the model as lines.
pub(super) fn plot(technology: &Technology, runs: &[(Case, Figures)], folder: &Path) -> Result<()> {
    use LineStyle::{Nor, Segmented};
    use Mismatches::{First, Last};

    let chart = |title, unit, figure: fn(Figures) -> Option<f64>, series: [(&str, _, _); 3]| {
        let chart = Chart::new(title, Axis::log10("Cells on the line"), Axis::log10(unit));
        series.into_iter().fold(chart, |chart, (name, style, mismatches)| {
            let runs = runs
                .iter()
                .filter(|(case, _)| (case.style, case.mismatches) == (style, mismatches));
            let point = |case: Case, figures| Some((f64::from(case.cells), figure(figures)?));
            chart
                .scatter(name, runs.clone().filter_map(|&(case, spice)| point(case, spice)))
                .model("model", runs.filter_map(|&(case, _)| point(case, case.model(technology))))
        })
    };
    chart(
        "Discharge of a NOR line: SPICE (points) and model",
        "Delay (ns)",
        |figures| Some(figures.delay_ps? / 1e3),
        [
            ("1 mismatch", Nor, Last(1)),
            ("2 mismatches", Nor, Last(2)),
            ("8 mismatches", Nor, Last(8)),
        ],
    )
    .save(&folder.join("line-delay.svg"))?;
    chart(
        "Energy of one line: SPICE (points) and model",
        "Energy per search (pJ)",
        |figures| Some(figures.energy_fj / 1e3),
        [
            ("NOR, miss", Nor, Last(1)),
            ("segmented, early miss", Segmented, First(1)),
            ("NOR, match", Nor, Last(0)),
        ],
    )
    .save(&folder.join("line-energy.svg"))
}
