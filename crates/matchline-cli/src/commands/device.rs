//! The `device` command.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::bail;
use clap::value_parser;
use matchline::encoder::Figure;
use matchline::tcam::line::{Card, Mismatches};
use matchline::{Device, DeviceReport};
use serde::Serialize;

use crate::args::DeviceArgs;
use crate::exit::Usage;
use crate::terminal::{self, Table, count, counted, decimal};

const EXAMPLES: &str = "\
Examples:
  matchline device --entries 4096 --key-bits 144
  matchline device --entries 65536 --key-bits 296 --lines segmented --stage pipelined --json
  matchline device --key-bits 144 --spice 180nm.sp > line.cir && ngspice -b line.cir";

/// Work out the clock, search time, energy and size of a TCAM
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// How many entries it holds
    #[arg(long, value_name = "N", required_unless_present = "spice")]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    entries: Option<u64>,

    /// How many ternary cells each entry has
    #[arg(long, value_name = "W", value_parser = value_parser!(u32).range(1..=65_536))]
    key_bits: u32,

    /// Print the figures as one JSON object
    #[arg(long)]
    json: bool,

    /// Print an ngspice deck for one match line instead, using the transistor models in CARD
    #[arg(long, value_name = "CARD", conflicts_with = "json")]
    spice: Option<PathBuf>,

    /// How many cells of the deck's line mismatch [default: 1]
    #[arg(long, value_name = "K", requires = "spice")]
    mismatches: Option<u32>,

    #[command(flatten)]
    device: DeviceArgs,
}

#[derive(Serialize)]
struct Figures {
    schema: u32,
    #[serde(flatten)]
    report: DeviceReport,
    banks: u64,
    segment_bits: Option<u32>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let device = Device::new(&args.device.settings()?, args.entries.unwrap_or(1), args.key_bits)?;
    if let Some(card) = &args.spice {
        terminal::print(args.deck(&device, card)?)?;
        return Ok(ExitCode::SUCCESS);
    }
    let (banks, segment_bits) = (device.array().banks(), device.array().segment_bits());
    let figures = Figures { schema: 1, report: device.report(), banks, segment_bits };
    if args.json { terminal::print_json(&figures) } else { terminal::print(figures.screen()) }?;
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn deck(&self, device: &Device, card: &Path) -> anyhow::Result<String> {
        let (line, mismatches) = (device.array().line(), self.mismatches.unwrap_or(1));
        let first = device.array().segment_bits().filter(|&bits| bits < line.cells());
        let room = line.cells() - first.unwrap_or(0);
        if mismatches > room {
            bail!(Usage(format!("--mismatches can be at most {room} on this line")));
        }
        let card = Card::open(card)?;
        if line.cells() < self.key_bits {
            terminal::notice(format_args!(
                "note: the key takes several lines side by side; this is one, of {} cells",
                line.cells()
            ));
        }
        Ok(line.spice_deck(&card, Mismatches::Last(mismatches)))
    }
}

impl Figures {
    fn screen(&self) -> String {
        let it = &self.report;
        let mut table = Table::new("<><<");
        let mut row = |name: &str, figure: Figure<f64>, unit: &str| {
            table.row([name, &decimal(figure.value()), unit, &figure.source().to_string()]);
        };
        row("Clock", it.clock_mhz, "MHz");
        row("Period", it.period_ns, "ns");
        row("Encoder", it.encoder_ns, "ns");
        row("Mask path", it.mask_path_ns, "ns");
        row("Search time", it.search_ns, "ns");
        row("Search cycles", it.search_cycles.map(|cycles| cycles.get() as f64), "");
        row("Energy per search", it.energy_per_search_pj, "pJ");
        row("Transistors", it.transistors.map(|count| count as f64), "");
        let segment = self.segment_bits.map(|bits| format!(" ({bits} bits first)"));
        let columns = it.columns.map(|columns| format!(" in {columns} columns"));
        format!(
            "{} of {} in {}, {} lines{}\n{} encoder of {} inputs{}, {} stage\n\n{table}",
            counted(it.entries, "entry", "entries"),
            counted(it.key_bits, "bit", "bits"),
            counted(self.banks, "bank", "banks"),
            it.lines,
            segment.unwrap_or_default(),
            it.design,
            count(it.encoder_inputs),
            columns.unwrap_or_default(),
            it.stage,
        )
    }
}
