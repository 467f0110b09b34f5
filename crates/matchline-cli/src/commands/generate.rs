//! The `generate` command.

mod rules;
mod traffic;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use matchline::generate::Error;
use serde::Serialize;

use crate::exit::Usage;
use crate::output::is_standard_stream;
use crate::terminal;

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

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
struct OutputArgs {
    /// The file to write; - is standard output
    #[arg(short, long = "output", value_name = "FILE", default_value = "-")]
    output: PathBuf,

    /// Say what was written as one JSON object; on standard error if there is no --output
    #[arg(long)]
    json: bool,
}

impl OutputArgs {
    fn is_stdout(&self) -> bool {
        is_standard_stream(&self.output)
    }

    fn has_extension(&self, extension: &str) -> bool {
        self.output.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    /// Says what was written, without mixing that into it.
    fn report(&self, what: &str, summary: &impl Serialize) -> io::Result<()> {
        match (self.json, self.is_stdout()) {
            (true, true) => terminal::write_json(summary, io::stderr()),
            (true, false) => terminal::print_json(summary),
            (false, true) => Ok(()),
            (false, false) => {
                let name = terminal::escape(&self.output.to_string_lossy());
                terminal::print(format_args!("Wrote {what} to {name}\n"))
            }
        }
    }
}

/// Tells bad flags from rules that do not suit them.
fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::Setting { .. } | Error::TooFast { .. } => Usage(error.to_string()).into(),
        _ => error.into(),
    }
}
