//! The `device` command.

use std::fmt::{self, Display, Formatter};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use matchline::encoder::Figure;
use matchline::inert::escape;
use matchline::quantity::{capacity, count};
use matchline::tcam::line::{Card, Mismatches};
use matchline::{Device, DeviceReport};
use serde::Serialize;

use crate::args::device::DeviceArgs;
use crate::args::values::within;
use crate::output::files::Files;
use crate::problem::Problem;
use crate::terminal::layout::{Facts, paragraph};
use crate::terminal::numbers::{counted, decimal, measured};
use crate::terminal::table::Column::{Label, Number, Text};
use crate::terminal::table::Table;
use crate::terminal::{console, hardware};

const EXAMPLES: &str = "\
Examples:
  matchline device --entries 4096 --key-bits 144
  matchline device --entries 64K --key-bits 296 --stage pipelined --json
  matchline device --key-bits 144 --spice 180nm.sp > line.cir";

/// Work out the clock, search time, energy and size of a TCAM
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// How many entries it holds, such as 4096 or 64K
    #[arg(long, value_name = "N", required_unless_present = "spice")]
    #[arg(value_parser = within(capacity, 1..=u64::MAX))]
    entries: Option<u64>,

    /// How many bits each entry has; each is 0, 1 or "either"
    #[arg(long, value_name = "W", value_parser = within(capacity, 1..=65_536_u32))]
    key_bits: u32,

    /// Print the figures as one JSON object
    #[arg(long)]
    json: bool,

    /// Print one entry's circuit (its match line) for ngspice instead, using the transistor models
    /// in CARD
    #[arg(long, value_name = "CARD", conflicts_with = "json")]
    spice: Option<PathBuf>,

    /// How many of that entry's bits differ from the key [default: 1]
    #[arg(long, value_name = "K", requires = "spice", value_parser = within(count, 0..=u32::MAX))]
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
    let paths = args.device.device_file.iter().chain(&args.spice);
    let channel = Files::reading([], paths)?.answer_channel();
    let device = Device::new(&args.device.settings()?, args.entries.unwrap_or(1), args.key_bits)?;
    if let Some(card) = &args.spice {
        channel.print(args.deck(&device, card)?)?;
        return Ok(ExitCode::SUCCESS);
    }
    let figures = Figures {
        schema: 1,
        report: device.report(),
        banks: device.array().banks(),
        segment_bits: device.array().segment_bits(),
    };
    if args.json {
        channel.print_json(&figures)?;
    } else {
        channel.print(figures)?;
    }
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn deck(&self, device: &Device, card: &Path) -> Result<String, Problem> {
        let line = device.array().line();
        let mismatches = self.mismatches.unwrap_or(1);
        // The mismatches are put at the end of the line, and must stay out of its first segment.
        let first_segment = device.array().segment_bits().filter(|&bits| bits < line.cells());
        let room = line.cells() - first_segment.unwrap_or(0);
        if mismatches > room {
            return Err(Problem::usage(
                format!("--mismatches can be at most {room} on this line"),
                "give fewer, or more --key-bits",
            ));
        }
        let card = Card::open(card).map_err(|error| {
            let help = "give --spice a SPICE file with a `.model` of an nmos and of a pmos";
            Problem::new(escape(&error.to_string()), help)
        })?;
        if line.cells() < self.key_bits {
            console::note(format_args!(
                "the key takes several lines side by side; this is one, of {} cells",
                line.cells()
            ));
        }
        Ok(line.spice_deck(&card, Mismatches::Last(mismatches)))
    }
}

impl Display for Figures {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let device = &self.report;
        f.write_str(&paragraph(&format!(
            "A TCAM of {} of {} runs at {}.\nA search takes {}.",
            counted(device.entries, "entry", "entries"),
            counted(device.key_bits, "bit", "bits"),
            measured(device.clock_mhz.value(), "MHz"),
            counted(device.search_cycles.value().get(), "cycle", "cycles"),
        )))?;

        let mut table = Table::new([Label, Number, Label, Label, Text]);
        let mut row = |name: &str, figure: Figure<f64>, unit: &str, meaning: &str| {
            let value = decimal(figure.value());
            table.row([name, &value, unit, &figure.source().to_string(), meaning]);
        };
        row("Clock", device.clock_mhz, "MHz", "");
        row("Period", device.period_ns, "ns", "one cycle of the clock");
        row("Encoder", device.encoder_ns, "ns", "to find the first hit");
        row("Mask path", device.mask_path_ns, "ns", "to clear that hit for the next");
        row("Search time", device.search_ns, "ns", "to compare a key with every entry");
        let search_cycles = device.search_cycles.map(|cycles| cycles.get() as f64);
        row("Search cycles", search_cycles, "", "that time, in whole cycles");
        row("Energy", device.energy_per_search_pj, "pJ", "for a search that matches nothing");
        row("Transistors", device.transistors.map(|count| count as f64), "", "");

        let mut parts = vec![format!("{} of entries", counted(self.banks, "bank", "banks"))];
        if let Some(bits) = self.segment_bits {
            parts[0] += &format!("; the first {bits} bits of each are compared first");
        }
        parts.extend(hardware::parts(device));
        let mut facts = Facts::default();
        facts.add("Parts", parts);
        write!(f, "\n{table}\n{facts}")
    }
}
