//! The measurements as Markdown tables and plots.

use std::fmt::Write;
use std::path::Path;

use matchline::encoder::{Design, Encoder, MultiMatch, Published, Stage};

use super::row::Row;
use crate::plot::{Axis, Chart};

const HITS: [u64; 3] = [1, 4, 16];

/// The tables that compare designs.
pub(super) fn designs(rows: &[Row]) -> anyhow::Result<String> {
    let ns = |ns: f64| format!("{ns:.2}");
    let area = |square_microns: f64| format!("{:.0}", square_microns / 1e3);
    let mut out = String::new();
    by_design(&mut out, "Delay alone (ns)", rows, |row| row.alone.ns, ns)?;
    by_design(&mut out, "Period in the paper's stage (ns)", rows, |row| row.paper.ns, ns)?;
    by_design(&mut out, "Area alone (1000 µm²)", rows, |row| row.alone.square_microns, area)?;
    let staged = |row: &Row| row.paper.square_microns;
    by_design(&mut out, "Area in the paper's stage (1000 µm²)", rows, staged, area)?;
    Ok(out)
}

/// The rows of each design, in the order that the designs first appear.
fn grouped(rows: &[Row]) -> Vec<(String, Vec<&Row>)> {
    let mut designs: Vec<(String, Vec<&Row>)> = Vec::new();
    for row in rows {
        let name = row.encoder.to_string();
        match designs.iter_mut().find(|(known, _)| *known == name) {
            Some((_, rows)) => rows.push(row),
            None => designs.push((name, vec![row])),
        }
    }
    designs
}

/// One figure for each design and size, with the lowest of each size in bold.
fn by_design(
    out: &mut String,
    title: &str,
    rows: &[Row],
    figure: impl Fn(&Row) -> f64,
    show: impl Fn(f64) -> String,
) -> std::fmt::Result {
    let sizes: Vec<&[Row]> =
        rows.chunk_by(|a, b| a.encoder.inputs() == b.encoder.inputs()).collect();
    write!(out, "| {title} |")?;
    sizes.iter().try_for_each(|size| write!(out, " {} |", size[0].encoder.inputs()))?;
    writeln!(out, "\n|---|{}", "--:|".repeat(sizes.len()))?;
    for (name, _) in grouped(rows) {
        write!(out, "| {name} |")?;
        for size in &sizes {
            let best = show(size.iter().map(&figure).fold(f64::INFINITY, f64::min));
            let row = size.iter().find(|row| row.encoder.to_string() == name);
            let cell = row.map(|row| show(figure(row))).unwrap_or_default();
            let bold = if cell == best { "**" } else { "" };
            write!(out, " {bold}{cell}{bold} |")?;
        }
        writeln!(out)?;
    }
    writeln!(out)
}

/// The table that compares stages, and the same figures as the simulator's source holds them.
pub(super) fn stages(rows: &[Row]) -> anyhow::Result<String> {
    let mut out = String::new();
    if rows.iter().all(|row| row.pipelined.is_none()) {
        return Ok(out);
    }
    writeln!(
        out,
        "| Inputs | Stage | Period (ns) | Clock | Area (1000 µm²) \
         | Latency at 1, 4, 16 hits (ns) | Rate at 1, 4, 16 hits (Mpps) |\n\
         |--:|---|--:|--:|--:|--:|--:|"
    )?;
    let mut table = String::new();
    for row in rows {
        let Some(pipelined) = row.pipelined else { continue };
        let inputs = row.encoder.inputs();
        for (stage, measured) in [(Stage::Paper, row.paper), (Stage::Pipelined, pipelined)] {
            let extra = MultiMatch::new(row.encoder, stage)?.extra_cycles().get();
            let ns = |cycles: u64| cycles as f64 * measured.ns;
            writeln!(
                out,
                "| {inputs} | {stage} | {:.2} | {:.2}x | {:.0} | {} | {} |",
                measured.ns,
                row.paper.ns / measured.ns,
                measured.square_microns / 1e3,
                HITS.map(|hits| format!("{:.1}", ns(hits + 1 + extra))).join(", "),
                HITS.map(|hits| format!("{:.0}", 1e3 / ns(hits + 1))).join(", "),
            )?;
        }
        let [alone, paper, pipelined] = [row.alone, row.paper, pipelined].map(|it| it.ns * 1e3);
        writeln!(
            table,
            "    Row {{ inputs: {inputs}, alone: {alone:.0}, paper: {paper:.0}, \
             pipelined: {pipelined:.0} }},"
        )?;
    }
    Ok(format!("{out}\nFor crates/matchline-encoder/src/synthesis.rs:\n\n{table}"))
}

pub(super) fn plots(rows: &[Row], folder: &Path) -> anyhow::Result<()> {
    let inputs = || Axis::log2("Inputs");
    let compare = |title: &str, axis: Axis, figure: fn(&Row) -> f64| {
        // Chains are off the scale, and variants would crowd it. The tables have both.
        let shown = grouped(rows).into_iter().filter(|(_, rows)| {
            let encoder = rows[0].encoder;
            !matches!(encoder.design(), Design::Serial | Design::OneHot)
                && Encoder::builder(encoder.inputs()).design(encoder.design()).build()
                    == Ok(encoder)
        });
        shown.fold(Chart::new(title, inputs(), axis), |chart, (name, rows)| {
            chart.line(&name, rows.iter().map(|row| (row.encoder.inputs() as f64, figure(row))))
        })
    };
    compare("Encoders alone", Axis::linear("Delay (ns)"), |row| row.alone.ns)
        .save(&folder.join("synthesis-alone.svg"))?;
    let pipelined =
        rows.iter().filter_map(|row| Some((row.encoder.inputs() as f64, row.pipelined?.ns)));
    compare("Encoders in the mask loop", Axis::linear("Clock period (ns)"), |row| row.paper.ns)
        .line("pipelined stage", pipelined)
        .save(&folder.join("synthesis-loop.svg"))?;

    model()?.save(&folder.join("encoder-model.svg"))
}

/// Table II beside the delay model.
fn model() -> anyhow::Result<Chart> {
    let fastest = |row: &&Published| {
        let inputs = row.encoder().inputs();
        Encoder::builder(inputs).build().is_ok_and(|it| it.published() == Some(row))
    };
    let point = |row: &Published| (row.encoder().inputs() as f64, f64::from(row.mhz()));
    let modelled = (2..=16).map(|bits| {
        let encoder = Encoder::builder(1 << bits).build()?;
        Ok((encoder.inputs() as f64, encoder.model_period().value().mhz()))
    });
    let title = "The delay model against the paper's Table II";
    Ok(Chart::new(title, Axis::log2("Inputs"), Axis::linear("Clock (MHz)"))
        .scatter("published, fastest", Published::TABLE.iter().filter(fastest).map(point))
        .model("model of the fastest", modelled.collect::<anyhow::Result<Vec<_>>>()?)
        .scatter(
            "published, others",
            Published::TABLE.iter().filter(|row| !fastest(row)).map(point),
        ))
}
