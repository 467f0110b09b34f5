//! The figures as tables for a person.

use matchline::encoder::Picoseconds;

use super::figures::Figures;
use crate::terminal::{Table, count};

/// Designs of one size, and their stages if those were asked for.
pub(super) fn designs(designs: &[Figures]) -> String {
    let Some(first) = designs.first() else { return String::new() };
    let mut encoders = Table::new("<>>>>>>");
    let inputs = format!("{} inputs", count(first.encoder.inputs()));
    encoders.row([&inputs, "gates", "depth", "transistors", "sum ps", "paper MHz", "model MHz"]);
    for it in designs {
        encoders.row([
            it.encoder.to_string(),
            cell(it.gates),
            cell(it.depth),
            cell(it.transistors),
            cell(it.estimate_ps.map(Picoseconds::get)),
            cell(it.published_mhz),
            mhz(it.model_mhz),
        ]);
    }
    let stages = stages(designs).map(|table| format!("\n{table}")).unwrap_or_default();
    let rest = match first.gates {
        Some(_) => "The rest is estimated from matchline's netlists.",
        None => "The rest is estimated from smaller netlists, since none is built this large.",
    };
    format!(
        "{encoders}{stages}\n\
         The paper's clock is published in its Table II, and the sum is derived from its Table I.\n\
         {rest}\n"
    )
}

fn stages(designs: &[Figures]) -> Option<Table> {
    let mut table = Table::new("<>>>>>");
    let title = format!("{} stage", designs.first()?.multi_match.as_ref()?.stage);
    table.row([&title, "transistors", "encoder ps", "mask ps", "MHz", "cycles"]);
    for it in designs {
        let stage = it.multi_match.as_ref()?;
        table.row([
            it.encoder.to_string(),
            cell(stage.transistors),
            format!("{} ({})", count(stage.encoder_ps.get()), stage.sources.encoder_ps),
            count(stage.mask_ps.get()),
            mhz(stage.clock_mhz),
            format!("hits + {}", stage.extra_cycles.get() + 1),
        ]);
    }
    Some(table)
}

/// The paper's Table II, with our figures for each of its rows.
pub(super) fn table_ii(designs: &[Figures]) -> String {
    let error = |it: &Figures| Some(100.0 * (it.model_mhz / f64::from(it.published_mhz?) - 1.0));
    let mut table = Table::new("<>>>>>>>>");
    table.row(["", "paper", "model", "", "sum", "paper", "our"]);
    table.row(["", "MHz", "MHz", "error", "ps", "transistors", "transistors", "gates", "depth"]);
    for it in designs {
        table.row([
            it.published_name.unwrap_or_default().to_owned(),
            cell(it.published_mhz),
            mhz(it.model_mhz),
            error(it).map(|error| format!("{error:+.1}%")).unwrap_or_default(),
            cell(it.estimate_ps.map(Picoseconds::get)),
            cell(it.published_transistors),
            cell(it.transistors),
            cell(it.gates),
            cell(it.depth),
        ]);
    }
    let mean = designs.iter().filter_map(error).map(f64::abs).sum::<f64>() / designs.len() as f64;
    format!(
        "{table}\n\
         The paper's figures are published in its Table II, and the sum is derived from its Table I.\n\
         The rest is estimated. The model is fitted to these rows, and misses them by {mean:.1}% on average.\n"
    )
}

fn cell(figure: Option<impl TryInto<u128>>) -> String {
    figure.map_or_else(|| "-".to_owned(), count)
}

fn mhz(mhz: f64) -> String {
    if mhz < 10.0 { mhz.to_string() } else { count(mhz.round() as u64) }
}
