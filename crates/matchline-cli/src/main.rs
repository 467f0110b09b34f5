//! The `matchline` command.
//!
//! Each of the `commands` takes the same steps, so that one that cannot succeed has printed no
//! result and touched no file: it checks its `args` and loads its inputs, claims its `output`
//! files, does the work, finishes those files, and then shows the answer on the `terminal`.

mod advice;
mod args;
mod commands;
mod exit;
mod output;
mod problem;
mod signals;
mod stall;
mod terminal;
mod warnings;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::FmtSpan;

use crate::terminal::{console, layout};

const EXAMPLES: &str = "\
A TCAM is the memory in which a switch or a router tests a packet against all of
its rules at once. A priority encoder then lists the matches, first rule first.

Examples:
  matchline replay --rules campus.toml campus.pcap
  matchline explain --rules campus.toml campus.pcap --packet 12
  matchline inspect --rules router.cfg --acl EDGE --capacity 4096x144

Each command has its own examples: matchline replay --help";

/// Simulates a packet classifier in hardware: which rules each packet matches, in what order, how
/// long that takes, and whether the device keeps up
#[derive(Debug, Parser)]
#[command(name = "matchline", version, after_help = EXAMPLES, max_term_width = layout::WIDTH)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,

    /// Log to standard error; twice for each batch's stages. RUST_LOG overrides it
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 900)]
    verbose: u8,
}

fn main() -> ExitCode {
    match Cli::try_parse() {
        Ok(cli) => run(cli).unwrap_or_else(|error| exit::report(&error)),
        Err(error) => exit::report_arguments(&error),
    }
}

fn run(cli: Cli) -> anyhow::Result<ExitCode> {
    start_logging(cli.verbose);
    signals::listen()?;
    tracing::info!(version = env!("CARGO_PKG_VERSION"), "started");
    cli.command.run(Cli::command)
}

fn start_logging(verbosity: u8) {
    let level = match verbosity {
        0 => "warn",
        1 => "info",
        2 => "debug",
        _ => "trace",
    };
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new(level));
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_span_events(FmtSpan::CLOSE)
        .with_writer(|| console::Log)
        .log_internal_errors(false)
        .init();
}
