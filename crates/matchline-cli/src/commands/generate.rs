//! The `generate` command.

mod destination;
mod refusal;
mod rules;
mod traffic;

use std::process::ExitCode;

const EXAMPLES: &str = "\
From nothing to a report:
  matchline generate rules --kind firewall --count 1000 -o fw.rules
  matchline generate traffic --rules fw.rules -o fw.pcap
  matchline replay --rules fw.rules fw.pcap";

/// Make a rule set, or traffic for one, from a seed
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(subcommand)]
    what: What,
}

#[derive(Debug, clap::Subcommand)]
enum What {
    Rules(rules::Args),
    Traffic(Box<traffic::Args>),
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    match args.what {
        What::Rules(args) => rules::run(args)?,
        What::Traffic(args) => traffic::run(*args)?,
    }
    Ok(ExitCode::SUCCESS)
}
