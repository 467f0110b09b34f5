//! The `sweep` command.

mod screen;
mod vary;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use matchline::sweep::{Key, Report, Sweep};
use matchline::{Error, RuleSet, html};

use self::screen::Screen;
use self::vary::Vary;
use crate::args::device::DeviceArgs;
use crate::args::page::{PageArgs, title};
use crate::args::rules::{CompileArgs, RuleArgs};
use crate::args::traffic::{InputArgs, RateArgs, RunArgs};
use crate::output::files::Files;
use crate::output::stream::Output;
use crate::problem::Problem;
use crate::terminal::console::{self, Channel};
use crate::terminal::numbers::count;
use crate::terminal::words::RESULTS_SO_FAR;
use crate::warnings::Warnings;
use crate::watch;

/// More combinations than this that cannot be built are only counted.
const MOST_LEFT_OUT: usize = 10;

const EXAMPLES: &str = "\
Keys:
  rules, acl, ranges, share (or no-share), device, design, columns, lookahead
  (or no-lookahead), stage, lines, clock-mhz, search-cycles, queue, max-matches,
  pps, line-rate
  Each takes what its flag takes, and overrides it. A switch is true or false.

Examples:
  matchline sweep -r acl.rules day.pcap --vary queue=4,16,64 --vary pps=50M,100M
  matchline sweep -r acl.rules day.pcap --vary design=2d,serial --find-max-rate
  matchline sweep day.pcap --vary rules=old.toml,new.toml --csv";

/// Replay captures under every combination of some settings, one row each
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("rules", |rules| rules.required(false)))]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// A setting and its values, such as queue=4,16,64; may repeat, and the last changes fastest
    #[arg(long, value_name = "KEY=A,B,...", required_unless_present = "find_max_rate")]
    vary: Vec<Vary>,

    /// Find each row's highest rate without drops, in packets and in bits a second
    #[arg(long)]
    find_max_rate: bool,

    #[command(flatten)]
    run: RunArgs,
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
    args.check_rules_are_named()?;
    let mut files = args.files()?;
    let page = args.output.page.claim(&mut files)?;
    let mut warnings = Warnings::default();
    let mut sweep = args.sweep(&mut warnings)?;
    let traffic = args.input.open(args.run.count)?;

    let channel = files.answer_channel();
    match watch::sweep::run(&mut sweep, traffic.input) {
        Ok(mut report) => {
            report.warnings = warnings.complete(report.warnings);
            args.write_page(page, &report)?;
            files.finish()?;
            args.output.show(&report, channel)?;
        }
        Err(error) => {
            if sweep.progress().packets() > 0 {
                // The error that stopped the sweep matters more than a failure to give its rows.
                let mut report = sweep.report();
                report.warnings = warnings.complete(report.warnings);
                let _ = args.write_page(page, &report);
                if !args.output.json && !args.output.csv {
                    let _ = channel.print(RESULTS_SO_FAR);
                }
                let _ = args.output.show(&report, channel);
                files.keep_results_so_far();
            }
            return Err(error.into());
        }
    }
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn varies(&self, key: Key) -> bool {
        self.vary.iter().any(|vary| vary.key() == key)
    }

    fn check_rules_are_named(&self) -> Result<(), Problem> {
        if self.varies(Key::Rules) && self.varies(Key::Acl) {
            return Err(Problem::usage(
                "rules and acl cannot both be varied",
                "run one sweep for each file, with --vary acl=A,B,...",
            ));
        }
        if !self.varies(Key::Rules) && self.rules.rules.is_empty() {
            return Err(Problem::usage(
                "no rules are named",
                "name them with --rules PATH, or several sets with --vary rules=A,B,...",
            ));
        }
        Ok(())
    }

    fn files(&self) -> Result<Files, Problem> {
        let mut loaders = vec![self.rules.loader()];
        let mut paths: Vec<PathBuf> =
            self.input.inputs.iter().chain(&self.device.device_file).cloned().collect();
        for vary in &self.vary {
            loaders.extend(vary.loaders(&self.rules));
            paths.extend(vary.device_files());
        }
        Files::reading(loaders, &paths)
    }

    fn sweep(&self, warnings: &mut Warnings) -> anyhow::Result<Sweep> {
        let device = self.device.settings()?;
        let rules = if self.varies(Key::Rules) || self.varies(Key::Acl) {
            // Every row has rules of its own.
            RuleSet::default()
        } else {
            self.rules.load(warnings)?
        };
        let mut sweep = Sweep::builder(rules)
            .options(self.compile.options())
            .device(device)
            .arrivals(self.rate.arrivals())
            .find_max_rate(self.find_max_rate);
        if let Some(count) = self.run.count {
            sweep = sweep.limit(count);
        }
        if let Some(threads) = self.run.threads {
            sweep = sweep.threads(threads);
        }
        for vary in &self.vary {
            sweep = sweep.vary(vary.axis(&self.rules, &self.device, warnings)?);
        }
        sweep.build().map_err(|error| match error {
            Error::Setting(why) => {
                Problem::usage(why, "give fewer --vary flags or values, or run several sweeps")
                    .into()
            }
            other => other.into(),
        })
    }

    fn write_page(&self, page: Option<Output>, report: &Report) -> io::Result<()> {
        let Some(page) = page else { return Ok(()) };
        let rules = if self.varies(Key::Rules) { &[] } else { &self.rules.rules[..] };
        html::write_sweep(page, &title(rules, &self.input.inputs), report)
    }
}

impl OutputArgs {
    fn show(&self, report: &Report, channel: Channel) -> Result<(), Problem> {
        for left_out in report.left_out.iter().take(MOST_LEFT_OUT) {
            let settings = screen::label(&left_out.settings);
            console::warning(format_args!("no row for {settings}: {}", left_out.reason));
        }
        if let Some(more @ 1..) = report.left_out.len().checked_sub(MOST_LEFT_OUT) {
            console::warning(format_args!("{} more have no row; --json lists them", count(more)));
        }
        if report.run.cancelled {
            console::warning("stopped early; the rows have the packets read so far");
        }
        if self.json {
            channel.print_json(report)
        } else if self.csv {
            channel.write_with(|out| report.write_csv(out))
        } else {
            channel.print(Screen(report))
        }
    }
}
