//! The `sweep` command.

mod screen;
mod vary;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::bail;
use matchline::sweep::{Report, Sweep, SweepBuilder};
use matchline::{Error, RuleSet};

use self::screen::Screen;
use self::vary::Vary;
use crate::args::{CompileArgs, DeviceArgs, RateArgs, RuleArgs, open_inputs};
use crate::exit::Usage;
use crate::{terminal, watch};

/// More combinations than this that cannot be built are only counted.
const MOST_LEFT_OUT: usize = 10;

const EXAMPLES: &str = "\
Keys:
  rules, acl, ranges, share (or no-share), device, design, columns, lookahead (or no-lookahead),
  stage, lines, clock-mhz, search-cycles, queue, max-matches, pps, line-rate
  Each takes what its flag takes, and overrides the flag. A switch is true or false.

Examples:
  matchline sweep --rules campus.toml campus.pcap --vary queue=4,16,64 --vary pps=50M,100M
  matchline sweep --rules acl.rules trace.pcap --vary design=2d,serial --find-max-rate
  matchline sweep campus.pcap --vary rules=old.toml,new.toml --vary ranges=prefix,gray --csv";

/// Replay captures under every combination of some settings, one row each
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("rules", |rules| rules.required(false)))]
pub(crate) struct Args {
    /// Captures (pcap or pcapng, also gzip or zstd) or ClassBench traces; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,

    /// A setting and its values, such as queue=4,16,64; may repeat, and the last changes fastest
    #[arg(long, value_name = "KEY=A,B,...", required_unless_present = "find_max_rate")]
    vary: Vec<Vary>,

    /// Find each row's highest rate without drops, in packets and in bits a second
    #[arg(long)]
    find_max_rate: bool,

    /// Stop after N packets
    #[arg(short, long, value_name = "N")]
    count: Option<u64>,

    /// The threads that work on the rows [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    rate: RateArgs,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    compile: CompileArgs,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
struct OutputArgs {
    /// Print the rows in one JSON object
    #[arg(long)]
    json: bool,

    /// Print the rows as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    if args.rules.rules.is_empty() && !args.vary.iter().any(|it| matches!(it, Vary::Rules(_))) {
        bail!(Usage("name the rules with --rules PATH or --vary rules=A,B,...".to_owned()));
    }
    let input = open_inputs(&args.inputs)?;
    let (sweep, outcome) = watch::sweep::run(args.sweep()?, input)?;
    match outcome {
        Ok(report) => args.output.show(&report)?,
        Err(error) => {
            if sweep.progress().packets() > 0 {
                // The error that stopped the sweep matters more than a failure to show its rows.
                let _ = args.output.show(&sweep.report());
            }
            return Err(error.into());
        }
    }
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn sweep(&self) -> anyhow::Result<Sweep> {
        let device = self.device.settings()?;
        let varied = self.vary.iter().any(|it| matches!(it, Vary::Rules(_) | Vary::Acl(_)));
        let rules = if varied { RuleSet::default() } else { self.rules.load()? };
        let mut sweep = Sweep::builder(rules)
            .options(self.compile.options())
            .device(device)
            .arrivals(self.rate.arrivals())
            .find_max_rate(self.find_max_rate);
        sweep = self.count.into_iter().fold(sweep, SweepBuilder::limit);
        sweep = self.threads.map(usize::from).into_iter().fold(sweep, SweepBuilder::threads);

        let has = |kind: fn(&Vary) -> bool| self.vary.iter().any(kind);
        if has(|it| matches!(it, Vary::Rules(_))) && has(|it| matches!(it, Vary::Acl(_))) {
            bail!(Usage("rules and acl cannot both be varied".to_owned()));
        }
        for vary in &self.vary {
            sweep = sweep.vary(vary.axis(&self.rules, &self.device)?);
        }
        sweep.build().map_err(|error| match error {
            Error::Setting(why) => Usage(why).into(),
            other => other.into(),
        })
    }
}

impl OutputArgs {
    fn show(&self, report: &Report) -> io::Result<()> {
        for it in report.left_out.iter().take(MOST_LEFT_OUT) {
            let settings: Vec<_> = it.settings.iter().map(ToString::to_string).collect();
            let settings = terminal::escape(&settings.join(" "));
            terminal::notice(format_args!("warning: no row for {settings}: {}", it.reason));
        }
        if let Some(more @ 1..) = report.left_out.len().checked_sub(MOST_LEFT_OUT) {
            terminal::notice(format_args!("warning: nor for {} more", terminal::count(more)));
        }
        for warning in &report.warnings {
            terminal::notice(format_args!("warning: {warning}"));
        }
        if report.run.cancelled {
            terminal::notice("warning: stopped early; the rows have the packets read so far");
        }
        match (self.json, self.csv) {
            (true, _) => terminal::print_json(report),
            (_, true) => report.write_csv(io::stdout().lock()),
            _ => terminal::print(Screen(report)),
        }
    }
}
