//! The `compare` command.

mod screen;

use std::path::PathBuf;
use std::process::ExitCode;

use matchline::compare::Comparer;
use matchline::{PipelineBuilder, Summary};

use self::screen::Screen;
use crate::args::{CompileArgs, DeviceArgs, RateArgs, RuleArgs, open_inputs};
use crate::{terminal, watch};

const EXAMPLES: &str = "\
Examples:
  matchline compare --rules campus.toml --against campus-next.toml campus.pcap
  matchline compare --rules router.cfg --acl EDGE --against-acl EDGE-V2 day.pcapng
  matchline compare --rules et-monday/ --against et-friday/ --vars suricata.yaml day.pcap --json";

/// Show what changes, in the hardware and for each packet, if new rules replace the old
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Captures (pcap or pcapng, also gzip or zstd) or ClassBench traces; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,

    /// The new rules, read with the same flags as the old ones of --rules; may repeat
    #[arg(long, value_name = "PATH", required_unless_present = "against_acl")]
    against: Vec<PathBuf>,

    /// The new access list, if it has another name; without --against, it is in the old file
    #[arg(long, value_name = "NAME")]
    against_acl: Option<String>,

    /// Print the comparison as one JSON object
    #[arg(long)]
    json: bool,

    /// Stop after N packets
    #[arg(short, long, value_name = "N")]
    count: Option<u64>,

    /// The threads that read and classify [default: one for each core, up to 8]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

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
    let input = open_inputs(&args.inputs)?;
    let settings = args.device.settings()?;
    let (old, new) = (args.rules.compile(&args.compile)?, args.new_rules().compile(&args.compile)?);
    let comparer = Comparer::new(old, new, settings, args.rate.arrivals())?;

    let mut pipeline = args.count.into_iter().fold(comparer.pipeline(), PipelineBuilder::limit);
    pipeline = args.threads.map(usize::from).into_iter().fold(pipeline, PipelineBuilder::threads);
    let pipeline = pipeline.build()?;
    let monitor = pipeline.monitor();

    let show = |summary: Summary| {
        let comparison = comparer.comparison(summary);
        for warning in &comparison.warnings {
            terminal::notice(format_args!("warning: {warning}"));
        }
        if args.json {
            terminal::print_json(&comparison)
        } else {
            terminal::print(Screen(&comparison))
        }
    };
    match watch::run(pipeline, input, true)? {
        Ok(summary) => show(summary)?,
        Err(error) => {
            if monitor.packets() > 0 {
                // The error that stopped the run matters more than a failure to show its results.
                let _ = show(monitor.summary());
            }
            return Err(error.into());
        }
    }
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn new_rules(&self) -> RuleArgs {
        let mut new = self.rules.clone();
        if !self.against.is_empty() {
            new.rules.clone_from(&self.against);
        }
        new.acl = self.against_acl.clone().or(new.acl);
        new
    }
}
