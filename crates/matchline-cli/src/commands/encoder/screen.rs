//! Encoders' figures on one screen: the answer, the tables, and what their columns mean.

use matchline::encoder::Picoseconds;

use super::figures::Figures;
use crate::terminal::layout::{Facts, TIE, paragraph};
use crate::terminal::numbers::count;
use crate::terminal::table::Column::{Label, Number, Text};
use crate::terminal::table::Table;

const PAPER: &str = "published by Nguyen, Nguyen and Pham (2017), in their Table II";
const SUM: &str = "the delays of the parts added up, derived from their Table I";
const DEPTH: &str = "the gates on the longest path from an input to an output";

/// Designs of one size, and their stages if those were asked for.
pub(super) fn designs(designs: &[Figures]) -> String {
    let Some(fastest) = designs.iter().max_by(|a, b| a.model_mhz.total_cmp(&b.model_mhz)) else {
        return String::new();
    };
    let inputs = count(fastest.encoder.inputs());
    let design = fastest.encoder.design();
    let clock = format!("{}{TIE}MHz", megahertz(fastest.model_mhz));
    let answer = if designs.len() == 1 {
        format!("A {design} encoder of {inputs} inputs runs at an estimated {clock}.")
    } else {
        format!("With {inputs} inputs the fastest is {design}, at an estimated {clock}.")
    };

    let mut table = Table::new([Text, Number, Number, Number, Number, Number, Number]);
    table.row(["", "model", "paper", "sum"]);
    table.row(["design", "MHz", "MHz", "ps", "transistors", "gates", "depth"]);
    for design in designs {
        table.row([
            design.encoder.to_string(),
            megahertz(design.model_mhz),
            cell(design.published_mhz),
            cell(design.estimate_ps.map(Picoseconds::get)),
            cell(design.transistors),
            cell(design.gates),
            cell(design.depth),
        ]);
    }

    let model = match fastest.gates {
        Some(_) => "estimated from matchline's own circuits, as the sizes are",
        None => "estimated from smaller circuits, since none is built this large",
    };
    let mut legend = Facts::default();
    legend.add("model", [model.to_owned()]);
    legend.add("paper", [PAPER.to_owned()]);
    legend.add("sum", [SUM.to_owned()]);
    legend.add("depth", [DEPTH.to_owned()]);
    let stages = stages(designs).unwrap_or_default();
    format!("{}\n{table}\n{legend}{stages}", paragraph(&answer))
}

fn stages(designs: &[Figures]) -> Option<String> {
    let stage = designs.first()?.multi_match.as_ref()?.stage;
    let title = format!("In the {stage} stage ({})", stage.in_plain_words());
    let mut table = Table::new([Text, Number, Number, Number, Number, Number]);
    table.row(["", "clock", "to find a", "to clear", "cycles"]);
    table.row(["design", "MHz", "hit, ps", "it, ps", "a packet", "transistors"]);
    for design in designs {
        let figures = design.multi_match.as_ref()?;
        table.row([
            design.encoder.to_string(),
            megahertz(figures.clock_mhz),
            format!("{} ({})", count(figures.encoder_ps.get()), figures.sources.encoder_ps),
            count(figures.mask_ps.get()),
            format!("hits + {}", figures.extra_cycles.get() + 1),
            cell(figures.transistors),
        ]);
    }
    Some(format!("\n{}{table}", paragraph(&title)))
}

/// The paper's Table II, with our figures for each of its rows.
pub(super) fn published_table(designs: &[Figures]) -> String {
    let mut table = Table::new([Label].into_iter().chain([Number; 8]));
    table.row(["", "paper", "model", "", "sum", "paper", "our"]);
    table.row(["", "MHz", "MHz", "error", "ps", "transistors", "transistors", "gates", "depth"]);
    for design in designs {
        table.row([
            design.published_name.unwrap_or_default().to_owned(),
            cell(design.published_mhz),
            megahertz(design.model_mhz),
            error_percent(design).map(|error| format!("{error:+.1}%")).unwrap_or_default(),
            cell(design.estimate_ps.map(Picoseconds::get)),
            cell(design.published_transistors),
            cell(design.transistors),
            cell(design.gates),
            cell(design.depth),
        ]);
    }
    let total_error: f64 = designs.iter().filter_map(error_percent).map(f64::abs).sum();
    let answer = format!(
        "The model, fitted to {} published clocks, misses them by {:.1}% on average.",
        designs.len(),
        total_error / designs.len() as f64,
    );

    let mut legend = Facts::default();
    let name = "a priority encoder of 64 inputs in 8 columns; n is no look-ahead";
    legend.add("PE64(8)", [name.to_owned()]);
    legend.add("paper", [PAPER.to_owned()]);
    legend.add("model, our", ["estimated from matchline's own circuits".to_owned()]);
    legend.add("sum", [SUM.to_owned()]);
    legend.add("depth", [DEPTH.to_owned()]);
    format!("{}\n{table}\n{legend}", paragraph(&answer))
}

/// How far the model's clock is above the published one.
fn error_percent(design: &Figures) -> Option<f64> {
    let published = f64::from(design.published_mhz?);
    Some(100.0 * (design.model_mhz / published - 1.0))
}

fn cell(figure: Option<impl TryInto<u128>>) -> String {
    figure.map_or_else(|| "-".to_owned(), count)
}

fn megahertz(clock: f64) -> String {
    if clock < 10.0 { clock.to_string() } else { count(clock.round() as u64) }
}
