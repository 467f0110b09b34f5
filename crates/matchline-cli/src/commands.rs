//! The subcommands, one file each.

mod compare;
mod completions;
mod device;
mod encoder;
mod explain;
mod generate;
mod inspect;
mod merge;
mod replay;
mod sweep;

use std::process::ExitCode;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    Replay(replay::Args),
    Explain(explain::Args),
    Inspect(inspect::Args),
    Sweep(sweep::Args),
    Compare(compare::Args),
    Merge(merge::Args),
    Generate(generate::Args),
    Encoder(encoder::Args),
    Device(device::Args),
    Completions(completions::Args),
}

impl Command {
    /// `definition` gives the whole command line's grammar, for the shell's completions.
    pub(crate) fn run(self, definition: fn() -> clap::Command) -> anyhow::Result<ExitCode> {
        match self {
            Self::Replay(args) => replay::run(args),
            Self::Explain(args) => explain::run(args),
            Self::Inspect(args) => inspect::run(args),
            Self::Sweep(args) => sweep::run(args),
            Self::Compare(args) => compare::run(args),
            Self::Merge(args) => merge::run(args),
            Self::Generate(args) => generate::run(args),
            Self::Encoder(args) => encoder::run(args),
            Self::Device(args) => device::run(args),
            Self::Completions(args) => completions::run(args, definition()),
        }
    }
}
