//! The `synth` command: delay and area of every encoder and stage, in a 180 nm cell library.

mod flow;
mod report;
mod row;

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::ensure;
use matchline::encoder::{Design, Encoder, MultiMatch, Stage};

use self::flow::Flow;
use self::row::Row;

/// Synthesize the encoders and stages, and tabulate their delay and area
///
/// Needs Debian's yosys, opensta and qflow-tech-osu018. Results are kept in target/synth, so only
/// circuits that changed are run again. A run fails if the simulator's default periods no
/// longer follow from it.
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Sizes to synthesize [default: 64,256,1024,4096]
    #[arg(long, value_name = "N", value_delimiter = ',')]
    inputs: Vec<usize>,

    /// Designs to synthesize [default: all]
    #[arg(long, value_delimiter = ',')]
    design: Vec<Design>,

    /// Only each design's default columns and look-ahead
    #[arg(long)]
    no_variants: bool,

    /// The cell library
    #[arg(long, value_name = "FILE", default_value = flow::LIBERTY)]
    liberty: PathBuf,

    /// The ABC script that maps gates to cells
    #[arg(long, value_name = "SCRIPT", default_value = flow::ABC_SCRIPT)]
    abc: String,

    /// Draw the plots in docs/img again
    #[arg(long)]
    plots: bool,
}

/// How much faster the pipelined stage is meant to clock, from this many inputs up.
const SPEED_UP: (f64, usize) = (1.6, 1024);

/// How far the simulator's figures may lie from a measurement.
const TOLERANCE: f64 = 0.05;

/// The sizes at which designs are compared.
const SIZES: [usize; 4] = [64, 256, 1024, 4096];

/// Smaller sizes, at which a full run measures the default design for the simulator's sake.
const SMALL_SIZES: [usize; 2] = [4, 16];

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let flow = Flow::new(&args.liberty, &args.abc, crate::checkout::root().join("target/synth"))?;
    let mut rows = Vec::new();
    if args.inputs.is_empty() && args.design.is_empty() {
        for inputs in SMALL_SIZES {
            rows.push(measure(&flow, Encoder::builder(inputs).build()?, true)?);
        }
    }
    let small = rows.len();
    let sizes = if args.inputs.is_empty() { &SIZES[..] } else { &args.inputs };
    for &inputs in sizes.iter().collect::<BTreeSet<_>>() {
        let default = Encoder::builder(inputs).build()?;
        for encoder in encoders(inputs, &args) {
            rows.push(measure(&flow, encoder, encoder == default)?);
        }
    }
    let compared = &rows[small..];
    ensure!(!compared.is_empty(), "none of these designs comes in these sizes");

    print!("{}{}", report::designs(compared)?, report::stages(&rows)?);
    if args.plots {
        report::plots(compared, &crate::checkout::root().join("docs/img"))?;
    }
    if args.abc == flow::ABC_SCRIPT && args.liberty.as_os_str() == flow::LIBERTY {
        rows.iter().try_for_each(check)?;
    }
    Ok(())
}

/// The chosen designs that come in this size, with the paper's first.
fn encoders(inputs: usize, args: &Args) -> Vec<Encoder> {
    let mut builders = Vec::new();
    for &design in Design::ALL.iter().rev() {
        if !args.design.is_empty() && !args.design.contains(&design) {
            continue;
        }
        let plain = Encoder::builder(inputs).design(design);
        builders.push(plain);
        match design {
            _ if args.no_variants => {}
            Design::TwoD => builders.extend([
                plain.columns(8),
                plain.columns(16),
                plain.columns(8).lookahead(false),
            ]),
            Design::Parallel => builders.push(plain.columns(4)),
            _ => {}
        }
    }
    let mut encoders: Vec<Encoder> = Vec::new();
    for encoder in builders.into_iter().flat_map(|builder| builder.build()) {
        // At small sizes some variants are the same circuit.
        if !encoders.contains(&encoder) {
            encoders.push(encoder);
        }
    }
    encoders
}

fn measure(flow: &Flow, encoder: Encoder, pipelined: bool) -> anyhow::Result<Row> {
    eprintln!("{encoder} at {} inputs", encoder.inputs());
    let staged = |stage| flow.measure(&MultiMatch::new(encoder, stage)?.netlist()?);
    Ok(Row {
        encoder,
        alone: flow.measure(&encoder.netlist()?)?,
        paper: staged(Stage::Paper)?,
        pipelined: pipelined.then(|| staged(Stage::Pipelined)).transpose()?,
    })
}

/// Holds the simulator's defaults to what was measured.
fn check(row: &Row) -> anyhow::Result<()> {
    let inputs = row.encoder.inputs();
    let tabulated = SIZES.contains(&inputs) || SMALL_SIZES.contains(&inputs);
    let Some(pipelined) = row.pipelined.filter(|_| tabulated) else { return Ok(()) };
    let speed_up = row.paper.ns / pipelined.ns;
    ensure!(
        inputs < SPEED_UP.1 || speed_up >= SPEED_UP.0,
        "at {inputs} inputs the pipelined stage clocks only {speed_up:.2}x the paper's"
    );

    let paper = MultiMatch::new(row.encoder, Stage::Paper)?;
    let faster = MultiMatch::new(row.encoder, Stage::Pipelined)?;
    for (what, measured, simulated) in [
        ("mask path", row.paper.ns - row.alone.ns, paper.mask_path().value().get() as f64 / 1e3),
        ("speed-up", speed_up, faster.period().value().mhz() / paper.period().value().mhz()),
    ] {
        ensure!(
            (simulated / measured - 1.0).abs() <= TOLERANCE,
            "at {inputs} inputs the {what} is {measured:.3}, but the simulator has {simulated:.3}; \
             update the table in crates/matchline-encoder/src/synthesis.rs"
        );
    }
    Ok(())
}
