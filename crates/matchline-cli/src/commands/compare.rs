//! The `compare` command.

mod screen;

use std::path::PathBuf;
use std::process::ExitCode;

use matchline::compare::{Comparer, Comparison};

use self::screen::Screen;
use crate::args::device::DeviceArgs;
use crate::args::rules::{CompileArgs, RuleArgs};
use crate::args::traffic::{InputArgs, RateArgs, RunArgs};
use crate::output::files::Files;
use crate::problem::Problem;
use crate::terminal::console::Channel;
use crate::terminal::words::RESULTS_SO_FAR;
use crate::warnings::Warnings;
use crate::watch;

const EXAMPLES: &str = "\
Examples:
  matchline compare --rules campus.toml --against campus-next.toml campus.pcap
  matchline compare --rules router.cfg --acl EDGE --against-acl EDGE-V2 day.pcap
  matchline compare --rules et-monday/ --against et-friday/ day.pcap --json";

/// Show what changes, for each packet and in the hardware, if new rules replace the old
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// The new rules, read with the same flags as the old ones of --rules; may repeat
    #[arg(long, value_name = "PATH", required_unless_present = "against_acl")]
    against: Vec<PathBuf>,

    /// The new access list, if it has another name; without --against, it is in the old file
    #[arg(long, value_name = "NAME")]
    against_acl: Option<String>,

    /// Print the comparison as one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    rate: RateArgs,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    compile: CompileArgs,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let channel = args.files()?.answer_channel();
    let settings = args.device.settings()?;
    let mut warnings = Warnings::default();
    let old = args.rules.compile(&args.compile, &mut warnings)?;
    let new = args.new_rules().compile(&args.compile, &mut warnings)?;
    let traffic = args.input.open(args.run.count)?;

    let comparer = Comparer::new(old, new, settings, args.rate.arrivals())?;
    let pipeline = args.run.apply(comparer.pipeline()).build()?;
    let monitor = pipeline.monitor();
    let compare = |summary| {
        let mut comparison = comparer.comparison(summary);
        comparison.warnings = warnings.complete(comparison.warnings);
        comparison
    };
    match watch::replay::run(pipeline, traffic.input) {
        Ok(summary) => args.show(&compare(summary), channel)?,
        Err(error) => {
            if monitor.packets() > 0 {
                // The error that stopped the run matters more than a failure to show its results.
                if !args.json {
                    let _ = channel.print(RESULTS_SO_FAR);
                }
                let _ = args.show(&compare(monitor.summary()), channel);
            }
            return Err(error);
        }
    }
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn files(&self) -> Result<Files, Problem> {
        let paths = self.input.inputs.iter().chain(&self.device.device_file);
        Files::reading([self.rules.loader(), self.new_rules().loader()], paths)
    }

    fn new_rules(&self) -> RuleArgs {
        let mut new = self.rules.clone();
        if !self.against.is_empty() {
            new.rules.clone_from(&self.against);
        }
        if self.against_acl.is_some() {
            new.acl.clone_from(&self.against_acl);
        }
        new
    }

    fn show(&self, comparison: &Comparison, channel: Channel) -> Result<(), Problem> {
        if self.json { channel.print_json(comparison) } else { channel.print(Screen(comparison)) }
    }
}
