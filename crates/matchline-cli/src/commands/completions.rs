//! The `completions` command.

use std::process::ExitCode;

use crate::terminal::console::Channel;

const EXAMPLES: &str = "\
Examples:
  matchline completions bash > /etc/bash_completion.d/matchline
  matchline completions fish > ~/.config/fish/completions/matchline.fish";

/// Print a completion script for a shell
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The shell
    #[arg(ignore_case = true)]
    shell: clap_complete::Shell,
}

pub(crate) fn run(args: Args, mut definition: clap::Command) -> anyhow::Result<ExitCode> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut definition, "matchline", &mut script);
    Channel::Stdout.print(String::from_utf8_lossy(&script))?;
    Ok(ExitCode::SUCCESS)
}
