//! The `sweep` command.

mod screen;
mod vary;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::bail;
use matchline::sweep::{Key, Report, Sweep, SweepBuilder};
use matchline::{Error, RuleSet, html};

use self::screen::Screen;
use self::vary::Vary;
use crate::args::{CompileArgs, DeviceArgs, PageArgs, RateArgs, RuleArgs, open_inputs, title};
use crate::exit::Usage;
use crate::output::Files;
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

    #[command(flatten)]
    page: PageArgs,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let varies = |key| args.vary.iter().any(|vary| vary.key() == key);
    if varies(Key::Rules) && varies(Key::Acl) {
        bail!(Usage("rules and acl cannot both be varied".to_owned()));
    }
    if !varies(Key::Rules) && args.rules.rules.is_empty() {
        bail!(Usage("name the rules with --rules PATH or --vary rules=A,B,...".to_owned()));
    }
    let input = open_inputs(&args.inputs)?;
    let sweep = args.sweep()?;
    let varied = args.vary.iter().flat_map(|vary| vary.files(&args.rules));
    let read = args.inputs.iter().chain(&args.device.device).cloned().chain(args.rules.files());
    let page = args.output.page.create(&mut Files::reading(read.chain(varied)))?;
    let show = |report: &Report| {
        let title = title(if varies(Key::Rules) { &[] } else { &args.rules.rules }, &args.inputs);
        page.map_or(Ok(()), |it| html::write_sweep(it, &title, report))
            .and(args.output.show(report))
    };

    let (sweep, outcome) = watch::sweep::run(sweep, input)?;
    match outcome {
        Ok(report) => show(&report)?,
        Err(error) => {
            if sweep.progress().packets() > 0 {
                // The error that stopped the sweep matters more than a failure to show its rows.
                let _ = show(&sweep.report());
            }
            return Err(error.into());
        }
    }
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn sweep(&self) -> anyhow::Result<Sweep> {
        let device = self.device.settings()?;
        let varied = self.vary.iter().any(|it| matches!(it.key(), Key::Rules | Key::Acl));
        let rules = if varied { RuleSet::default() } else { self.rules.load()? };
        let mut sweep = Sweep::builder(rules)
            .options(self.compile.options())
            .device(device)
            .arrivals(self.rate.arrivals())
            .find_max_rate(self.find_max_rate);
        sweep = self.count.into_iter().fold(sweep, SweepBuilder::limit);
        sweep = self.threads.map(usize::from).into_iter().fold(sweep, SweepBuilder::threads);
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
        let mut out = self.page.results();
        match (self.json, self.csv) {
            (true, _) => terminal::write_json(report, out),
            (_, true) => report.write_csv(out),
            _ => out.write_all(Screen(report).to_string().as_bytes()),
        }
    }
}
