//! The `completions` command.

use std::process::ExitCode;

use clap::CommandFactory;

use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  matchline completions bash > ~/.local/share/bash-completion/completions/matchline
  matchline completions fish > ~/.config/fish/completions/matchline.fish";

/// Print a completion script for a shell
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "matchline", &mut script);
    terminal::print(String::from_utf8_lossy(&script))?;
    Ok(ExitCode::SUCCESS)
}
