//! The `matchline` command.

mod args;
mod commands;
mod exit;
mod output;
mod terminal;
mod watch;

use std::process::ExitCode;

use clap::Parser;
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::FmtSpan;

const EXAMPLES: &str = "\
Examples:
  matchline replay --rules campus.toml campus.pcap
  matchline explain --rules campus.toml --header 'tcp 10.0.0.1:4000 > 10.0.0.2:22'
  matchline inspect --rules router.cfg --acl EDGE --capacity 4096x144

Each command has its own examples: matchline replay --help";

/// Simulates a TCAM with a multi-match priority encoder: every rule that each packet matches, in
/// order, and how long the hardware would take
#[derive(Debug, Parser)]
#[command(name = "matchline", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,

    /// Log to standard error; twice for each batch's stages. RUST_LOG overrides it
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 900)]
    verbose: u8,
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let level = ["warn", "info", "debug", "trace"][usize::from(cli.verbose.min(3))];
    tracing_subscriber::fmt()
        .with_env_filter(
            EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new(level)),
        )
        .with_span_events(FmtSpan::CLOSE)
        .with_writer(std::io::stderr)
        .log_internal_errors(false)
        .init();
    cli.command.run().unwrap_or_else(exit::report)
}
